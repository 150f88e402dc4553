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
        self._inside = basis.H @ Y - r / 2

    def sketched(self, width: int) -> tuple[list[Sketch], float]:
        """Each mode's part outside the basis, and an estimate of the whole norm."""
        basis, pencils, sketches = self.basis, self.basis.pencils, []
        V, square = basis.V, norm(self._r) ** 2
        omega = np.random.default_rng(basis.k).standard_normal((basis.k, width + _PROBES))
        for i, mode in enumerate(basis.modes):
            checkpoint()
            # One pass over V serves both terms of F.
            HY = self._inside[i] + self._r[i] / 2
            both = V @ np.hstack([self.Y[i] @ omega, HY @ omega])
            Z = mode @ both[:, : omega.shape[1]] - pencils.times_mass(both[:, omega.shape[1] :])
            Z, probes = Z[:, :width], Z[:, width:]
            Q = Z @ orthonormalising(Z.T @ Z)
            seen = np.hstack([mode.T @ Q, pencils.times_mass(Q)]).T @ V
            T = seen[: Q.shape[1]] @ self.Y[i] - seen[Q.shape[1] :] @ HY
            sketches.append(Sketch(Q, T))
            square += 2 * (norm(T) ** 2 + norm(probes - Q @ (Q.T @ probes)) ** 2 / _PROBES)
        return sketches, float(np.sqrt(square * pencils.masses.mean()))

    def norm(self, weights: Array | None = None) -> float:
        """The Frobenius norm over all modes of W R W, for W = diag(weights)."""
        pencils, k = self.basis.pencils, self.basis.k
        is_plain = pencils.E is None and weights is None
        U = self.basis.V if is_plain else pencils.times_mass(self.basis.V)
        U = U if weights is None else weights[:, None] * U
        gram, square = np.eye(k) if is_plain else U.T @ U, 0.0
        V, F, step = self.basis.V, np.empty((pencils.n, k)), 1 + _ENTRIES_AT_ONCE // pencils.n
        for i, mode in enumerate(self.basis.modes):
            for start in range(0, k, step):
                checkpoint()
                part = slice(start, start + step)
                F[:, part] = mode @ (V @ self.Y[i, :, part])
                F[:, part] -= pencils.times_mass(V @ self._inside[i, :, part])
            if is_plain:  # then UᵀF = r/2
                square += 2 * norm(F) ** 2 + norm(self._r[i]) ** 2 / 2
                continue
            F *= 1.0 if weights is None else weights[:, None]
            cross = U.T @ F
            square += 2 * np.vdot(F.T @ F, gram) + 2 * np.vdot(cross, cross.T)
        return float(np.sqrt(max(square, 0)))

    def rounding(self) -> float:
        """About the least norm that floats can show, in states whose masses are 1."""
        pencils = self.basis.pencils
        return EPS * (pencils.fastest + abs(pencils.rates).max()) * norm(self.Y)
