"""The array operations that both languages share. Each asks whether its result may be made.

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
    afford(shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes))
    return function(*operands)


def filled(shape: Any, fill_value: Any, dtype: Any = None) -> np.ndarray:
    afford(np.ravel(shape))
    return np.full(shape, fill_value, dtype)


def eye(rows: int, columns: int, k: int = 0) -> np.ndarray:
    afford([rows, columns])
    return np.eye(rows, columns, k)


def diagonal_matrix(entries: np.ndarray, k: int = 0) -> np.ndarray:
    afford([entries.size + abs(k)] * 2)
    return np.diag(entries.ravel(), k)


def triangle(function: Callable[..., Any], m: Any, k: int = 0) -> np.ndarray:
    """`function` is np.triu or np.tril, which spread a vector over a square."""
    afford(np.shape(m) * (2 if np.ndim(m) == 1 else 1))
    return function(m, k)


def linspace(start: Any, stop: Any, num: int = 50, endpoint: bool = True) -> Any:
    afford([np.size(start), np.size(stop), num])
    return np.linspace(start, stop, num, endpoint)


def concatenate(parts: Sequence[Any], axis: int) -> np.ndarray:
    afford([sum(map(np.size, parts))], weight_of(parts[0]))
    return np.concatenate(parts, axis)


def block_diagonal(parts: Sequence[Any]) -> np.ndarray:
    blocks = [np.atleast_2d(part) for part in parts]
    afford([sum(block.shape[axis] for block in blocks) for axis in (0, 1)])
    return scipy.linalg.block_diag(*blocks)


def kron(left: Any, right: Any) -> np.ndarray:
    afford([np.size(left), np.size(right)])
    return np.kron(left, right)


def tile(array: Any, repeats: Sequence[int]) -> np.ndarray:
    afford([np.size(array), *repeats], weight_of(array))
    return np.tile(array, repeats)


def product(left: np.ndarray, right: np.ndarray) -> Any:
    """The matrix product, of stacks too."""
    stacks = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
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
    return solve(matrix, eye(len(matrix), len(matrix)))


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
