"""The Jacobi and Gauss-Seidel splittings L+Π = M + K, and the sweep that inverts M."""

import numpy as np

from core._arrays import EPS, Array, Indices
from core._interrupt import checkpoint
from core._operators.coupled import Operator
from core._operators.schedule import schedule

# A mode this close to singular, relative to its jump rate, would spoil a preconditioner.
NEARLY_SINGULAR, NEARLY_SINGULAR_IF_DEFECTIVE = 1e-4, 0.3
_BRIEF_SWEEP_ENTRIES = 10_000  # up to here, a sweep is over too soon to be worth interrupting


class SingularMode(ArithmeticError):
    def __init__(self, mode: int) -> None:
        super().__init__(f"L is singular in mode {mode + 1}.")


class Splitting:
    """M is L (Jacobi), or L with the part of Π below the diagonal (Gauss-Seidel).

    Where L is within `near_singular` of singular in a mode, a part of γ_ii moves from M to K. The
    sum is still L+Π, so M preconditions the same equation. `order` is that of a sweep's modes.
    """

    def __init__(
        self,
        operator: Operator,
        *,
        gauss_seidel: bool,
        near_singular: float = 0.0,
        dtype: type = float,
        order: Indices | None = None,
    ) -> None:
        N = len(operator.A)
        series = operator.series if dtype is np.float32 else None
        moved = np.zeros(N) if series else regularising_shifts(operator, near_singular)
        gamma = operator.gamma.astype(dtype, copy=False)
        steps, self._rest, self._order = schedule(
            gamma, moved.astype(dtype), gauss_seidel, operator.A[0].size, order
        )
        order = np.arange(N) if self._order is None else self._order
        self._places = np.argsort(order)
        gammas, spans = (operator.own_rates - moved)[order], [step.rows for step in steps]
        solvers = (series or operator.factors).solvers(order, gammas, operator.shift, spans, dtype)
        self._steps = list(zip(steps, solvers, strict=True))
        self._carriers = operator.carriers(order, spans, dtype)

    def sweep(self, R: Array) -> Array:
        """−M⁻¹ R. It may overwrite R."""
        R = np.ascontiguousarray(R) if self._order is None else R.take(self._order, axis=0)
        if self._carriers:
            return self._sweep_in_order(np.zeros_like(R), R)
        return self._sweep_in_order(R)

    def iterate(self, X: Array) -> Array:
        """T X = −M⁻¹ K X, the paper's T_J or T_GS."""
        return self._sweep_in_order(self._rest(X.reshape(len(X), -1)).reshape(X.shape))

    def _sweep_in_order(self, Z: Array, R: Array | None = None) -> Array:
        """Z holds what joins the sums Σ γ_ij X_j, and R what is added once they are carried."""
        flat = Z.reshape(len(Z), -1)
        for place, ((rows, gather), solve) in enumerate(self._steps):
            if not place or Z.size > _BRIEF_SWEEP_ENTRIES:
                checkpoint()
            if gather:
                gather(flat)
            known = self._carriers[place](Z[rows]) if self._carriers else Z[rows]
            if R is not None:
                known += R[rows]
            Z[rows] = solve(known)
        return Z if self._order is None else Z.take(self._places, axis=0)


def regularising_shifts(operator: Operator, near_singular: float) -> Array:
    """How much of each γ_ii moves to K. Raises `SingularMode` if M would be singular."""
    values, own, shift = operator.factors.eigenvalues, operator.own_rates, operator.shift
    near = near_singular * operator.jump_rates
    moved = np.zeros(len(values))
    # A mode that is stable with room to spare has no eigenvalue near the shift.
    reach = operator.uncoupled - operator.extent(shift)
    for mode in np.flatnonzero(reach >= -near - 8 * EPS * operator.scale).tolist():
        p, q = values[mode, :, :, None], values[mode, :, None, :]
        rounding = 4 * EPS * (operator.pair(abs(p), abs(q), abs(own[mode])) + abs(shift))
        if (abs(operator.pair(p, q, own[mode]) - shift) <= near[mode] + rounding).any():
            if not near[mode]:
                raise SingularMode(mode)
            moved[mode] = operator.calming(mode)
    return moved
