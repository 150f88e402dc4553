"""Sparse matrices: the checks on them, their sums with a few columns, and their factorisation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import SuperLU, splu

from core._arrays import EPS, Array, Matrix, read_only
from core._errors import InputError
from core._interrupt import checkpoint
from core._memory import Budget
from core._problems.chain import real_sparse
from core._problems.numbers import real_array, shape_text

BYTES_PER_ENTRY = 13  # of a factor: a float, its row, and its share of the pointers
_LEAST_MASS = 1e-12  # an eigenvalue of E, once its diagonal is 1, below which it counts as singular


@dataclass(frozen=True, eq=False)
class SparsePlusLowRank:
    """sparse + left @ right.T, as the modes of a closed loop are."""

    sparse: Matrix
    left: Array
    right: Array

    __array_ufunc__ = None  # so that an array's @ leaves the product to this class

    @classmethod
    def of(cls, mode: Any) -> "SparsePlusLowRank":
        return mode if isinstance(mode, cls) else cls(mode, *np.empty((2, mode.shape[0], 0)))

    @property
    def shape(self) -> tuple[int, int]:
        return self.sparse.shape

    @property
    def T(self) -> "SparsePlusLowRank":
        return SparsePlusLowRank(self.sparse.T, self.right, self.left)

    def __matmul__(self, x: Array) -> Array:
        product = self.sparse @ x
        return product + self.left @ (self.right.T @ x) if self.left.size else product

    def __rmatmul__(self, x: Array) -> Array:
        return (self.T @ x.T).T

    def toarray(self) -> Array:
        return self.sparse.toarray() + self.left @ self.right.T


def sparse_modes(value: Any, N: int, chain: str) -> tuple[Any, ...]:
    """The A_i, from a list of matrices or one for all modes."""
    if len(shape := shape_of(value)) != 3:
        return (_square("A", value),) * N
    if shape[0] != N:
        raise InputError(f"A has {shape[0]} modes, but {chain} is {N}×{N}. Give one for each row.")
    modes = tuple(_square(f"A, mode {i + 1}", value[i]) for i in range(N))
    for i, mode in enumerate(modes):
        if mode.shape != modes[0].shape:
            raise InputError(
                f"A, mode {i + 1} has size {shape_text(mode.shape)}, but mode 1 has size "
                f"{shape_text(modes[0].shape)}. All must have the same size."
            )
    return modes


def shape_of(value: Any) -> tuple[int, ...]:
    """Also of a list of sparse matrices. A list's first item speaks for the others."""
    if isinstance(value, list | tuple):
        return len(value), *(shape_of(value[0]) if value else ())
    return tuple(getattr(value, "shape", ()))


def mass_matrix(value: Any, n: int, name: str = "E") -> Matrix:
    """Symmetric up to rounding, made exactly so, and positive definite."""
    if isinstance(value, Sequence) and any(map(sparse.issparse, value)):
        raise InputError(f"{name} must be one matrix, which all modes share.")
    if (E := _square(name, value)).shape != (n, n):
        raise InputError(f"{name} must be {n}×{n}, as A is, but it is {shape_text(E.shape)}.")
    if (diagonal := E.diagonal()).min() <= 0:
        at, negative = diagonal.argmin() + 1, diagonal.max() < 0
        raise InputError(
            f"{name} must be positive definite, but its diagonal entry {at} is {diagonal.min():g}. "
            + (f"Change the signs of {name}, A and B." if negative else "Eliminate that state.")
        )
    if abs(scaled(E - E.T, diagonal)).max() > 1e4 * EPS:
        raise InputError(f"{name} must be symmetric, and it is not. Use {name}⁻¹A and {name}⁻¹B.")
    E = sparse.csr_array(E / 2 + E.T / 2)
    if E.nnz > n:
        Budget().check(BYTES_PER_ENTRY * estimated_fill(E), "A factorisation")
        factor = unpivoted(scaled(E, diagonal) - _LEAST_MASS * sparse.eye_array(n))
        if factor is None or factor.U.diagonal().min() <= 0:
            raise InputError(f"{name} must be positive definite, but it is singular or indefinite.")
    return read_only(E)


def scaled(matrix: Matrix, diagonal: Array) -> Matrix:
    """In the units in which a matrix with this diagonal has ones there."""
    units = sparse.diags_array(diagonal**-0.5)
    return units @ matrix @ units


def factored(matrix: Matrix, pivoting: float = 0.01) -> SuperLU | None:
    """None if it is singular. Without relax=1, some meshes take a hundred times as long."""
    checkpoint()
    options = {"SymmetricMode": True, "Equil": False}
    try:
        return splu(sparse.csc_array(matrix), "MMD_AT_PLUS_A", pivoting, relax=1, options=options)
    except RuntimeError:
        return None


def unpivoted(symmetric: Matrix) -> SuperLU | None:
    """With U = D Lᵀ up to rounding, so that D has the signs of the eigenvalues."""
    factor = factored(symmetric, pivoting=0)
    return factor if factor and np.array_equal(factor.perm_r, factor.perm_c) else None


def estimated_fill(matrix: Matrix) -> float:
    """The entries of L and U, from the width of the graph. The constants fit 2-D and 3-D meshes."""
    n = matrix.shape[0]
    if n < 2000:
        return float(n * n)
    graph = sparse.csr_array(abs(matrix) + abs(matrix.T) + sparse.eye_array(n))
    place = np.argsort(reverse_cuthill_mckee(graph, symmetric_mode=True))
    widths = place - np.minimum.reduceat(place[graph.indices], graph.indptr[:-1])
    as_a_mesh = 3 * np.log2(n) * np.sqrt(n * graph.nnz / 5) + 30.0 * float(widths.max()) ** 2
    return float(min(2.0 * widths.sum() + n, as_a_mesh))


def _square(name: str, value: Any) -> Any:
    if isinstance(value, SparsePlusLowRank):
        return value
    if not sparse.issparse(value):
        value = np.atleast_2d(real_array(name, value)[0])
    if value.ndim != 2 or value.shape[0] != value.shape[1] or not value.shape[0]:
        raise InputError(f"{name} must be a square matrix, but it is {shape_text(value.shape)}.")
    return read_only(real_sparse(name, value)[0])
