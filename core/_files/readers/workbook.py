"""Excel workbooks: labelled blocks, or one sheet for each matrix."""

import datetime
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from typing import Any

from core._compat.sheet_source import sheet_xml
from core._errors import InputError
from core._files import names
from core._files.limits import MAX_TABLE_BYTES, Budget, check_bytes
from core._files.readers import blocks, faults
from core._files.readers.delimited import may_be_thousands, table_cell
from core._files.text import plain
from core._files.values import Remark, Variables, define

_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col)(\s[^<>]*\bhidden=.(?:1|true)[^<>]*)>")


def read(data: bytes, stem: str, budget: Budget) -> Variables:
    import openpyxl  # slow to import, and seldom needed

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(part.file_size for part in archive.infolist() if "/media/" not in part.filename)
    check_bytes(size, MAX_TABLE_BYTES, "Unpacked, the workbook")
    sheets: list[tuple[str, Variables]] = []
    remarks: list[str] = []
    results, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
        for computed in (True, False)
    )
    if not results.worksheets:
        raise InputError(
            "No sheet was found, as happens with Strict Open XML. Save it as an ordinary .xlsx."
        )
    for sheet in results.worksheets:
        title = plain(sheet.title).strip()
        if len(results.worksheets) == 1 and not names.is_known(title):
            title = stem
        rows = list(_rows(sheet, formulas[sheet.title], budget))
        sheets.append((title, blocks.read(rows, title, f"sheet “{sheet.title}”, row")))
        remarks += _hidden_parts(sheet, rows)
    return _merged(sheets) | {f"({text})": Remark(text) for text in remarks}


def _hidden_parts(sheet: Any, rows: list[tuple[int, blocks.Row]]) -> Iterator[str]:
    """Hidden numbers are read, as Excel's own formulas read them, but the user may not know."""
    places = [
        (line, at + 1) for line, row in rows for at, cell in row.items() if isinstance(cell, float)
    ]
    if places and sheet.sheet_state != "visible":
        yield f"The sheet “{sheet.title}” is hidden, and was read like the others."
        return
    from openpyxl.utils import get_column_letter

    hidden_rows, spans = set(), set()
    for kind, attributes in _HIDDEN.findall(sheet_xml(sheet)):
        given = {key: int(value) for key, value in re.findall(rb"\b(\w+)=.(\d+)", attributes)}
        if kind == b"row":
            hidden_rows.add(given.get(b"r"))
        else:
            spans.add((given[b"min"], given[b"max"]))
    lines, columns = ({place[axis] for place in places} for axis in (0, 1))
    hidden = [f"row {line}" for line in sorted(lines) if line in hidden_rows] + [
        f"column {get_column_letter(column)}"
        for column in sorted(columns)
        if any(first <= column <= last for first, last in spans)
    ]
    if hidden:
        listed = ", ".join(hidden[:8]) + (" and more" if hidden[8:] else "")
        yield f"In the sheet “{sheet.title}”, hidden numbers were read like the others: {listed}."


def _merged(sheets: list[tuple[str, Variables]]) -> Variables:
    """A name on several sheets, as with one sheet for each mode, is a field of each of them."""
    counts = Counter(name for _, variables in sheets for name in variables)
    found: Variables = {}
    for title, variables in sheets:
        repeated = {name: value for name, value in variables.items() if counts[name] > 1}
        if repeated and title not in variables:
            variables = {name: variables[name] for name in variables if name not in repeated}
            variables[title] = repeated
        for name, value in variables.items():
            define(found, name, value)
    return found


def _rows(results: Any, formulas: Any, budget: Budget) -> Iterator[tuple[int, blocks.Row]]:
    for sheet in (results, formulas):
        sheet.reset_dimensions()  # some writers state them wrongly
    for line, (values, sources) in enumerate(zip(results.values, formulas.values, strict=True), 1):
        budget.spend([len(values)], 100)
        cells = {
            at: faults.UNCOMPUTED if value is None else _cell(value)
            for at, (value, source) in enumerate(zip(values, sources, strict=True))
            if value is not None or source is not None
        }
        yield line, {at: cell for at, cell in cells.items() if cell != ""}


def _cell(value: Any) -> blocks.Cell:
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return faults.date(str(value).removesuffix(" 00:00:00"))
    text = plain(str(value)).strip()
    if "," in text and may_be_thousands(text):
        return faults.Fault(f"the text “{text}”, whose comma may mark decimals or thousands")
    return table_cell(text)
