"""Sparse products without SciPy's checks, which cost more than a sweep's small products."""

from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from core._arrays import Array, Indices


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
        if (kernels := _kernels()) is None:
            held = slice(starts[0], starts[-1])
            parts = entries[held], columns[held], starts - starts[0]
            Z += sparse.csr_array(parts, (height, width)) @ X
        elif X.ndim == 1:
            kernels.csr_matvec(height, width, starts, columns, entries, X, Z)
        else:
            kernels.csr_matvecs(height, width, X.shape[1], starts, columns, entries, X, Z)


@cache
def _kernels() -> Any:
    """The routines behind SciPy's `@`. They are not public, so they must pass a trial first."""
    row = np.array([1, 2]), np.array([1, 0]), np.array([5.0, 10])
    x, X = np.array([1.0, 3]), np.array([[1.0, 2], [3, 4]])
    try:
        kernels = import_module("scipy.sparse._sparsetools")
        kernels.csr_matvec(1, 2, *row, x, x[1:])
        kernels.csr_matvecs(1, 2, 2, *row, X, X[1:])
    except (ImportError, AttributeError, TypeError, ValueError):
        return None
    return kernels if (x.tolist(), X.tolist()) == ([1, 13], [[1, 2], [13, 24]]) else None
