"""Matrix Market files, which hold one matrix each."""

import io
from pathlib import PurePath

from scipy import sparse

from core._files.limits import Budget
from core._files.values import Variables, sparse_matrix


def read(data: bytes, path: PurePath, budget: Budget) -> Variables:
    """It is named by its file: A1.mtx, rail.A and rail.A.mtx hold A1, A and A."""
    from scipy.io import mminfo, mmread

    rows, columns, entries, kind, *_ = mminfo(io.BytesIO(data))
    budget.spend([entries, 4] if kind == "coordinate" else [rows, columns])
    matrix = mmread(io.BytesIO(data + b"\n"))
    if sparse.issparse(matrix):
        matrix = sparse_matrix(matrix.shape, matrix.row, matrix.col, matrix.data, budget)
    parts = [part for part in path.name.split(".") if part.lower() not in ("mtx", "mm", "txt")]
    return {"".join(parts[-1:]): matrix * 1.0}
