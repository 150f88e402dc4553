"""Python's names that share an array, so that a change through one is a change to all."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from core._files.script.tokens import Token
from core._files.values import NumpyArray, Variables

# With these, or with a bare index, a result may be its argument under another shape or name.
_MAY_SHARE = {
    "{", "dict", "asanyarray", "asarray", "ascontiguousarray", "asmatrix", "atleast_2d", "diagonal",
    "flat", "flip", "moveaxis", "ravel", "real", "reshape", "squeeze", "swapaxes", "view",
}  # fmt: skip


class Aliases:
    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        self._unseen: dict[str, list[NumpyArray]] = {}  # what a spoiled variable may hold

    def note_unfollowed(self, name: str, expression: list[Token]) -> None:
        """`name` was assigned this expression, whose value we do not know."""
        words = [token.text for token in expression]
        shares = _MAY_SHARE.intersection(words) or words[1:2] in ([], ["["])
        self._unseen[name] = self._held(words) if shares else []

    def forget(self, name: str) -> None:
        self._unseen.pop(name, None)

    def of(self, name: str, looped_over: list[str]) -> list[str]:
        """The variables that change with `name` when Python changes it in place."""
        owners = {id(_owner(part)) for part in self._held([name, *looped_over])}
        return [
            other
            for other, value in self._variables.items()
            if (other in looped_over and isinstance(value, list))
            or any(id(_owner(part)) in owners for part in _arrays(value))
        ]

    def _held(self, names: Iterable[str]) -> list[NumpyArray]:
        held = {
            id(part): part
            for name in set(names)
            for part in (*_arrays(self._variables.get(name)), *self._unseen.get(name, ()))
        }
        return list(held.values())


def _arrays(value: Any) -> list[NumpyArray]:
    parts = value if isinstance(value, list) else [value]
    return [part for part in parts if isinstance(part, NumpyArray)]


def _owner(array: np.ndarray) -> Any:
    while isinstance(array.base, np.ndarray):
        array = array.base
    return array
