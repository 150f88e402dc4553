"""What X_i = V Y_i Vᵀ leaves of its equation, without forming an n×n matrix.

With U = EV and the small equation's residual r_i, the large one's is R_i = F_i Uᵀ + U F_iᵀ, where
F_i = A_i V Y_i − U (H_i Y_i − r_i / 2). Forming F_i costs n·k², so most steps only sketch it.
"""

from typing import NamedTuple

import numpy as np

from core._arrays import EPS, Array, norm
from core._interrupt import checkpoint
from core._lowrank.basis import Basis, orthonormalising

_PROBES = 4  # that measure what a sketch has missed
_ENTRIES_AT_ONCE = 2**24  # of a temporary


class Sketch(NamedTuple):
    """F ≈ Q T, with orthonormal columns in Q."""

    Q: Array
    T: Array


class Residual:
    def __init__(self, basis: Basis, Y: Array, r: Array) -> None:
        self.basis, self.Y, self._r = basis, Y, r
        self._HY = basis.H @ Y

    def sketched(self, width: int) -> tuple[list[Sketch], float]:
        """Each mode's part outside the basis, and an estimate of the norm, both in level states."""
        basis, pencils, sketches = self.basis, self.basis.pencils, []
        V, square = basis.V, norm(self._r) ** 2
        omega = np.random.default_rng(basis.k).standard_normal((basis.k, width + _PROBES))
        for mode, Y, HY in zip(basis.modes, self.Y, self._HY, strict=True):
            checkpoint()
            left, right = np.hsplit(V @ np.hstack([Y @ omega, HY @ omega]), 2)  # one pass over V
            Z, probes = np.hsplit(pencils.level(mode @ left - pencils.times_mass(right)), [width])
            Q = Z @ orthonormalising(Z.T @ Z)
            tested = pencils.level(Q)
            left, right = np.vsplit(
                np.hstack([mode.T @ tested, pencils.times_mass(tested)]).T @ V, 2
            )
            sketches.append(Sketch(Q, T := left @ Y - right @ HY))
            square += 2 * (norm(T) ** 2 + norm(probes - Q @ (Q.T @ probes)) ** 2 / _PROBES)
        return sketches, float(np.sqrt(square))

    def norm(self, level: bool = False) -> float:
        """The Frobenius norm over all modes, in the user's states or in level ones."""
        pencils, k = self.basis.pencils, self.Y.shape[-1]
        in_units = pencils.level if level else lambda x: x
        V, step, square = self.basis.V[:, :k], 1 + _ENTRIES_AT_ONCE // pencils.n, 0.0
        U = in_units(pencils.times_mass(V))
        for mode, Y, HY, r in zip(self.basis.modes, self.Y, self._HY, self._r, strict=True):
            parts = (slice(start, start + step) for start in range(0, k, step))
            F = (in_units(mode @ (V @ Y[:, at])) - U @ (HY - r / 2)[:, at] for at in parts)
            checkpoint()
            if pencils.E is None:  # then UᵀU = I and UᵀF = r/2, and F need not be held whole
                square += 2 * sum(norm(columns) ** 2 for columns in F) + norm(r) ** 2 / 2
            else:
                cross = U.T @ (whole := np.hstack([U[:, :0], *F]))
                square += 2 * np.vdot(whole.T @ whole, U.T @ U) + 2 * np.vdot(cross, cross.T)
        return float(np.sqrt(max(square, 0)))

    def rounding(self) -> float:
        """About the least norm that floats can show, in level states."""
        pencils = self.basis.pencils
        return EPS * (pencils.fastest + abs(pencils.rates).max()) * norm(self.Y)
