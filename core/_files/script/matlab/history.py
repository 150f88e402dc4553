"""Telling a later example, which replaces a model, from the steps that build one."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from core._files import names
from core._files.script.following import FAILURES, Trail
from core._files.script.matlab import data, indexing
from core._files.script.matlab.tree import Assignment, Reference, Subscript

_PREALLOCATING = {"NaN", "cell", "false", "inf", "nan", "ones", "repmat", "zeros"}


@dataclass
class _Origin:
    line: int
    # The statement that set the whole variable, unless it only preallocated it.
    whole: Assignment | None
    # The subscripts of a part, as text → the statement that last set that part.
    parts: dict[str, Assignment] = field(default_factory=dict)
    is_explicit: bool = True


class History:
    def __init__(self, trail: Trail) -> None:
        self._trail = trail
        # A variable's name → where its present value was set.
        self._origins: dict[str, _Origin] = {}

    def assigning(
        self, statement: Assignment, name: str, steps: Sequence[Subscript], old: Any, new: Any
    ) -> None:
        origin = self._origins.get(name)
        if origin and name in statement.words:
            return
        if not steps:
            if origin and origin.whole is not statement:
                self.clearing(name, old)
            elif origin and _differ(old, new):
                self._trail.swept(name, statement.line)
            value = statement.value
            is_blank = isinstance(value, Reference) and value.name in _PREALLOCATING
            whole = None if is_blank else statement
            self._origins[name] = _Origin(statement.line, whole, is_explicit=not is_blank)
            return
        if not origin or not origin.is_explicit:
            origin = self._origins[name] = _Origin(statement.line, None)
        if _is_entry(steps[-1]):
            return
        setter = origin.parts.get(place := repr(_plain(steps)), origin.whole)
        if setter and setter is not statement and self._holds_something(old, steps):
            self.clearing(name, old)
            origin = self._origins[name] = _Origin(statement.line, None)
        elif setter is statement and _differ(self._part(old, steps), new):
            self._trail.swept(name, statement.line)
        origin.parts[place] = statement

    def clearing(self, name: str, old: Any) -> None:
        origin = self._origins.pop(name, None)
        is_constant = data.is_numeric(old) and old.size == 1 and not names.is_of_modes(name)
        if origin and origin.is_explicit and not is_constant and self._holds_something(old, ()):
            self._trail.overwritten(name, old, origin.line)

    def _part(self, value: Any, steps: Sequence[Subscript]) -> Any:
        try:
            for step in steps:
                value = indexing.part_if_any(value, step)
        except FAILURES:
            return None
        return value

    def _holds_something(self, whole: Any, steps: Sequence[Subscript]) -> bool:
        if isinstance(value := self._part(whole, steps), dict):
            return bool(value)
        return (
            isinstance(value, np.ndarray) and bool(value.size) and bool(steps or _is_filled(value))
        )


def _differ(old: Any, new: Any) -> bool:
    """As far as both are matrices, or cells of them."""
    are_cells = data.is_cell(old) and data.is_cell(new)
    return any(
        data.is_numeric(one)
        and data.is_numeric(other)
        and one.size
        and not np.array_equal(one, other)
        for one, other in (zip(old.flat, new.flat, strict=False) if are_cells else [(old, new)])
    )


def _is_filled(array: np.ndarray) -> bool:
    return not data.is_cell(array) or not all(map(data.is_nothing, array.flat))


def _is_entry(step: Subscript) -> bool:
    """As against a whole cell, field or page."""
    return step.sign == "(" and [index is data.COLON for index in step.key[:2]] != [True, True]


def _plain(steps: Sequence[Subscript]) -> list[Any]:
    return [
        key if sign == "." else [i.tolist() if data.is_numeric(i) else ":" for i in key]
        for sign, key in steps
    ]
