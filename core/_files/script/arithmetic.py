"""Operators, brackets and indexing, with MATLAB's meaning or NumPy's.

Scalars are floats. Arrays made by Python's spelling are `NumpyArray`s; all others follow MATLAB.
"""

from typing import Any

import numpy as np

from core._files.limits import Budget
from core._files.script.following import CannotFollow
from core._files.values import NumpyArray, from_python

_ELEMENTWISE = {
    "+": np.add, "-": np.subtract, "*": np.multiply, ".*": np.multiply, "/": np.divide,
    "./": np.divide, "^": np.power, ".^": np.power, "**": np.power,
}  # fmt: skip


def numeric(value: Any) -> Any:
    if not isinstance(value, float | np.ndarray):
        raise CannotFollow("it computes with a list, a struct or a string")
    return value


def matrix(value: Any) -> np.ndarray:
    return np.atleast_2d(numeric(value))


def whole(value: Any) -> int:
    if np.size(numeric(value)) != 1 or np.asarray(value).item() % 1:
        raise CannotFollow("a size or an index is not a whole number")
    return int(np.asarray(value).item())


def combine(sign: str, left: Any, right: Any, budget: Budget, numpy: bool) -> Any:
    """`numpy` says that the text uses NumPy, whose `*` is not the matrix product."""
    if isinstance(left, list) and sign == "*" and all(np.ndim(item) == 2 for item in left):
        budget.spend_items([len(left), whole(right)])
        return left * whole(right)
    left, right = numeric(left), numeric(right)
    python = [isinstance(side, NumpyArray) for side in (left, right) if np.size(side) > 1]
    if sign == "*" and len(python) == 2 and any(python) and not (all(python) and numpy):
        raise CannotFollow("* may mean either product here; write @ or .*")
    if sign == "@" or (sign == "*" and python == [False, False]):
        if max(np.ndim(left), np.ndim(right)) > 2:
            raise CannotFollow("it multiplies stacks of matrices")
        budget.spend([*np.shape(left)[:-1], *np.shape(right)[1:]], 8 + len(right) // 16)
        return left @ right
    if (sign == "^" and python) or (sign == "/" and np.size(right) > 1 and not all(python)):
        raise CannotFollow(f"{sign} with a matrix is not supported")
    if python == [False, False]:  # MATLAB aligns the leading axes, NumPy the trailing ones
        axes = max(left.ndim, right.ndim)
        left, right = (x.reshape(x.shape + (1,) * (axes - x.ndim)) for x in (left, right))
    if isinstance(left, np.ndarray) or isinstance(right, np.ndarray):
        budget.spend(np.broadcast_shapes(np.shape(left), np.shape(right)))
    return _ELEMENTWISE[sign](left, right)


def concatenate(rows: list[list[Any]], budget: Budget) -> np.ndarray:
    """MATLAB's [a, b; c, d]."""
    budget.spend([sum(1 if isinstance(x, float) else numeric(x).size for row in rows for x in row)])
    strips = []
    for row in rows:
        if all(isinstance(entry, float) for entry in row):
            strips.append(np.array([row]))
        elif parts := [np.asarray(matrix(part)) for part in row if np.size(part)]:
            strips.append(np.concatenate(parts, axis=1))
    for place, strip in enumerate(strips):
        if strip.shape[1] != strips[0].shape[1]:
            raise CannotFollow(
                f"row {place + 1} has {strip.shape[1]} entries, but row 1 has {strips[0].shape[1]}"
            )
    return np.concatenate(strips) if strips else np.empty((0, 0))


def stacked(items: Any, budget: Budget) -> Any:
    """np.array(items)."""
    if not isinstance(items, list):
        budget.spend(np.shape(numeric(items)))
        return from_python(np.array(items))
    budget.spend([len(items)])
    parts = [item if isinstance(item, float) else stacked(item, budget) for item in items]
    if len({() if isinstance(part, float) else part.shape for part in parts}) > 1:
        raise CannotFollow("its rows or matrices differ in size")
    return from_python(np.array(parts, dtype=float))


def span(first: Any, step: Any, last: Any, budget: Budget) -> np.ndarray:
    """MATLAB's first:step:last."""
    first, step, last = (np.asarray(numeric(end)).item() for end in (first, step, last))
    budget.spend([count := max(int(np.floor((last - first) / step + 1e-10)) + 1, 0)])
    return first + step * np.arange(count)[None]


def entries(array: Any, indices: list[Any], budget: Budget) -> Any:
    """MATLAB's array(i, j, k)."""
    array = np.asarray(matrix(array))
    if len(indices) == 1:
        part = array.ravel(order="F")[_positions(indices[0], array.size)]
        if isinstance(indices[0], slice):
            return part[:, None]
        shape = matrix(indices[0]).shape
        if 1 in shape and array.size in array.shape and array.size > 1:
            shape = (-1, 1) if len(array) > 1 else (1, -1)  # a vector keeps its direction
        return part.reshape(shape, order="F")
    array = _with_axes(array, len(indices))
    places = [_positions(index, size) for index, size in zip(indices, array.shape, strict=True)]
    budget.spend(map(len, places))
    part = array[np.ix_(*places)]
    return part[:, :, 0] if part.shape[2:] == (1,) else part


def with_entries(array: Any, indices: list[Any], value: Any, budget: Budget) -> np.ndarray:
    """The array after MATLAB's array(i, j, k) = value, which grows it as needed."""
    value = np.asarray(matrix(value))
    array = np.empty((0, 0)) if array is None else np.asarray(matrix(array))
    if len(indices) == 1:
        if min(array.shape) > 1:
            raise CannotFollow("it assigns to a matrix by a single index")
        indices = [indices[0], 1.0] if array.shape[0] > 1 else [1.0, indices[0]]
    array = _with_axes(array if array.size else np.empty((0,) * len(indices)), len(indices))
    lengths = iter(value.shape if array.size == 0 else ())
    places = [
        _positions(index, size or (next(lengths, 1) if isinstance(index, slice) else 0))
        for index, size in zip(indices, array.shape, strict=True)
    ]
    target = [len(place) for place in places]
    if value.size != 1 and [k for k in target if k != 1] != [k for k in value.shape if k != 1]:
        raise CannotFollow("the two sides differ in size")
    shape = [max(size, place.max() + 1) for size, place in zip(array.shape, places, strict=True)]
    budget.spend(np.maximum(shape, target))
    grown = np.zeros(shape)
    grown[tuple(map(slice, array.shape))] = array
    grown[np.ix_(*places)] = value.item() if value.size == 1 else value.reshape(target)
    return grown[:, :, 0] if grown.shape[2:] == (1,) else grown


def last_index(value: Any, place: int, count: int) -> float:
    """MATLAB's `end`, as one of `count` indices into `value`."""
    if isinstance(value, list) and count > 1:
        raise CannotFollow("end is supported only as the single index of cells")
    shape = (len(value),) if isinstance(value, list) else matrix(value).shape
    return float(np.prod(shape[place:] if place == count - 1 else shape[place : place + 1]))


def _with_axes(array: np.ndarray, count: int) -> np.ndarray:
    if not array.ndim <= count <= 3:
        raise CannotFollow("the number of indices does not fit")
    return array.reshape(array.shape + (1,) * (count - array.ndim))


def _positions(index: Any, size: int) -> np.ndarray:
    if isinstance(index, slice):
        return np.arange(size)
    places = np.asarray(matrix(index)).ravel(order="F")
    if not ((places >= 1) & (places < 2**31) & (places % 1 == 0)).all():
        raise CannotFollow("an index is not a positive whole number")
    return places.astype(int) - 1
