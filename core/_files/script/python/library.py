"""The functions of NumPy, SciPy and math that are followed. No others are ever called."""

import math
import re
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from core._files.script import arrays
from core._files.script.following import CannotFollow
from core._files.script.meter import CELL, afford
from core._files.script.python.memory import Memory
from core._files.script.python.objects import External
from core._files.script.python.operators import like, power

CONSTANTS: dict[str, Any] = {
    f"{module}.{name}": getattr(math, name)
    for module in ("numpy", "math")
    for name in ("pi", "e", "inf", "nan")
} | {"numpy.newaxis": None}
TYPES: dict[str, Any] = {
    "float": float, "double": float, "float_": float, "float64": np.float64, "float32": np.float32,
    "int": int, "int_": int, "int64": np.int64, "int32": np.int32, "bool": bool, "bool_": bool,
    "complex": complex, "complex128": np.complex128,
}  # fmt: skip
_OPTIONS = ("C", "F", "fro")
_NO_DATA = (str, type, type(None), np.dtype)
_MATRIX_TEXT = re.compile(r"[-+.,;\deE\s\[\]]{1,10000}")

# Their results are no larger than their arguments together.
_PLAIN = (
    "all", "allclose", "amax", "amin", "any", "argmax", "argmin", "around", "array", "array_equal",
    "asanyarray", "asarray", "ascontiguousarray", "asmatrix", "atleast_1d", "atleast_2d",
    "atleast_3d", "bmat", "block", "column_stack", "concatenate", "append", "copy", "cumprod",
    "cumsum", "delete", "diagonal", "dstack", "expand_dims", "flip", "fliplr", "flipud",
    "full_like", "hstack", "imag", "ix_", "matrix", "max", "mean", "min", "moveaxis", "ndim",
    "nonzero", "ones_like", "prod", "ravel", "real", "reshape", "roll", "round", "shape", "size",
    "squeeze", "stack", "sum", "swapaxes", "trace", "transpose", "vstack", "zeros_like",
    "diag_indices_from", "fill_diagonal",
)  # fmt: skip
_JOINING = (np.column_stack, np.concatenate, np.dstack, np.hstack, np.stack, np.vstack)
_BROADCASTING = (
    *arrays.ELEMENTWISE, "absolute", "add", "arccos", "arcsin", "arctan", "arctan2", "clip", "conj",
    "deg2rad", "degrees", "divide", "isclose", "maximum", "minimum", "mod", "multiply", "negative",
    "power", "rad2deg", "radians", "square", "subtract", "where",
)  # fmt: skip
_MATH = (
    "acos", "asin", "atan", "atan2", "ceil", "cos", "cosh", "degrees", "exp", "fabs", "floor",
    "hypot", "log", "log10", "log2", "pow", "radians", "sin", "sinh", "sqrt", "tan", "tanh",
)  # fmt: skip


def call(memory: Memory, path: str, arguments: list[Any], keywords: dict[str, Any]) -> Any:
    if path not in FUNCTIONS:
        raise CannotFollow(f"{path.removeprefix('builtins.')} is not supported")
    is_text = path in ("numpy.matrix", "numpy.asmatrix", "numpy.mat")
    return apply(memory, FUNCTIONS[path], arguments, keywords, is_text)


def apply(
    memory: Memory, function: Any, arguments: list[Any], keywords: Any, is_text: bool = False
) -> Any:
    """NumPy gets only numbers that are known and not too many, and gives back only numbers."""
    plain = [_argument(value, is_text) for value in arguments]
    named = {name: _argument(value, False) for name, value in keywords.items()}
    data = [x for x in (*plain, *named.values()) if not isinstance(x, _NO_DATA)]
    afford([memory.size(data)])
    result = function(*plain, **named)
    if isinstance(result, np.ndarray | np.generic) and result.dtype.kind not in "biufc":
        raise CannotFollow("its entries are not numbers")
    return result


def _argument(value: Any, is_text: bool) -> Any:
    name = (
        value.path.removeprefix("jax.").partition(".")[2] if isinstance(value, External) else value
    )
    if isinstance(name, str) and name in TYPES:
        return TYPES[name]
    is_matrix = is_text and isinstance(value, str) and _MATRIX_TEXT.fullmatch(value)
    if isinstance(value, str) and not (value in _OPTIONS or is_matrix):
        raise CannotFollow("it computes with something that is not a number")
    return value


def _plain(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    if keywords.keys() & {"where", "shape"} or len(arguments) > 4:
        raise CannotFollow("one of its options is not supported")
    if function in _JOINING:  # they make an object of each row of an array, too
        afford([len(arguments[0])], CELL)
    try:
        return function(*arguments, **keywords)
    except ValueError as failure:
        if "inhomogeneous" in str(failure):
            raise CannotFollow("its rows or matrices differ in size") from None
        raise


def _filled(fill: Any, shape: Any, dtype: Any = float) -> np.ndarray:
    return arrays.made(np.full, shape, fill, dtype or float)


def _empty(shape: Any, dtype: Any = float) -> np.ndarray:
    """An entry that is never set is refused later, as not a number."""
    if np.dtype(dtype).kind not in "fc":
        raise CannotFollow("its entries are not set")
    return arrays.made(np.full, shape, np.nan, dtype)


def _arange(*ends: Any, dtype: Any = None) -> np.ndarray:
    return arrays.made(np.arange, *((0, *ends) if len(ends) == 1 else ends), dtype=dtype)


def _matmul(a: Any, b: Any) -> Any:
    return arrays.product(np.asanyarray(a), np.asanyarray(b))


def _dot(a: Any, b: Any) -> Any:
    if np.ndim(b) > 2:
        raise CannotFollow("dot with a stack of matrices is not supported")
    if np.ndim(a) and np.ndim(b):
        return _matmul(a, b)
    return np.dot(a, b)


def _inverse(a: Any) -> np.ndarray:
    return arrays.inverse(np.asarray(a))


def _solve(a: Any, b: Any) -> np.ndarray:
    return arrays.solve(np.asarray(a), np.asarray(b))


FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{f"numpy.{f.__name__}": partial(arrays.made, f) for f in arrays.LENGTHS},
    **{f"numpy.{name}": partial(_plain, getattr(np, name)) for name in _PLAIN},
    **{f"numpy.{name}": partial(arrays.elementwise, getattr(np, name)) for name in _BROADCASTING},
    **{f"numpy.{name}": partial(_plain, kind) for name, kind in TYPES.items()},
    **{f"math.{name}": partial(_plain, getattr(math, name)) for name in _MATH},
    "numpy.zeros": partial(_filled, 0),
    "numpy.ones": partial(_filled, 1),
    "numpy.empty": _empty,
    "numpy.empty_like": lambda a: like(a, _empty(a.shape, a.dtype)),
    "numpy.arange": _arange,
    "numpy.dot": _dot,
    "numpy.matmul": _matmul,
    "numpy.linalg.inv": lambda a: like(a, _inverse(a)),
    "numpy.linalg.solve": lambda a, b: like(b, _solve(a, b)),
    "numpy.linalg.matrix_power": power,
    "numpy.linalg.multi_dot": lambda parts: reduce(_dot, parts),
    "numpy.linalg.det": arrays.determinant,
    "numpy.linalg.norm": arrays.norm,
    "scipy.linalg.inv": _inverse,
    "scipy.linalg.solve": _solve,
    "scipy.linalg.expm": lambda A: arrays.expm(np.asarray(A)),
    "scipy.linalg.block_diag": partial(arrays.made, block_diag),
}
FUNCTIONS["numpy.mat"] = FUNCTIONS["numpy.asmatrix"]
FUNCTIONS["numpy.row_stack"] = FUNCTIONS["numpy.vstack"]
