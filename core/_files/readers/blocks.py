"""Labelled blocks of numbers in a grid of cells, from a spreadsheet or a delimited file."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from core._files import names
from core._files.readers.faults import Fault
from core._files.values import Unreadable, Variables, define
from core._interrupt import checkpoint

Cell: TypeAlias = float | Fault | str
Row: TypeAlias = dict[int, Cell]  # the cells that are not empty, by column

_HEADING = re.compile(r"[abcDy]\d*|[pP]robabilities")
_TYPO = re.compile(r"[-+.]?\d\S*")
_NAME = re.compile(r"[^\W\d]\w*( ?[({\[]?\d+[)}\]]?)?")


@dataclass
class _Block:
    label: str
    column: int
    rows: list[tuple[int, Row]] = field(default_factory=list)
    has_row_labels: bool = False

    def value(self, unit: str) -> np.ndarray | Unreadable:
        self._drop_remarks()
        left, right = min(min(row) for _, row in self.rows), max(max(row) for _, row in self.rows)
        for line, row in self.rows:
            for cell in row.values():
                if isinstance(cell, Fault):
                    return Unreadable(f"{unit} {line} has {cell.description}")
                if isinstance(cell, str):
                    return Unreadable(f"{unit} {line} has “{cell[:30]}”, which is not a number")
        for line, row in self.rows:
            if len(row) <= right - left:
                return Unreadable(
                    f"{unit} {line} is short: it has {len(row)} of {right - left + 1} numbers"
                )
        return np.array([list(row.values()) for _, row in self.rows])

    def _drop_remarks(self) -> None:
        """Words in columns to the right of all the numbers."""
        cells = [(at, cell) for _, row in self.rows for at, cell in row.items()]
        data = [at for at, cell in cells if not isinstance(cell, str) or not cell[0].isalpha()]
        last = max(data, default=0)
        self.rows = [
            (line, {at: cell for at, cell in row.items() if at <= last} or row)
            for line, row in self.rows
        ]


def read(rows: Iterable[tuple[int, Row]], default: str, unit: str) -> Variables:
    """A label stands above its block or to its left. Numbers without one are named `default`.

    `unit` is what messages call a row.
    """
    blocks = [_Block(default, 0)]
    current = blocks[:]
    body = _without_date_stamps([(line, row) for line, row in rows if row])
    if _has_row_numbers(body):
        line, head = body[0]
        body = [(line, {at: cell for at, cell in row.items() if at}) for line, row in body[1:]]
        if not _counts_columns(head):
            if len(head) == 1:
                return _in_doubt(str(head[1]), f"{unit} {line}", default)
            body.insert(0, (line, head))
    for line, row in body:
        checkpoint()
        if labels := _labels(row, current):
            current = [_Block(label, column) for column, label in labels.items()]
            blocks += current
            row = {at: cell for at, cell in row.items() if at not in labels}
        if any(not isinstance(cell, str) for cell in row.values()) or _is_typo(row, current):
            _deal(line, row, current)
    filled = [block for block in blocks if block.rows]
    if len(filled) == 1 and names.is_known(default) and not names.is_known(filled[0].label):
        # The only block's label names nothing that we know, so it was just a title.
        filled[0].label = default
    found: Variables = {}
    for block in filled:
        define(found, name_in(block.label), block.value(unit))
    return found


def _labels(row: Row, current: list[_Block]) -> dict[int, str]:
    """The cells of this row that open new blocks."""
    texts = {at: cell.rstrip(" =:") for at, cell in row.items() if isinstance(cell, str)}
    texts = {at: text for at, text in texts.items() if any(map(str.isalpha, text))}
    known = {at: text for at, text in texts.items() if names.is_known(text)}
    waiting = not current[0].rows and names.is_known(name_in(current[0].label))
    if waiting or current[0].has_row_labels:  # here y1, b2 and D name rows and columns
        known = {at: text for at, text in known.items() if not _HEADING.fullmatch(text)}
    if not texts or _is_typo(row, current):
        return {}
    if all(isinstance(cell, str) for cell in row.values()):
        apart = {at: text for at, text in texts.items() if at - 1 not in texts}
        if waiting and min(texts) not in known:
            return {}  # a remark, or the headings of the columns
        return apart | known if min(texts) in known else apart
    before_numbers = {
        at: text
        for at, text in texts.items()
        if isinstance(row.get(at + 1, row.get(at + 2)), float | Fault)
        and _NAME.fullmatch(text)
        and (text in known.values() or at - 1 not in row)
    }
    if not known and (waiting or current[0].has_row_labels) and min(row) in texts:
        current[0].has_row_labels = True
        return {}
    return before_numbers


def _is_typo(row: Row, current: list[_Block]) -> bool:
    """Text where a block's numbers should be, such as "1.O"."""
    if not all(isinstance(cell, str) and _TYPO.fullmatch(cell) for cell in row.values()):
        return False
    # Text such as "1st" or "3-mode" starts like a number, but two letters in a row make a word.
    has_words = any(re.search(r"[^\W\d]{2}", str(cell)) for cell in row.values())
    may_be_first = names.is_known(name_in(current[0].label)) and not has_words
    return bool(row) and (bool(current[0].rows) or may_be_first)


def _without_date_stamps(rows: list[tuple[int, Row]]) -> list[tuple[int, Row]]:
    """One date beside words, or above all blocks, is a remark, unless it may be in a column."""
    places = [[at for at, cell in row.items() if not isinstance(cell, str)] for _, row in rows]
    kept, has_begun = [], False
    for index, ((line, row), data) in enumerate(zip(rows, places, strict=True)):
        is_labelled = any(
            isinstance(cell, str) and names.is_known(name_in(cell.rstrip(" =:")))
            for cell in row.values()
        )
        is_stamp = (
            len(data) == 1
            and getattr(row[data[0]], "is_date", False)
            and not is_labelled
            and (len(row) > 1 or not has_begun)
            and places[max(index - 1, 0) : index + 2].count(data) == 1
        )
        has_begun |= is_labelled or (bool(data) and not is_stamp)
        kept.append((line, row | {data[0]: "(date)"} if is_stamp else row))
    return kept


def _deal(line: int, row: Row, current: list[_Block]) -> None:
    """Give each cell to the block that it stands under."""
    shares: dict[int, Row] = {}
    first, place = min(row), 0
    for at, cell in row.items():
        while place + 1 < len(current) and current[place + 1].column <= at:
            place += 1
        is_label = at == first and current[0].has_row_labels
        is_remark = at > first and at - 1 not in row and at + 1 not in row
        if isinstance(cell, Fault) and is_remark and at > current[place].column + 1:
            continue
        if not (isinstance(cell, str) and (is_label or is_remark or cell == "=")):
            shares.setdefault(place, {})[at] = cell
    for place, share in shares.items():
        current[place].rows.append((line, share))


def _has_row_numbers(rows: list[tuple[int, Row]]) -> bool:
    """As pandas and R write them: before the rows, with no heading of their own."""
    if len(rows) < 2:
        return False
    (_, head), body = rows[0], rows[1:]
    has_corner = list(head) == list(range(1, len(head) + 1))
    is_text = all(isinstance(cell, str) for cell in head.values())
    is_heading = _is_rs(head) or (has_corner and (is_text or _counts_columns(head)))
    index = [row.get(0) for _, row in body if len(row) == len(head) + 1]
    return is_heading and len(index) == len(body) and _counts(index)


def _counts_columns(head: Row) -> bool:
    return _is_rs(head) or _counts(list(head.values()))


def _is_rs(head: Row) -> bool:
    """R's own names for columns, which it may write without the empty corner."""
    return list(head.values()) == [f"V{at + 1}" for at in range(len(head))]


def _counts(cells: Sequence[Cell | None]) -> bool:
    return any(cells == list(range(first, first + len(cells))) for first in (0, 1))


def _in_doubt(heading: str, place: str, default: str) -> Variables:
    reason = (
        f"“{heading[:30]}” in {place} may head one column beside row numbers, or be the title of "
        "two. Delete the row numbers, or move the title to the first column"
    )
    return {heading if names.is_known(heading) else default: Unreadable(reason)}


def name_in(label: str) -> str:
    """ "A1" for "A1", "Matrix A1" and "A1 (nominal)"."""
    match = re.fullmatch(r"(?:matrix )?(\w+)(?: \([^\W\d].*\))?", label, re.IGNORECASE)
    return match[1] if match else label
