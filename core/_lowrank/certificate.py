"""The proof that the abscissa lies below a shift σ, or that it does not: X_i = E + U Y_i Uᵀ.

For X = E alone, (L+Π−σ)(X) = −K_i − δE with K_i = −(A_i + A_iᵀ + (δ − σ)E). Where K_i is not
definite, a few columns P_i make K_i + P_iP_iᵀ so, and the low-rank part solves the equation for
them to within δ. Then (L+Π−σ)(X) ≺ 0, and the abscissa is below σ exactly if all I + Y_i ≻ 0.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from core._arrays import EPS, Array, norm
from core._lazy import lazy
from core._lowrank.basis import Basis
from core._lowrank.inertia import least_eigenvalue_bound, repair
from core._lowrank.solver import lyapunov
from core._problems.sparse_modes import BYTES_PER_ENTRY, SparsePlusLowRank, scaled
from core._solvers.method import Stop

_LEAST_SLACKS = 1e-8, 1e-6, 1e-4  # δ beside the fastest speed; the next if rounding uses it up
_CLEAR = 1e-9  # the least eigenvalue of I + Y beside the largest, below which its sign is in doubt
_COPIES = 4  # of a factor, while its rounding is bounded


class Proof(NamedTuple):
    Y: Array
    least_eigenvalue: float  # of all I + Y_i

    @property
    def is_below(self) -> bool:
        return self.least_eigenvalue > 0


class Prover:
    """It works in level states. Its proofs share one transposed basis."""

    def __init__(self, basis: Basis) -> None:
        self.basis, self._pencils = basis, basis.pencils
        self._E = scaled(self._pencils.mass, self._pencils.masses)
        self.obstacle = ""  # why the last proof failed

    def prove(self, shift: float) -> Proof | None:
        pencils = self._pencils
        pencils.budget.check(_COPIES * BYTES_PER_ENTRY * pencils.fill, "A factorisation")
        self.obstacle = "Rounding errors in the factors are too large."
        for least in _LEAST_SLACKS:
            slack = max(least * pencils.fastest, abs(shift) / 8)
            repairs = []
            for mode in pencils.modes:
                A = scaled(mode.sparse, pencils.masses)
                if not (found := repair(-(A + A.T) - (slack - shift) * self._E)):
                    self.obstacle = (
                        "The energy xᵀEx can grow in too many directions, as it can in a vibrating "
                        "structure."
                    )
                    return None
                repairs.append(found)
            # Forming K has its own rounding, and the rows of the rates sum to zero only nearly.
            error = max(found.error for found in repairs) + self._rounding(slack - shift)
            if (room := slack * self._least_mass) > 2 * error:
                return self._solved(shift, [found.P for found in repairs], room - error)
        return None

    def _solved(self, shift: float, repairs: list[Array], room: float) -> Proof | None:
        basis, pencils, roots = self.basis, self._pencils, np.sqrt(self._pencils.masses)
        columns = [
            np.hstack([roots[:, None] * P, _cover(mode, roots)])
            for P, mode in zip(repairs, pencils.modes, strict=True)
        ]
        if not (width := max(P.shape[1] for P in columns)):
            return Proof(np.zeros((pencils.N, 0, 0)), 1.0)
        B = np.array([np.pad(P, [(0, 0), (0, width - P.shape[1])]) for P in columns])
        self.obstacle = "The equation of the proof could not be solved in low rank."
        with suppress(Stop):
            for found in lyapunov(basis, pencils.rates - shift * np.eye(pencils.N), B):
                if found.estimate > room / 2:
                    continue
                inputs = norm(B / roots[:, None]) ** 2
                rounding = 4 * basis.k * (found.residual.rounding() + EPS * inputs)
                if found.residual.norm(level=True) + rounding / self._least_mass < room:
                    values = np.append(np.linalg.eigvalsh(found.Y) + 1, 1)
                    if abs(values.min()) > _CLEAR * abs(values).max():
                        return Proof(found.Y, float(values.min()))
                    self.obstacle = "The system is too near the stability boundary."
                    break
        return None

    @lazy
    def _least_mass(self) -> float:
        return least_eigenvalue_bound(self._E)

    def _rounding(self, shift: float) -> float:
        pencils = self._pencils
        largest_mass = abs(self._E).sum(axis=1).max()
        columns = max(
            abs(scaled(x.sparse, pencils.masses)).sum(axis=0).max() for x in pencils.modes
        )
        rates = abs(pencils.rates).sum(axis=1).max() * pencils.N
        return 16 * EPS * (pencils.fastest + columns + (abs(shift) + rates) * largest_mass)


def _cover(mode: SparsePlusLowRank, roots: Array) -> Array:
    """Columns W with W Wᵀ ⪰ l rᵀ + r lᵀ, for a closed loop's part of low rank."""
    left, right = (
        np.linalg.norm(side / roots[:, None], axis=0) for side in (mode.left, mode.right)
    )
    acts = left * right > 0
    balance = np.sqrt(right[acts] / left[acts])
    return (mode.left[:, acts] * balance + mode.right[:, acts] / balance) / np.sqrt(2)
