"""CSV, TSV and columns of numbers, with decimal points or decimal commas."""

import csv
import io
import re
from collections.abc import Iterator

from core._errors import InputError
from core._files.readers import blocks, faults
from core._files.readers.comments import without_comments
from core._files.values import Variables
from core._interrupt import checkpoint

_NUMBER = re.compile(r"[-+]?((\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?|nan|inf)", re.I | re.A)
may_be_thousands = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}").fullmatch

Lines = list[tuple[int, list[str]]]


def read(text: str, stem: str, semicolons_elsewhere: bool) -> Variables:
    text = without_comments(text, stem)
    if declared := re.match(r'"?sep=(.)"?[^\n]*', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _delimiter(text, semicolons_elsewhere)
    lines = list(_split(text, delimiter))
    _check_decimal_marks(lines, delimiter)
    rows = (
        (line, {at: table_cell(cell) for at, cell in enumerate(cells) if cell})
        for line, cells in lines
    )
    return blocks.read(rows, stem, "line")


def table_cell(text: str) -> blocks.Cell:
    value = cell_value(text)
    return (faults.in_text(value) or value) if isinstance(value, str) else value


def cell_value(cell: str) -> float | str:
    """A number if the cell holds one, also as a fraction or a percentage; else its text."""
    if _NUMBER.fullmatch(cell):
        return float(cell.replace(",", "."))
    top, slash, bottom = (cell[:-1].rstrip() + "/100" if cell.endswith("%") else cell).partition(
        "/"
    )
    if slash and _NUMBER.fullmatch(top) and re.fullmatch(r"[1-9][0-9]{0,15}", bottom):
        return float(top.replace(",", ".")) / int(bottom)
    return cell


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        yield from enumerate((line.replace('"', " ").split() for line in text.split("\n")), 1)
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        checkpoint()
        yield reader.line_num, [cell.strip() for cell in cells]


def _delimiter(text: str, semicolons_elsewhere: bool) -> str:
    """The one that leaves the fewest cells that start like a number and are none."""
    lines = [line for line in text[:200_000].split("\n")[:500] if re.search(r"\d", line)]
    sample = "\n".join(lines)

    def misfits(delimiter: str) -> int:
        cells = [cell for _, cells in _split(sample, delimiter) for cell in cells]
        return sum(
            bool(re.search(r"(^|[\s,;|])[-+.]?\d", cell)) and isinstance(cell_value(cell), str)
            for cell in cells
        )

    between_numbers = [d for d in "\t;,| " if re.search(rf'[\d.]"? *{re.escape(d)}', sample)]
    preferred = [";"] if semicolons_elsewhere and "." not in sample else []
    return min([*preferred, *between_numbers, ","], key=misfits)


def _check_decimal_marks(lines: Lines, delimiter: str) -> None:
    """1,234 and 1.234 can be read two ways. Refuse them unless the file shows which is meant."""
    marked: dict[str, list[tuple[int, str]]] = {",": [], ".": []}
    for line, cells in lines:
        for cell in cells:
            for mark, found in marked.items():
                if mark in cell and _NUMBER.fullmatch(cell):
                    found.append((line, cell))
    for mark, other in (",.", ".,"):
        doubtful = [(line, cell) for line, cell in marked[mark] if may_be_thousands(cell)]
        unusual = mark == "," and delimiter != ";"
        if doubtful and len(doubtful) == len(marked[mark]) and (unusual or marked[other]):
            line, cell = doubtful[0]
            raise InputError(
                f"Line {line}: in {cell}, “{mark}” may mark decimals or thousands. Write all "
                "numbers with a decimal point and without thousands separators."
            )
