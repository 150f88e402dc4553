"""Sparse products without SciPy's checks, which cost more than a sweep's small products."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from core._arrays import Array, Indices
from core._compat.sparse_kernels import sparse_kernels


class SparseRows(NamedTuple):
    """A matrix in the compressed row format."""

    starts: Indices
    columns: Indices
    entries: Array

    @classmethod
    def of(cls, count: int, rows: Indices, columns: Indices, entries: Array) -> "SparseRows":
        """From entries in any order."""
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(count + 1))
        return cls(starts, columns[order].astype(starts.dtype), entries[order])

    def part(self, rows: slice) -> "SparseRows":
        return self._replace(starts=self.starts[rows.start : rows.stop + 1])

    def add_product(self, X: Array, Z: Array) -> None:
        """Z += self @ X, for contiguous vectors or matrices. Z may be rows of X that go unused."""
        (starts, columns, entries), height, width = self, len(Z), len(X)
        assert height == len(starts) - 1  # the kernels check no size
        if (kernels := sparse_kernels()) is None:
            held = slice(starts[0], starts[-1])
            parts = entries[held], columns[held], starts - starts[0]
            Z += sparse.csr_array(parts, (height, width)) @ X
        elif X.ndim == 1:
            kernels.csr_matvec(height, width, starts, columns, entries, X, Z)
        else:
            kernels.csr_matvecs(height, width, X.shape[1], starts, columns, entries, X, Z)
