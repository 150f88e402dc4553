"""[[1, 2], [3, 4]], which is one row to MATLAB, and two to almost everyone who pastes it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from core._files.script.matlab import data
from core._files.script.matlab.tree import Brackets, Expression
from core._files.values import Remark

Evaluate = Callable[[list[Expression]], list[Any]]
KEY = "(nested lists)"  # of the remark among the variables


def as_python_reads(node: Brackets, evaluate: Evaluate) -> np.ndarray | None:
    """A matrix, or cells of them. None if these are not nested lists of numbers."""
    inner = _lists_in(node)
    if not inner:
        return None
    if all(map(_lists_in, inner)):
        pages = [as_python_reads(page, evaluate) for page in inner]
        return data.cell(pages) if all(map(data.is_numeric, pages)) else None
    if (
        is_wrapped(node)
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


def is_wrapped(node: Brackets) -> bool:
    """Whether an inner list runs over several lines."""
    return any(len(inner.rows) > 1 for inner in _lists_in(node))


def remark(line: int, reads_lists: bool) -> Remark:
    if reads_lists:
        return Remark(
            f"The nested brackets on line {line} were read as Python's lists, one for each row. "
            "For MATLAB's meaning, save the text as a .m file."
        )
    return Remark(
        f"The nested brackets on line {line} were joined as MATLAB joins them, and not read as "
        "Python's lists. Separate rows by semicolons, or save the text as a .py file."
    )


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
