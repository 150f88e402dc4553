"""What every reader returns: a dictionary of variables.

A value is an array, a sparse matrix, a string, a list (cells), a dictionary (a struct), or one
of the classes here.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from core._files.limits import Budget

Variables: TypeAlias = dict[str, Any]


class Unreadable(NamedTuple):
    """A variable that exists but has no usable value. It is an error only if it is needed."""

    reason: str


class Grid(NamedTuple):
    """Cells with two indices, which have no one order of modes."""

    rows: list[list[Any]]


class Earlier(NamedTuple):
    """What a script's variable held from this line on, until it was overwritten or cleared."""

    name: str
    value: Any
    line: int


class Remark(NamedTuple):
    """No variable, but a sentence for the notes on what a reader left out or assumed."""

    text: str
    about: str = ""  # a variable, if the remark matters only where that is used


ABOUT_TIME = "(time)"  # of a remark that speaks for continuous time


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
    """A cell array as a list or a `Grid`, from its items column by column."""
    lengths = [int(length) for length in shape if length > 1]
    if len(lengths) > 2:
        return Unreadable("its cells have three indices; pick one row of them, as in A(:, 1, 1)")
    if len(lengths) == 2:
        return Grid([items[row :: lengths[0]] for row in range(lengths[0])])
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
