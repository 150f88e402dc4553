"""The functions that a script may use."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import block_diag

from core._files.limits import Budget
from core._files.script.arithmetic import CannotFollow, matrix, numeric, stacked, whole
from core._files.values import NumpyArray, from_python

CONSTANTS = {"pi": np.pi, "Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan}
Function = Callable[..., Any]


class Keyword(NamedTuple):
    """An argument such as k=1."""

    name: str
    value: Any


def _sizes(arguments: tuple[Any, ...]) -> list[int]:
    parts = [
        part
        for given in arguments
        for part in (given if isinstance(given, list) else np.ravel(given))
    ]
    if not 0 < len(parts) <= 3:
        raise CannotFollow("it needs one to three sizes")
    return [whole(part) for part in parts]


def _filled(make: Function, square: bool, budget: Budget, *arguments: Any) -> Any:
    shape = _sizes(arguments)
    shape = shape * 2 if square and len(shape) == 1 else shape
    budget.spend(shape)
    return make(shape)


def _identity(shape: list[int]) -> np.ndarray:
    rows, columns = shape
    return np.eye(rows, columns)


def _numpy_eye(budget: Budget, rows: Any, columns: Any = None, k: Any = 0.0) -> np.ndarray:
    budget.spend(shape := [whole(rows), whole(rows if columns is None else columns)])
    return np.eye(shape[0], shape[1], whole(k))


def _diag(budget: Budget, value: Any, offset: Any = 0.0) -> np.ndarray:
    array, k = np.asarray(matrix(value)), whole(offset)
    if 1 not in array.shape:
        return np.diag(array, k)[:, None].copy()
    budget.spend([array.size + abs(k)] * 2)
    return np.diag(array.ravel(), k)


def _numpy_diag(budget: Budget, value: Any, k: Any = 0.0) -> np.ndarray:
    array = stacked(value, budget)
    return np.diag(array, whole(k)).copy() if array.ndim == 2 else _diag(budget, array, k)


def _cat(budget: Budget, axis: Any, *parts: Any) -> np.ndarray:
    budget.spend([sum(matrix(part).size for part in parts)])
    if whole(axis) not in (1, 2, 3):
        raise CannotFollow("cat goes up to three dimensions")
    padded = np.atleast_3d if whole(axis) == 3 else np.asarray
    return np.concatenate([padded(np.asarray(matrix(part))) for part in parts], whole(axis) - 1)


def _blkdiag(budget: Budget, *parts: Any) -> np.ndarray:
    budget.spend(np.sum([matrix(part).shape for part in parts], axis=0))
    return block_diag(*map(matrix, parts))


def _kron(budget: Budget, left: Any, right: Any) -> np.ndarray:
    budget.spend([np.size(numeric(left)), np.size(numeric(right))])
    return np.kron(left, right)


def _repmat(budget: Budget, value: Any, *counts: Any) -> Any:
    repeats = _sizes(counts)
    repeats = repeats * 2 if len(repeats) == 1 else repeats
    if isinstance(value, list):
        budget.spend_items([len(value), *repeats])
        return value * int(np.prod(repeats))
    array = np.asarray(matrix(value))
    budget.spend([array.size, *repeats])
    axes = max(array.ndim, len(repeats))
    array = array.reshape(array.shape + (1,) * (axes - array.ndim))
    return np.tile(array, repeats + [1] * (axes - len(repeats)))


def _sum(budget: Budget, value: Any, axis: Any = None) -> np.ndarray:
    array = np.asarray(matrix(value))
    budget.spend(array.shape)
    return array.sum(axis=int(len(array) == 1) if axis is None else whole(axis) - 1, keepdims=True)


def _numpy_sum(budget: Budget, value: Any, axis: Any = None) -> Any:
    total = np.sum(np.asarray(stacked(value, budget)), None if axis is None else whole(axis))
    return total if np.ndim(total) else float(total)


def _shape(value: Any) -> tuple[int, ...]:
    return (1, len(value)) if isinstance(value, list) else matrix(value).shape


def _size(_: Budget, value: Any, axis: Any = None) -> Any:
    shape = matrix(value).shape
    return np.array([shape], float) if axis is None else float((*shape, 1)[whole(axis) - 1])


def _sparse(budget: Budget, *arguments: Any) -> np.ndarray:
    if len(arguments) == 1:
        return matrix(arguments[0])
    rows, columns, values = (np.ravel(matrix(part)) for part in arguments[:3])
    places = tuple(np.array([whole(at) - 1 for at in axis]) for axis in (rows, columns))
    shape = _sizes(arguments[3:] or (rows.max(), columns.max()))
    budget.spend(shape)
    np.ravel_multi_index(places, shape)  # refuses an index out of range
    np.add.at(array := np.zeros(shape), places, values)
    return array


def _cell(budget: Budget, *arguments: Any) -> list[Any]:
    shape = _sizes(arguments)
    if len(shape) != 2 or 1 not in shape:
        raise CannotFollow("only one row or one column of cells is supported")
    budget.spend_items(shape)
    return [np.empty((0, 0))] * max(shape)


def _struct(_: Budget, *pairs: Any) -> dict[str, Any]:
    if not all(isinstance(name, str) for name in pairs[::2]):
        raise CannotFollow("struct needs names and values in turn")
    values = [v[0] if isinstance(v, list) and len(v) == 1 else v for v in pairs[1::2]]
    return dict(zip(pairs[::2], values, strict=True))


def _elementwise(function: Function, budget: Budget, value: Any) -> Any:
    budget.spend(np.shape(numeric(value)))
    return function(value)


def _numpy_stack(budget: Budget, parts: Any, axis: Any = 0.0) -> np.ndarray:
    return np.moveaxis(stacked(parts, budget), 0, whole(axis))


_SHARED = {
    name: partial(_elementwise, getattr(np, name))
    for name in ("sqrt", "exp", "log", "sin", "cos", "tan", "abs", "transpose")
} | {"kron": _kron}

MATLAB: dict[str, Function] = _SHARED | {
    "eye": partial(_filled, _identity, True),
    "zeros": partial(_filled, np.zeros, True),
    "ones": partial(_filled, np.ones, True),
    "diag": _diag,
    "cat": _cat,
    "blkdiag": _blkdiag,
    "repmat": _repmat,
    "sum": _sum,
    "size": _size,
    "length": lambda _, value: float(max(_shape(value))),
    "numel": lambda _, value: float(np.prod(_shape(value))),
    "sparse": _sparse,
    "full": lambda _, value: matrix(value),
    "cell": _cell,
    "struct": _struct,
}

NUMPY: dict[str, Function] = _SHARED | {
    "array": lambda budget, items: stacked(items, budget),
    "asarray": lambda budget, x: x if isinstance(x, NumpyArray) else stacked(x, budget),
    "stack": _numpy_stack,
    "eye": _numpy_eye,
    "identity": MATLAB["eye"],
    "zeros": partial(_filled, np.zeros, False),
    "ones": partial(_filled, np.ones, False),
    "diag": _numpy_diag,
    "sum": _numpy_sum,
}


def call(name: str, arguments: list[Any], budget: Budget, *, numpy: bool) -> Any:
    if (function := (NUMPY if numpy else MATLAB).get(name)) is None:
        raise CannotFollow(f"{name} is not defined, or is a function that is not supported")
    keywords = dict(given for given in arguments if isinstance(given, Keyword))
    plain = [given for given in arguments if not isinstance(given, Keyword)]
    value = function(budget, *plain, **keywords)
    if numpy and isinstance(value, np.ndarray) and not isinstance(value, NumpyArray):
        return from_python(value)
    return value
