"""SciPy 1.17 and 1.18 have no public sparse product that skips the checks and adds in place."""

from functools import cache
from importlib import import_module
from typing import Any

import numpy as np


@cache
def sparse_kernels() -> Any:
    """The routines behind SciPy's `@`. They must pass a trial first, or else this is None."""
    row = np.array([1, 2]), np.array([1, 0]), np.array([5.0, 10])
    x, X = np.array([1.0, 3]), np.array([[1.0, 2], [3, 4]])
    try:
        kernels = import_module("scipy.sparse._sparsetools")
        kernels.csr_matvec(1, 2, *row, x, x[1:])
        kernels.csr_matvecs(1, 2, 2, *row, X, X[1:])
    except (ImportError, AttributeError, TypeError, ValueError):
        return None
    return kernels if (x.tolist(), X.tolist()) == ([1, 13], [[1, 2], [13, 24]]) else None
