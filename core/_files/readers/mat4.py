"""MAT-files of version 4. SciPy reads them, once we have checked the sizes that it would trust."""

import io
import struct
from typing import Any

import numpy as np
from scipy import sparse

from core._files.limits import Budget
from core._files.values import Variables, sparse_matrix

_HEADER_BYTES = 20
_ITEM_BYTES = (8, 4, 4, 2, 2, 1)
_SPARSE = 2  # the last kind, after full matrices and text


def byte_order(data: bytes) -> str:
    """Empty for other files. The format has no signature, so its first header must make sense."""
    return next((order for order in "<>" if _header(data, 0, order)), "")


def read(data: bytes, budget: Budget) -> Variables:
    from scipy.io import loadmat

    order, at = byte_order(data), 0
    while at < len(data):
        header = _header(data, at, order)
        if not header or (at := at + header[0]) > len(data):
            raise ValueError("it ends inside a variable")
        budget.spend(header[1], 16)
    found = loadmat(io.BytesIO(data), byte_order=order, spmatrix=False)
    return {name: _value(value, budget) for name, value in found.items()}


def _header(data: bytes, at: int, order: str) -> tuple[int, tuple[int, int]] | None:
    """The length in bytes and the shape of the variable that starts here."""
    if at + _HEADER_BYTES > len(data):
        return None
    code, rows, columns, is_complex, name_bytes = struct.unpack_from(f"{order}5I", data, at)
    precision, kind = divmod(code % 1000, 10)
    if code >= 2000 or precision > 5 or kind > _SPARSE or is_complex > 1 or not 1 < name_bytes < 99:
        return None
    if not data[at + _HEADER_BYTES : at + _HEADER_BYTES + 1].isalpha():
        return None
    parts = 2 if is_complex and kind != _SPARSE else 1
    size = rows * columns * parts * _ITEM_BYTES[precision]
    return _HEADER_BYTES + name_bytes + size, (rows, columns)


def _value(value: Any, budget: Budget) -> Any:
    if sparse.issparse(value):
        entries = value.tocoo()
        return sparse_matrix(value.shape, entries.row, entries.col, entries.data, budget)
    return "\n".join(value.flat) if value.dtype.kind == "U" else np.asarray(value) * 1.0
