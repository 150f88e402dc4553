"""The array operations that both languages share. Each pays for its result before it makes it.

They have no language's conventions: axes count from 0, and shapes are taken as they come.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy.linalg

from core._files.limits import Budget
from core._files.script.following import CannotFollow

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


def elementwise(budget: Budget, function: Callable[..., Any], *operands: Any) -> Any:
    budget.spend(np.broadcast_shapes(*map(np.shape, operands)))
    return function(*operands)


def filled(budget: Budget, shape: Any, fill_value: Any, dtype: Any = None) -> np.ndarray:
    budget.spend(np.ravel(shape))
    return np.full(shape, fill_value, dtype)


def eye(budget: Budget, rows: int, columns: int, k: int = 0) -> np.ndarray:
    budget.spend([rows, columns])
    return np.eye(rows, columns, k)


def diagonal_matrix(budget: Budget, entries: np.ndarray, k: int = 0) -> np.ndarray:
    budget.spend([entries.size + abs(k)] * 2)
    return np.diag(entries.ravel(), k)


def triangle(function: Callable[..., Any], budget: Budget, m: Any, k: int = 0) -> np.ndarray:
    """`function` is np.triu or np.tril, which spread a vector over a square."""
    budget.spend(np.shape(m) * (2 if np.ndim(m) == 1 else 1))
    return function(m, k)


def linspace(budget: Budget, start: Any, stop: Any, num: int = 50, endpoint: bool = True) -> Any:
    budget.spend([np.size(start), np.size(stop), num])
    return np.linspace(start, stop, num, endpoint)


def concatenate(budget: Budget, parts: Sequence[Any], axis: int) -> np.ndarray:
    budget.spend([sum(map(np.size, parts))])
    return np.concatenate(parts, axis)


def block_diagonal(budget: Budget, parts: Sequence[Any]) -> np.ndarray:
    blocks = [np.atleast_2d(part) for part in parts]
    budget.spend([sum(block.shape[axis] for block in blocks) for axis in (0, 1)])
    return scipy.linalg.block_diag(*blocks)


def kron(budget: Budget, left: Any, right: Any) -> np.ndarray:
    budget.spend([np.size(left), np.size(right)])
    return np.kron(left, right)


def tile(budget: Budget, array: Any, repeats: Sequence[int]) -> np.ndarray:
    budget.spend([np.size(array), *repeats])
    return np.tile(array, repeats)


def product(budget: Budget, left: np.ndarray, right: np.ndarray) -> Any:
    """The matrix product, of stacks too."""
    stacks = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    columns = right.shape[-1:] if right.ndim > 1 else ()
    _spend_on_products(budget, [*stacks, *left.shape[-2:-1], *columns], left.shape[-1])
    return left @ right


def solve(budget: Budget, matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    _check_square(matrix)
    _spend_on_products(budget, [matrix.size + right.size], len(matrix), count=10)
    if not np.isfinite(matrix).all() or not _condition(matrix) < _WORST_CONDITION:
        raise CannotFollow("the matrix is singular, or nearly so")
    return np.linalg.solve(matrix, right)


def inverse(budget: Budget, matrix: np.ndarray) -> np.ndarray:
    _check_square(matrix)
    return solve(budget, matrix, eye(budget, len(matrix), len(matrix)))


def determinant(budget: Budget, a: Any) -> Any:
    _spend_on_products(budget, np.shape(a), min(np.shape(a)[-2:]), count=_PRODUCTS_IN_SVD)
    return np.linalg.det(a)


def norm(budget: Budget, x: Any, *options: Any, **named: Any) -> Any:
    inner = min(np.shape(x)[-2:]) if np.ndim(x) > 1 else 1
    _spend_on_products(budget, np.shape(x), inner, count=_PRODUCTS_IN_SVD)
    return np.linalg.norm(x, *options, **named)


def power(budget: Budget, matrix: np.ndarray, exponent: int) -> np.ndarray:
    _check_square(matrix)
    _spend_on_products(budget, matrix.shape, len(matrix), count=2 * exponent.bit_length())
    return np.linalg.matrix_power(
        inverse(budget, matrix) if exponent < 0 else matrix, abs(exponent)
    )


def expm(budget: Budget, matrix: np.ndarray) -> np.ndarray:
    _check_square(matrix)
    _spend_on_products(budget, matrix.shape, len(matrix), count=_PRODUCTS_IN_EXPM)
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


def _spend_on_products(budget: Budget, shape: Sequence[int], inner: int, count: int = 1) -> None:
    """Long sums are charged as memory, so that no single operation outlasts the time limit."""
    budget.spend(shape, 8 + count * inner // 16)
