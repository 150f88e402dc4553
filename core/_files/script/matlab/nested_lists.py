"""[[1, 2], [3, 4]], which is one row to MATLAB, and two to almost everyone who pastes it."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from core._files.script.matlab import data
from core._files.script.matlab.tree import Brackets, Expression, Reference
from core._files.values import Remark, Variables

Evaluate = Callable[[list[Expression]], list[Any]]
# The name under which the remark on nested lists is stored among the script's variables.
KEY = "(nested lists)"


class NestedLists:
    def __init__(self, *, are_read: bool) -> None:
        self._are_read = are_read
        # id(array) → array, for each array that was read from nested lists as Python would.
        self._made: dict[int, np.ndarray] = {}
        self._line_in_doubt = 0

    def value(self, node: Brackets, evaluate: Evaluate) -> np.ndarray | None:
        """None where MATLAB's meaning holds."""
        entries = _entries(node)
        if not (self._made or (entries and isinstance(entries[0], Brackets))):
            return None
        if self._made and _is_list(node) and all(isinstance(e, Reference) for e in entries):
            named = evaluate(entries)
            return data.cell(named) if named[1:] and all(map(self.made, named)) else None
        if (listed := _as_python_reads(node, evaluate)) is None:
            return None
        if len(node.rows[0]) > 1 or data.is_cell(listed) or _is_wrapped(node):
            self._line_in_doubt = self._line_in_doubt or node.line
        return self._made.setdefault(id(listed), listed) if self._are_read else None

    def made(self, value: Any) -> bool:
        return id(value) in self._made

    def forget_all_but(self, values: Iterable[Any]) -> None:
        self._made = self._made and {id(value): value for value in values if self.made(value)}

    def remarks(self) -> Variables:
        how = (
            "read as Python's lists, one for each row. For MATLAB's meaning, use a .m file."
            if self._are_read
            else "joined as MATLAB joins them, and not read as Python's lists. If each list is a "
            "row, put semicolons between them."
        )
        remark = Remark(f"The nested brackets on line {self._line_in_doubt} were {how}")
        return {KEY: remark} if self._line_in_doubt else {}


def _as_python_reads(node: Brackets, evaluate: Evaluate) -> np.ndarray | None:
    """A matrix, or cells of them. None if these are not nested lists of numbers."""
    inner = _lists_in(node)
    if not inner:
        return None
    if all(map(_lists_in, inner)):
        pages = [_as_python_reads(page, evaluate) for page in inner]
        return data.cell(pages) if all(map(data.is_numeric, pages)) else None
    if (
        _is_wrapped(node)
        and len(node.rows[0]) > 1
        and (node.rows[1:] or "," not in inner[0].separators)
    ):
        return None  # blocks side by side
    entries = [_entries(row) for row in inner]
    if any(isinstance(entry, Brackets) for row in entries for entry in row):
        return None
    rows = [evaluate(row) for row in entries]
    are_numbers = all(data.is_numeric(entry) and entry.size == 1 for row in rows for entry in row)
    if not are_numbers or len(set(map(len, rows))) > 1:
        return None
    return np.array([[entry.item() for entry in row] for row in rows], float)


def _is_wrapped(node: Brackets) -> bool:
    """Whether an inner list runs over several lines."""
    return any(len(inner.rows) > 1 for inner in _lists_in(node))


def _entries(node: Brackets) -> list[Expression]:
    return [entry for row in node.rows for entry in row]


def _lists_in(node: Brackets) -> list[Brackets]:
    entries = _entries(node)
    inner = [entry for entry in entries if isinstance(entry, Brackets)]
    if len(inner) < len(entries) or any(
        b.opener != "[" or ";" in b.separators for b in [node, *inner]
    ):
        return []
    has_commas = any("," in brackets.separators for brackets in [node, *inner])
    return inner if has_commas or len(entries) == len(node.rows) else []


def _is_list(node: Brackets) -> bool:
    return node.opener == "[" and "," in node.separators and ";" not in node.separators
