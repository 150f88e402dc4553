"""Compact tables for notebooks."""

from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
from scipy import sparse

_SHOWN_ENTRIES = 36


def rounded(value: float, low: float, high: float) -> str:
    """Six digits, or those that hold together with the interval."""
    error = 0.0 if low == high else max(value - low, high - value)
    digits = 6
    if error and np.isfinite(value):
        places = np.floor(np.log10(abs(value) or error)) + np.floor(-np.log10(error)) + 1
        digits = int(np.clip(places, 0, 6)) if error < abs(value) else 0
    if digits >= 5:
        return f"{value:.{digits}g}"
    interval = f"between {low:.{digits + 2}g} and {high:.{digits + 2}g}"
    rough = f"{value:.{digits}g}"
    return f"about {rough}, {interval}" if digits and low <= float(rough) <= high else interval


def html_table(title: str, rows: Mapping[str, Any]) -> str:
    """Arrays are written out while they are small. Rows that are None are left out."""
    cells = "".join(
        f'<tr><th>{escape(name)}</th><td style="text-align:left">{_cell(value)}</td></tr>'
        for name, value in rows.items()
        if value is not None
    )
    head = f'<tr><th colspan="2" style="text-align:left">{escape(title)}</th></tr>'
    return f"<table>{head}{cells}</table>"


def _cell(value: Any) -> str:
    if sparse.issparse(value):
        return f"sparse {value.shape[0]}×{value.shape[1]}, with {value.nnz} entries"
    if not isinstance(value, np.ndarray):
        return escape(f"{value:.6g}" if isinstance(value, float) else str(value))
    if value.size > _SHOWN_ENTRIES:
        return f"{'×'.join(map(str, value.shape))} array"
    style = "display:inline-block;margin:0 1em 0 0;vertical-align:top"
    return "".join(
        f'<pre style="{style}">{np.array2string(part, precision=4)}</pre>'
        for part in (value if value.ndim == 3 else [value])
    )
