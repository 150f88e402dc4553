"""The array operations that both languages share.

They have no language's conventions: axes count from 0, and shapes are taken as they come.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy.linalg

from core._files.script.following import CannotFollow
from core._files.script.meter import CELL, afford

_WORST_CONDITION = 1e12  # beyond it, two correct programs give different inverses
_PRODUCTS_IN_EXPM, _PRODUCTS_IN_SVD = 20, 64

ELEMENTWISE: dict[str, Callable[..., Any]] = {
    name: getattr(np, name)
    for name in (
        "abs", "ceil", "cos", "cosh", "exp", "floor", "log", "log10", "log2", "sign", "sin", "sinh",
        "sqrt", "tan", "tanh",
    )
}  # fmt: skip


def whole(value: Any) -> int:
    """A size, an index or a count."""
    array = np.asarray(value)
    if array.size != 1 or array.dtype.kind not in "biuf" or array.item() % 1:
        raise CannotFollow("a size or an index is not a whole number")
    return int(array.item())


def elementwise(function: Callable[..., Any], *operands: Any) -> Any:
    shapes = set(map(np.shape, operands))
    shapes = shapes - {(1, 1)} or shapes
    afford(shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes))
    return function(*operands)


# The functions whose result can be larger than their arguments: the options that we follow, and
# the lengths whose product is the result's size.
LENGTHS: dict[Callable[..., Any], Callable[..., Any]] = {
    np.arange: lambda start, stop, step=1, dtype=None: [(float(stop) - start) / float(step)],
    np.concatenate: lambda parts, axis: [sum(map(np.size, parts))],
    np.diag: lambda v, k=0: [np.size(v) + abs(k)] * 2 if np.ndim(v) == 1 else (),
    np.eye: lambda N, M=None, k=0, dtype=None: [N, M or N],
    np.full: lambda shape, fill_value, dtype=None: np.ravel(shape),
    np.diag_indices: lambda n: [n],
    np.identity: lambda n, dtype=None: [n, n],
    np.linspace: lambda start, stop, num=50, endpoint=True: [np.size(start), np.size(stop), num],
    np.repeat: lambda a, repeats, axis=None: [np.size(a), np.max(repeats)],
    np.tile: lambda A, reps: [np.size(A), *np.ravel(reps)],
    scipy.linalg.block_diag: lambda *parts: np.sum([np.atleast_2d(x).shape for x in parts], 0),
    **dict.fromkeys([np.kron, np.outer, scipy.linalg.toeplitz], lambda a, b: map(np.size, (a, b))),
    **dict.fromkeys([np.tril, np.triu], lambda m, k=0: np.shape(m) * (1 + (np.ndim(m) == 1))),
    **dict.fromkeys([np.tril_indices, np.triu_indices], lambda n, k=0: [n, n]),
}


def made(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """The result of one of the functions in `LENGTHS`, if it is not too large."""
    first = arguments[0][0] if function is np.concatenate else next(iter(arguments), None)
    afford(LENGTHS[function](*arguments, **keywords), weight_of(first))
    return function(*arguments, **keywords)


def product(left: np.ndarray, right: np.ndarray) -> Any:
    """The matrix product, of stacks too."""
    stacks = left.shape[:-2] + right.shape[:-2]
    stacks = stacks and np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    columns = right.shape[-1:] if right.ndim > 1 else ()
    slowness = 1 if np.result_type(left, right).kind in "fc" else 30  # without BLAS
    _afford_products([*stacks, *left.shape[-2:-1], *columns], left.shape[-1], slowness)
    return left @ right


def solve(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    _check_square(matrix)
    _afford_products([matrix.size + right.size], len(matrix), count=10)
    if not np.isfinite(matrix).all() or not _condition(matrix) < _WORST_CONDITION:
        raise CannotFollow("the matrix is singular, or nearly so")
    return np.linalg.solve(matrix, right)


def inverse(matrix: np.ndarray) -> np.ndarray:
    _check_square(matrix)
    return solve(matrix, np.eye(len(matrix)))


def determinant(a: Any) -> Any:
    _afford_products(np.shape(a), min(np.shape(a)[-2:]), count=_PRODUCTS_IN_SVD)
    return np.linalg.det(a)


def norm(x: Any, *options: Any, **named: Any) -> Any:
    inner = min(np.shape(x)[-2:]) if np.ndim(x) > 1 else 1
    _afford_products(np.shape(x), inner, count=_PRODUCTS_IN_SVD)
    return np.linalg.norm(x, *options, **named)


def power(matrix: np.ndarray, exponent: int) -> np.ndarray:
    _check_square(matrix)
    _afford_products(matrix.shape, len(matrix), count=2 * exponent.bit_length())
    return np.linalg.matrix_power(inverse(matrix) if exponent < 0 else matrix, abs(exponent))


def expm(matrix: np.ndarray) -> np.ndarray:
    _check_square(matrix)
    _afford_products(matrix.shape, len(matrix), count=_PRODUCTS_IN_EXPM)
    return scipy.linalg.expm(matrix)


def _condition(matrix: np.ndarray) -> float:
    """With level rows and columns, so that units do not count."""
    for axis in (0, 1):
        sizes = abs(matrix).max(axis=axis, keepdims=True)
        matrix = matrix / np.where(sizes > 0, sizes, 1)
    return float(np.linalg.cond(matrix, 1))


def _check_square(matrix: np.ndarray) -> None:
    if matrix.ndim != 2 or not matrix.shape[0] == matrix.shape[1] > 0:
        raise CannotFollow("it needs a square matrix")


def _afford_products(shape: Sequence[int], inner: int, count: int = 1) -> None:
    """Entries that are long sums weigh more, so that no single operation outlasts the time."""
    afford(shape, 1 + count * inner / 512)


def weight_of(array: Any) -> int:
    return CELL if getattr(array, "dtype", None) == np.dtype(object) else 1
