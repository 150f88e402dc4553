"""The built-in functions that we follow."""

import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import block_diag, toeplitz

from core._files.limits import MAX_NESTING
from core._files.script import arrays
from core._files.script.following import CannotFollow
from core._files.script.matlab import data, systems
from core._files.script.matlab.data import EMPTY, as_array, numbers, scalar, shape_of, tidy, whole
from core._files.script.matlab.indexing import folded, places_of
from core._files.script.matlab.operators import entrywise, joined, operate, real_valued
from core._files.script.meter import CELL, afford

Function = Callable[..., Any]
_RANDOM = re.compile(r"(sp)?rand(n|i|perm|sample|src|om)?|\w+rnd|d?rss")


def call(name: str, arguments: list[Any], outputs: int) -> list[Any]:
    # This asks for no memory. It only checks the time limit and cancellation.
    afford(())
    if name in _WITH_SEVERAL_OUTPUTS:
        return _WITH_SEVERAL_OUTPUTS[name](outputs, *arguments)
    if name == "c2d" and outputs == 2:
        return systems.held(*arguments)
    result = _FUNCTIONS[name](*arguments)
    if isinstance(result, int | float | np.generic):
        result = np.array([[result]]) if isinstance(result, bool | np.bool_) else scalar(result)
    return [result]


def check_supported(name: str) -> None:
    if _RANDOM.fullmatch(name):
        raise CannotFollow(f"{name} draws random numbers, which differ from run to run")
    if name not in _FUNCTIONS and name not in _WITH_SEVERAL_OUTPUTS:
        raise CannotFollow(f"{name} is not defined, or is a function that is not supported")


def _sizes(given: tuple[Any, ...]) -> list[int]:
    if len(given) == 1 and numbers(given[0]).size <= MAX_NESTING:
        given = tuple(map(scalar, given[0].flat))
    sizes = [max(whole(size), 0) for size in given] or [1]
    return sizes * 2 if len(sizes) == 1 else sizes


def _filled(value: Any, *sizes: Any) -> np.ndarray:
    return tidy(arrays.made(np.full, _sizes(sizes), value))


def _matrix(value: Any) -> np.ndarray:
    if numbers(value).ndim > 2:
        raise CannotFollow("it needs a matrix, not pages of them")
    return numbers(value)


def _eye(*sizes: Any) -> np.ndarray:
    rows, columns = _sizes(sizes)
    return arrays.made(np.eye, rows, columns)


def _diag(value: Any, offset: Any = None) -> np.ndarray:
    k = 0 if offset is None else whole(offset)
    if 1 in _matrix(value).shape:
        return arrays.made(np.diag, value.ravel(), k)
    return np.diag(value, k)[:, None] if value.size else EMPTY


def _triangle(function: Function, value: Any, offset: Any = None) -> np.ndarray:
    return arrays.made(function, _matrix(value), 0 if offset is None else whole(offset))


def _linspace(first: Any, last: Any, count: Any = None) -> np.ndarray:
    length = 100 if count is None else whole(count)
    start, stop = numbers(first).item(), numbers(last).item()
    return arrays.made(np.linspace, stop if length == 1 else start, stop, length)[None]


def _toeplitz(*edges: Any) -> np.ndarray:
    return arrays.made(toeplitz, *(numbers(edge).ravel("F") for edge in (edges * 2)[:2]))


def _sparse(*arguments: Any) -> np.ndarray:
    if len(arguments) < 3:
        return _filled(0.0, *arguments) if arguments[1:] else _matrix(arguments[0])
    rows, columns, entries = (numbers(part).ravel("F") for part in arguments[:3])
    places = tuple(places_of(axis, 0) for axis in (rows, columns))
    array = _filled(0.0, *(arguments[3:5] or map(scalar, (rows.max(), columns.max()))))
    np.ravel_multi_index(places, array.shape)  # refuses an index out of range
    np.add.at(array, places, entries)
    return array


def _repmat(value: Any, *counts: Any) -> Any:
    array, repeats = as_array(value), _sizes(counts)
    repeats += [1] * (array.ndim - len(repeats))
    return tidy(arrays.made(np.tile, data.padded(array, len(repeats)), repeats), array)


def _reshape(value: Any, *sizes: Any) -> Any:
    afford((array := as_array(value)).shape, arrays.weight_of(array))
    shape = [-1 if data.is_nothing(n) else whole(n) for n in sizes] if sizes[1:] else _sizes(sizes)
    return tidy(array.reshape(shape, order="F"), array)


def _permute(value: Any, order: Any) -> Any:
    array, axes = as_array(value), [length - 1 for length in _sizes((order,))]
    return tidy(data.padded(array, len(axes)).transpose(axes), array)


def _squeeze(value: Any) -> Any:
    if (array := as_array(value)).ndim == 2:
        return value
    return tidy(data.padded(array.squeeze(), 2), array)


def _axis(array: np.ndarray, dimension: Any) -> int:
    if dimension is None:
        return next((axis for axis, length in enumerate(array.shape) if length != 1), 0)
    if not 0 < whole(dimension) < MAX_NESTING:
        raise CannotFollow("there is no such dimension")
    return whole(dimension) - 1


def _along(function: Function, value: Any, dimension: Any = None) -> np.ndarray:
    afford((array := numbers(value)).shape)
    if isinstance(dimension, str) and dimension == "all":
        array, dimension = array.reshape(-1, 1), None
    if dimension is None and array.shape == (0, 0):
        raise CannotFollow("the matrix is empty")
    axis = _axis(array, dimension)
    return tidy(function(data.padded(array, axis + 1), axis=axis))


def _extreme(function: Any, value: Any, other: Any = None, *dimension: Any) -> Any:
    if other is None or dimension:
        result = _along(partial(function.reduce, keepdims=True), value, *dimension)
        return result.astype(value.dtype)
    result = entrywise(function, numbers(value), numbers(other))
    return result.astype(np.result_type(value, other))


def _remainder(function: Function, left: Any, right: Any) -> np.ndarray:
    if (numbers(right) % 1).any():  # MATLAB rounds such quotients in a way of its own
        raise CannotFollow("only remainders by whole numbers are supported")
    return real_valued(function, left, right)


def _norm(value: Any, kind: Any = None) -> Any:
    array = _matrix(value)
    if isinstance(kind, str):
        return arrays.norm(array, {"fro": None}[kind])
    order = 2 if kind is None else numbers(kind).item()
    return arrays.norm(array.ravel() if 1 in array.shape else array, order)


def _determinant(value: Any) -> Any:
    arrays.inverse(_matrix(value))  # a singular one is a rounding error
    return arrays.determinant(numbers(value))


def _find(value: Any) -> np.ndarray:
    afford(_matrix(value).shape)
    places = np.flatnonzero(value.T) + 1.0
    if value.size <= 1 and not places.size:
        return EMPTY
    return places[None] if len(value) == 1 else places[:, None]


def _cell(*sizes: Any) -> np.ndarray:
    afford(shape := _sizes(sizes), CELL)
    return tidy(data.cell([EMPTY] * math.prod(shape), shape))


def _cell2mat(cells: Any) -> Any:
    if not data.is_cell(cells):
        raise CannotFollow("it needs a cell array")
    pages = np.moveaxis(np.atleast_3d(cells), 2, 0)
    blocks = [joined([joined(list(row), 1) for row in page], 0) for page in pages]
    return joined(blocks, 2)


def _struct(*pairs: Any) -> Any:
    """A cell array among the values makes an array of structs, one for each cell."""
    if len(pairs) % 2 or not all(isinstance(name, str) for name in pairs[::2]):
        raise CannotFollow("struct needs names and values in turn")
    columns = [value if data.is_cell(value) else data.cell([value]) for value in pairs[1::2]]
    (shape,) = {column.shape for column in columns} - {(1, 1)} or {(1, 1)}
    afford([*shape, len(pairs)], CELL)
    fields = dict(zip(pairs[::2], map(data.items_of, columns), strict=True))
    structs = [
        {name: items[at % len(items)] for name, items in fields.items()}
        for at in range(math.prod(shape))
    ]
    return tidy(array := data.cell(structs, shape).view(data.Structs), array)


def _strcmp(fold: Function, left: Any, right: Any) -> bool:
    if not (isinstance(left, str) and isinstance(right, str)):
        raise CannotFollow("it compares something other than two texts")
    return fold(left) == fold(right)


def _sprintf(template: str, *given: Any) -> str:
    """Enough to name a field."""
    if re.search(r"\\|%(?!d)", template):
        raise CannotFollow("only %d is supported in a format")
    return str(template) % tuple(map(whole, given))


def _size(outputs: int, value: Any, dimension: Any = None) -> list[Any]:
    shape = shape_of(value)
    if dimension is not None:
        return [scalar((*shape, 1)[min(_axis(EMPTY, dimension), len(shape))])]
    return list(map(scalar, folded(shape, outputs))) if outputs > 1 else [scalar(shape)]


def _deal(outputs: int, *given: Any) -> list[Any]:
    return list(given) * (outputs if len(given) == 1 else 1)


_REAL_VALUED: dict[str, Function] = arrays.ELEMENTWISE | {
    "acos": np.arccos,
    "asin": np.arcsin,
    "atan": np.arctan,
    "atan2": np.arctan2,
    "conj": np.positive,
    "deg2rad": np.deg2rad,
    "double": np.positive,
    "fix": np.trunc,
    "rad2deg": np.rad2deg,
    "real": np.positive,
    "round": lambda x: np.trunc(x) + np.trunc(2 * (x - np.trunc(x))),  # halves go away from zero
}
_FILLINGS = {
    "zeros": 0.0, "ones": 1.0, "true": True, "false": False, "pi": np.pi, "Inf": np.inf,
    "inf": np.inf, "NaN": np.nan, "nan": np.nan,
}  # fmt: skip
_REDUCTIONS: dict[str, Function] = {
    "sum": np.sum, "prod": np.prod, "mean": np.mean, "any": np.any, "all": np.all,
}  # fmt: skip


def _applied(function: Function, value: Any, *others: Any) -> np.ndarray:
    if len(others) != (function is np.arctan2):  # NumPy would write into a further argument
        raise CannotFollow("it has the wrong number of arguments")
    return real_valued(function, value, *others)


_FUNCTIONS: dict[str, Function] = {
    **{name: partial(_applied, function) for name, function in _REAL_VALUED.items()},
    **{name: partial(_filled, value) for name, value in _FILLINGS.items()},
    **{name: partial(_along, partial(f, keepdims=True)) for name, f in _REDUCTIONS.items()},
    "blkdiag": lambda *parts: arrays.made(block_diag, *map(_matrix, parts or [EMPTY])),
    "c2d": systems.sampled,
    "cat": lambda dimension, *parts: joined(parts, whole(dimension) - 1),
    "cell": _cell,
    "cell2mat": _cell2mat,
    "cumsum": partial(_along, np.cumsum),
    "det": _determinant,
    "diag": _diag,
    "eps": lambda: np.finfo(float).eps,
    "expm": lambda value: arrays.expm(_matrix(value)),
    "eye": _eye,
    "find": _find,
    "fliplr": lambda value: tidy(as_array(value)[:, ::-1], as_array(value)),
    "flipud": lambda value: tidy(as_array(value)[::-1], as_array(value)),
    "full": lambda value: tidy(as_array(value)),
    "horzcat": lambda *parts: joined(parts, 1),
    "inv": lambda value: arrays.inverse(_matrix(value)),
    "isempty": lambda value: 0 in shape_of(value),
    "isequal": lambda left, right: np.array_equal(numbers(left), numbers(right)),
    "kron": lambda left, right: arrays.made(np.kron, _matrix(left), _matrix(right)),
    "length": lambda value: max(shape_of(value)) * (0 not in shape_of(value)),
    "linspace": _linspace,
    "logical": lambda value: data.logical(value),
    "max": partial(_extreme, np.fmax),
    "min": partial(_extreme, np.fmin),
    "mod": partial(_remainder, np.mod),
    "ndims": lambda value: len(shape_of(value)),
    "norm": _norm,
    "num2str": lambda value: str(whole(value)),
    "numel": lambda value: math.prod(shape_of(value)),
    "permute": _permute,
    "rem": partial(_remainder, np.fmod),
    "repmat": _repmat,
    "reshape": _reshape,
    "sparse": _sparse,
    "speye": _eye,
    "sprintf": _sprintf,
    "squeeze": _squeeze,
    "ss": systems.state_space,
    "strcmp": partial(_strcmp, str),
    "strcmpi": partial(_strcmp, str.lower),
    "struct": _struct,
    "toeplitz": _toeplitz,
    "trace": lambda value: np.trace(_matrix(value)),
    "transpose": lambda value: operate("'", value),
    "tril": partial(_triangle, np.tril),
    "triu": partial(_triangle, np.triu),
    "vertcat": lambda *parts: joined(parts, 0),
}
_WITH_SEVERAL_OUTPUTS: dict[str, Function] = {
    "deal": _deal,
    "size": _size,
    "ssdata": lambda _, system: systems.matrices(system),
}
