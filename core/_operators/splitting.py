"""The Jacobi and Gauss-Seidel splittings L+Π = M + K, and the sweep that inverts M."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from core._arrays import EPS, Array, Indices, Matrix, Rows, batches, stored
from core._interrupt import checkpoint
from core._operators.coupled import Operator, mix
from core._operators.modes.protocol import LinearMap

# A mode this close to singular, relative to its jump rate, would spoil a preconditioner.
_NEARLY_SINGULAR = 1e-4
_DENSE_WORK = 3_000_000  # operations in a sweep that cost less than the calls to sparse products


class SingularMode(ArithmeticError):
    def __init__(self, mode: int) -> None:
        super().__init__(
            f"L is singular: two eigenvalues of A + γ_ii/2·I sum to zero in mode {mode + 1}."
        )


class _Step(NamedTuple):
    rows: slice  # modes that do not depend on one another
    weights: Matrix | None  # their coupling to the modes `sources`, which are solved already
    sources: slice
    solve: LinearMap | None  # None in a step that only gathers the coupling


class Splitting:
    """M is L (Jacobi), or L with the part of Π below the diagonal (Gauss-Seidel).

    With `mend`, a mode in which L is nearly singular is shifted to the left in M, and K takes
    the shift back. The sum is still L+Π, so M preconditions the same equation.
    """

    def __init__(
        self, operator: Operator, *, gauss_seidel: bool, mend: bool = False, dtype: type = float
    ) -> None:
        self._operator, self._dtype = operator, dtype
        moved = _mending_shifts(operator, mend)
        self._shifts = operator.diagonal - moved
        self._order: Indices | None = None  # of the modes in the steps, if not their own
        gamma, moved = operator.gamma.astype(dtype, copy=False), moved.astype(dtype)
        if sparse.issparse(gamma):
            lower, self._rest = _sparse_parts(gamma, moved, gauss_seidel)
            self._steps = list(self._sparse_steps(lower) if gauss_seidel else self._jacobi_steps())
        else:
            self._rest = np.triu(gamma) if gauss_seidel else gamma.copy()
            np.fill_diagonal(self._rest, moved)
            self._steps = list(self._dense_steps(gamma) if gauss_seidel else self._jacobi_steps())

    def sweep(self, R: Array) -> Array:
        """−M⁻¹ R, in place."""
        Z = R if self._order is None else R[self._order]
        flat = Z.reshape(len(Z), -1)
        for rows, weights, sources, solve in self._steps:
            checkpoint()
            if weights is not None:
                flat[rows] += weights @ flat[sources]
            if solve is not None:
                Z[rows] = solve(Z[rows])
        if self._order is not None:
            R[self._order] = Z
        return R

    def iterate(self, X: Array) -> Array:
        """T X = −M⁻¹ K X, the paper's T_J or T_GS."""
        return self.sweep(mix(self._rest, X))

    def _solver(self, rows: Rows) -> LinearMap:
        checkpoint()
        return self._operator.factors.solver(rows, self._shifts[rows], self._dtype)

    def _batches(self, count: int) -> Iterator[slice]:
        return batches(count, self._operator.A[0].size)

    def _jacobi_steps(self) -> Iterator[_Step]:
        for rows in self._batches(len(self._shifts)):
            yield _Step(rows, None, rows, self._solver(rows))

    def _dense_steps(self, gamma: Array) -> Iterator[_Step]:
        """By panels of modes: one product brings in all earlier panels, reading them only once."""
        N = len(gamma)
        width = max(8, round(N**0.5))
        for start in range(0, N, width):
            panel, earlier = slice(start, min(start + width, N)), slice(0, start)
            if start:
                yield _Step(panel, gamma[panel, earlier], earlier, None)
            for mode in range(panel.start, panel.stop):
                row, before = slice(mode, mode + 1), slice(start, mode)
                weights = gamma[row, before] if mode > start else None
                yield _Step(row, weights, before, self._solver(row))

    def _sparse_steps(self, lower: Matrix) -> Iterator[_Step]:
        """By levels of the dependency graph, which gives the iterates of the order 1, …, N."""
        level = _levels(lower)
        self._order = order = np.argsort(level, kind="stable")
        lower = lower[order]
        lower = sparse.csr_array(
            (lower.data, np.argsort(order)[lower.indices], lower.indptr), lower.shape
        )
        if lower.shape[0] ** 2 * self._operator.A[0].size <= _DENSE_WORK:
            lower = lower.toarray()
        first = 0
        for count in np.bincount(level).tolist():
            for part in self._batches(count):
                span = slice(first + part.start, first + part.stop)
                weights = _earlier(lower, span, first) if first else None
                yield _Step(span, weights, slice(first), self._solver(order[span]))
            first += count


def _sparse_parts(gamma: Matrix, moved: Array, gauss_seidel: bool) -> tuple[Matrix, Matrix]:
    """The part of Γ below the diagonal, and the weights of K."""
    rows = np.repeat(np.arange(len(moved)), np.diff(gamma.indptr))

    def part(kept: np.ndarray) -> Matrix:
        starts = np.concatenate([[0], np.cumsum(kept)])[gamma.indptr]
        return sparse.csr_array((gamma.data[kept], gamma.indices[kept], starts), gamma.shape)

    rest = part(gamma.indices > rows if gauss_seidel else gamma.indices != rows)
    return part(gamma.indices < rows), rest + sparse.diags_array(moved) if moved.any() else rest


def _earlier(matrix: Matrix, span: slice, columns: int) -> Matrix:
    """matrix[span, :columns], where the other columns are zero; SciPy's slicing is slower."""
    if not sparse.issparse(matrix):
        return matrix[span, :columns]
    starts = matrix.indptr[span.start : span.stop + 1]
    held = slice(starts[0], starts[-1])
    shape = (len(starts) - 1, columns)
    return sparse.csr_array((matrix.data[held], matrix.indices[held], starts - starts[0]), shape)


def _levels(lower: Matrix) -> Indices:
    """For each mode, the length of the longest chain of earlier modes that it waits for."""
    starts, sources = lower.indptr.tolist(), lower.indices.tolist()
    level: list[int] = []
    for start, stop in pairwise(starts):
        level.append(1 + max(map(level.__getitem__, sources[start:stop]), default=-1))
    return np.array(level)


def _mending_shifts(operator: Operator, mend: bool) -> Array:
    """How far M moves each mode to the left. Raises `SingularMode` if M would be singular."""
    values, diagonal = operator.factors.eigenvalues, operator.diagonal
    reach = 2 * np.broadcast_to(stored(values.real).max(axis=(1, 2)), len(values)) + diagonal
    jumps = operator.jump_rates
    near = _NEARLY_SINGULAR * jumps if mend else np.zeros(len(values))
    moved = np.zeros(len(values))
    # A mode that is stable with room to spare has no sum of eigenvalues near zero.
    for mode in np.flatnonzero(reach >= -near - 8 * EPS * operator.scale):
        p, q = values[mode, :, :, None], values[mode, :, None, :]
        rounding = 4 * EPS * (abs(p) + abs(q) + abs(diagonal[mode]))
        if (abs(p + q + diagonal[mode]) <= near[mode] + rounding).any():
            if not near[mode]:
                raise SingularMode(int(mode))
            moved[mode] = max(reach[mode], 0) + jumps[mode]
    return moved
