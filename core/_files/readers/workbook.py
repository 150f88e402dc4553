"""Excel workbooks: labelled blocks, or one sheet for each matrix."""

import io
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from typing import Any

from core._files import names
from core._files.limits import MAX_TABLE_BYTES, Budget, check_bytes
from core._files.readers import blocks
from core._files.readers.delimited import cell_value, may_be_thousands
from core._files.text import plain
from core._files.values import Variables, define


def read(data: bytes, stem: str, budget: Budget) -> Variables:
    import openpyxl  # slow to import, and seldom needed

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(part.file_size for part in archive.infolist() if "/media/" not in part.filename)
    check_bytes(size, MAX_TABLE_BYTES, "Unpacked, the workbook")
    sheets: list[tuple[str, Variables]] = []
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we skip
        results, formulas = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
            for computed in (True, False)
        )
        for sheet in results.worksheets:
            title = plain(sheet.title).strip()
            if len(results.worksheets) == 1 and not names.is_known(title):
                title = stem
            rows = _rows(sheet, formulas[sheet.title], budget)
            sheets.append((title, blocks.read(rows, title, f"sheet “{sheet.title}”, row")))
    return _merged(sheets)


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
            at: "#FORMULA?" if value is None else _cell(value)  # one that was never computed
            for at, (value, source) in enumerate(zip(values, sources, strict=True))
            if value is not None or source is not None
        }
        yield line, {at: cell for at, cell in cells.items() if cell != ""}


def _cell(value: Any) -> blocks.Cell:
    if isinstance(value, int | float):
        return float(value)
    text = plain(str(value)).strip()
    return text if "," in text and may_be_thousands(text) else cell_value(text)
