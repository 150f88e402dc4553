"""The code cells of a Jupyter notebook."""

import json
import re
from typing import Any

from core._errors import InputError
from core._files.limits import MAX_SCRIPT_BYTES, check_bytes

_OTHER_MAGIC = re.compile(r"\s*%%(?!time\b|capture\b|prun\b)")


def code_cells(text: str) -> dict[int, str]:
    """By their place among all cells, counted from 1."""
    try:
        notebook = json.loads(text)
        # Version 3 has worksheets, and calls the source "input".
        cells = notebook["cells"] if "cells" in notebook else notebook["worksheets"][0]["cells"]
        language = _language(notebook.get("metadata", {}))
        sources = {
            number: "".join(cell.get("source", cell.get("input", "")))
            for number, cell in enumerate(cells, 1)
            if cell["cell_type"] == "code"
        }
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError("This is not a Jupyter notebook, or it is cut short.") from None
    if "python" not in language.lower():
        raise InputError(
            f"The notebook is in {language[:40].capitalize()}, and only Python notebooks are read. "
            "Save the matrices as a .mat, .npz or .json file."
        )
    kept = {number: code for number, code in sources.items() if not _OTHER_MAGIC.match(code)}
    check_bytes(sum(map(len, kept.values())), MAX_SCRIPT_BYTES, "The notebook's code")
    return kept


def _language(metadata: Any) -> str:
    kernel, info = metadata.get("kernelspec", {}), metadata.get("language_info", {})
    return str(kernel.get("language") or info.get("name") or metadata.get("language") or "python")
