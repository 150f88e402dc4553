"""The Jacobi and Gauss-Seidel splittings L+Π = M + K, and the sweep that inverts M."""

import numpy as np

from core._arrays import EPS, Array, stored
from core._interrupt import checkpoint
from core._operators.coupled import Operator
from core._operators.schedule import schedule

# A mode this close to singular, relative to its jump rate, would spoil a preconditioner.
NEARLY_SINGULAR, NEARLY_SINGULAR_IF_DEFECTIVE = 1e-4, 0.3
_BRIEF_SWEEP_ENTRIES = 10_000  # up to here, a sweep is over too soon to be worth interrupting


class SingularMode(ArithmeticError):
    def __init__(self, mode: int) -> None:
        super().__init__(
            f"L is singular: two eigenvalues of A + γ_ii/2·I sum to zero in mode {mode + 1}."
        )


class Splitting:
    """M is L (Jacobi), or L with the part of Π below the diagonal (Gauss-Seidel).

    A mode in which L is within `mend` of singular is shifted to the left in M, and K takes
    the shift back. The sum is still L+Π, so M preconditions the same equation.
    """

    def __init__(
        self, operator: Operator, *, gauss_seidel: bool, mend: float = 0.0, dtype: type = float
    ) -> None:
        N = len(operator.A)
        series = operator.series if dtype is np.float32 else None
        moved = np.zeros(N) if series else mending_shifts(operator, mend)
        gamma = operator.gamma.astype(dtype, copy=False)
        steps, self._rest, self._order = schedule(
            gamma, moved.astype(dtype), gauss_seidel, operator.A[0].size
        )
        order = np.arange(N) if self._order is None else self._order
        self._places = np.argsort(order)
        shifts, spans = (operator.diagonal - moved)[order], [step.rows for step in steps]
        solvers = (series or operator.factors).solvers(order, shifts, spans, dtype)
        self._steps = list(zip(steps, solvers, strict=True))

    def sweep(self, R: Array) -> Array:
        """−M⁻¹ R. It may overwrite R."""
        if self._order is None:
            return self._sweep_in_order(np.ascontiguousarray(R))
        return self._sweep_in_order(R.take(self._order, axis=0))

    def iterate(self, X: Array) -> Array:
        """T X = −M⁻¹ K X, the paper's T_J or T_GS."""
        return self._sweep_in_order(self._rest(X.reshape(len(X), -1)).reshape(X.shape))

    def _sweep_in_order(self, Z: Array) -> Array:
        flat = Z.reshape(len(Z), -1)
        for place, ((rows, gather), solve) in enumerate(self._steps):
            if not place or Z.size > _BRIEF_SWEEP_ENTRIES:
                checkpoint()
            if gather:
                gather(flat)
            Z[rows] = solve(Z[rows])
        return Z if self._order is None else Z.take(self._places, axis=0)


def mending_shifts(operator: Operator, mend: float) -> Array:
    """How far M moves each mode to the left. Raises `SingularMode` if M would be singular."""
    values, diagonal = operator.factors.eigenvalues, operator.diagonal
    reach = 2 * np.broadcast_to(stored(values.real).max(axis=(1, 2)), len(values))
    reach += diagonal.real
    jumps = operator.jump_rates
    near = mend * jumps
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
