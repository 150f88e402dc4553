"""Array types, and the few helpers on stacks of matrices that every part needs."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array: TypeAlias = NDArray[np.float64]
ComplexArray: TypeAlias = NDArray[np.complex128]
Indices: TypeAlias = NDArray[np.intp]
Matrix: TypeAlias = Any  # a dense array or a SciPy CSR array

EPS = float(np.finfo(float).eps)
_ENTRIES_IN_CACHE = 2**16

# glibc keeps freed memory up to twice the largest block that it has seen freed. Until it has seen
# one, every temporary goes back to the system, and the page faults add a tenth to a solve.
np.empty(31 * 2**20, np.uint8)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def read_only(matrix: Matrix) -> Matrix:
    """`frozen`, for sparse matrices and for none too."""
    if sparse.issparse(matrix):
        matrix.sum_duplicates()
        for part in (matrix.data, matrix.indices, matrix.indptr):
            frozen(part)
        return matrix
    return None if matrix is None else frozen(matrix)


def dense(matrix: Matrix) -> Array:
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def stored(stack: NDArray[Any]) -> NDArray[Any]:
    """The matrices that a stack really holds: one, if a single matrix serves all modes."""
    return stack[:1] if stack.strides[0] == 0 else stack


def all_equal(stack: Array) -> bool:
    return np.array_equal(stack[0], stack[-1]) and bool((stored(stack) == stack[0]).all())


def distinct(stack: Array) -> tuple[Indices, Array]:
    """For each mode its place among the distinct matrices, and those matrices."""
    held = stored(stack)
    places: dict[bytes, int] = {}
    kind = np.array([places.setdefault(mode.tobytes(), len(places)) for mode in held])
    if len(places) < len(held):
        held = held[np.unique(kind, return_index=True)[1]]
    return np.broadcast_to(kind, len(stack)), held


def reachable(links: Matrix, reached: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """All that the `reached` lead to, where a positive `links[i, j]` leads from j to i."""
    while not np.array_equal(more := reached | (links @ reached > 0), reached):
        reached = more
    return reached


def largest(array: Array) -> float:
    """The largest magnitude, without a temporary copy."""
    return max(float(array.max(initial=0.0)), -float(array.min(initial=0.0)))


def diagonal(stack: Array) -> Array:
    return np.diagonal(stack, axis1=-2, axis2=-1)


def inner(X: Array, Z: Array) -> float:
    return float(np.vdot(X, Z))


def norm(X: Array) -> float:
    return inner(X, X) ** 0.5


def batches(count: int, entries_each: int) -> Iterator[slice]:
    """Runs of items small enough that their temporaries stay in the processor's cache."""
    step = max(1, _ENTRIES_IN_CACHE // entries_each)
    for start in range(0, count, step):
        yield slice(start, min(start + step, count))
