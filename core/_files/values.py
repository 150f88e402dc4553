"""What every reader returns: a dictionary of variables.

A value is an array, a sparse matrix, a string, a list (cells), a dictionary (a struct), or
`Unreadable`.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from core._files.limits import Budget

Variables: TypeAlias = dict[str, Any]


class Unreadable(NamedTuple):
    """A variable that exists but has no usable value. It is an error only if it is needed."""

    reason: str


class NumpyArray(np.ndarray):
    """Marks an array from the Python world, where the mode comes first if shapes leave a doubt."""


def from_python(value: Any) -> NumpyArray:
    return np.asarray(value).view(NumpyArray)


def sparse_matrix(shape: Any, rows: Any, columns: Any, data: Any, budget: Budget) -> Any:
    """From entries counted from 0, which SciPy checks against the shape."""
    height, width = (int(length) for length in shape)
    budget.spend([height + width])
    places = [np.asarray(index).astype(np.int64) for index in (rows, columns)]
    if not (np.array_equal(places[0], rows) and np.array_equal(places[1], columns)):
        raise ValueError("a sparse matrix has a fractional index")
    return sparse.coo_array((np.asarray(data) * 1.0, tuple(places)), shape=(height, width)).tocsr()


def cells(items: list[Any], shape: Any) -> Any:
    """A cell array as a list. A grid of cells has no one order of modes."""
    if sum(length > 1 for length in shape) > 1:
        return Unreadable("it is a grid of cells; use one row or one column of them")
    return items


def revived(struct: Variables, budget: Budget) -> Any:
    """Sparse matrices and complex numbers, which we save as structs where a format lacks them."""
    if struct.keys() == {"shape", "row", "col", "data"}:
        return sparse_matrix(struct["shape"], struct["row"], struct["col"], struct["data"], budget)
    if struct.keys() == {"real", "imag"}:
        return from_python(struct["real"] + 1j * struct["imag"])
    return struct


def define(variables: Variables, name: str, value: Any) -> None:
    """In a format without an order of execution, a second definition is a contradiction."""
    variables[name] = Unreadable("it is defined twice") if name in variables else value
