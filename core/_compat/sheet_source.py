"""In openpyxl 3.1, a read-only sheet does not tell what it hides. Only its XML does."""

from typing import Any


def sheet_xml(sheet: Any) -> bytes:
    with sheet._get_source() as source:
        return source.read()
