"""Modes solved in single precision by Smith's series Σ_k Cᵏ Q Cᵏᵀ, with no eigenvectors.

Each squaring of C doubles the number of terms, for two more matrix products in a solve. An
eigenbasis needs four in all, but finding it costs as much as a hundred.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from core._arrays import Array, Indices, batches
from core._operators.modes.congruence import congruence
from core._operators.modes.protocol import SINGLE_FROM_STATES, LinearMap
from core._operators.threads import map_on_cores

_WIDEST_CLUSTER = 0.6  # the root mean square of the singular values of M + p, relative to p
_WORST_ERROR = 0.25  # ‖Cᵐ‖²_F, which bounds the error of m terms; below 1, it proves L stable
_TYPICAL_ERROR = 1e-4  # ‖Cᵐ‖²_F / n
_FLOAT32_ROUNDING = 1e-6


class Series:
    """Solvers for the one γ and σ of each mode that they were made with."""

    def __init__(self, first: Array | float, powers: list[Array], tail: float) -> None:
        self._first = first  # F or f, for Q/2 = F R Fᵀ or f R
        self._powers = powers  # C, C², C⁴, …
        self.single_precision_error = 3 * tail + _FLOAT32_ROUNDING

    @classmethod
    def summing(cls, first: Array | float, C: Array, most_squarings: int) -> "Series | None":
        """None unless so many squarings are enough for every mode."""
        b = C.shape[-1]
        powers: list[Array] = []
        with np.errstate(all="ignore"):
            while not (tail := _squares(C).max()) <= min(_WORST_ERROR, _TYPICAL_ERROR * b):
                if len(powers) == most_squarings:
                    return None
                powers.append(C)
                C = C @ C
        return cls(first, powers, float(tail) / b)

    def solvers(
        self, modes: Indices, gammas: Array, shift: float, spans: Sequence[slice], dtype: type
    ) -> list[LinearMap]:
        in_order = np.array_equal(modes, np.arange(len(modes)))
        return [partial(self._sum, span if in_order else modes[span]) for span in spans]

    def _sum(self, rows: slice | Indices, R: Array) -> Array:
        first = self._first
        Z = first * R if isinstance(first, float) else congruence(first[rows], R)
        for power in self._powers:
            Z += congruence(power[rows], Z)
        return Z + Z.mT


def cayley_series(A: Array, shifts: Array) -> Series | None:
    """For M Z + Z Mᵀ + R = 0 with M = A + s/2·I.

    With p > 0 and S = (M − p)⁻¹, C is the Cayley transform I + 2p·S, and Q = 2p·S R Sᵀ. Where the
    eigenvalues of M lie close to −p, as jumps tend to bring about, four terms are enough.
    """
    if not _eigenvectors_are_dear(A):
        return None
    b = A.shape[-1]
    mean = np.trace(A, axis1=-2, axis2=-1) / b
    centre = -(mean + shifts[:, None] / 2)
    if not ((centre > 0) & (_squares(A) / b - mean**2 <= (_WIDEST_CLUSTER * centre) ** 2)).all():
        return None
    first, C = np.empty((2, *A.shape), np.float32)

    def transform(rows: slice) -> None:
        p = centre[rows, :, None, None]
        S = np.linalg.inv(A[rows] - (mean[rows, :, None, None] + 2 * p) * np.eye(b))
        first[rows], C[rows] = np.sqrt(p) * S, np.eye(b) + 2 * p * S

    try:
        map_on_cores(transform, list(batches(len(A), A[0].size)))
    except np.linalg.LinAlgError:
        return None
    return Series.summing(first, C, most_squarings=2)


def smith_series(A: Array, gammas: Array, shift: float) -> Series | None:
    """For γ A Z Aᵀ − σ Z + R = 0, where C = √(γ/σ)·A and Q = R/σ."""
    if not (shift > 0 and _eigenvectors_are_dear(A)):
        return None
    with np.errstate(over="ignore"):
        C: np.ndarray = (np.sqrt(gammas / shift)[:, None, None, None] * A).astype(np.float32)
    return Series.summing(0.5 / float(shift), C, most_squarings=5)


def _eigenvectors_are_dear(A: Array) -> bool:
    """They are cheap for small or symmetric modes, and where most modes are alike."""
    return (
        A.shape[-1] >= SINGLE_FROM_STATES
        and not np.array_equal(A[0], A[0].mT)
        and len({mode.tobytes() for mode in A[:, 0, 0]}) > len(A) / 2
    )


def _squares(A: Array) -> Array:
    return np.einsum("...pq,...pq->...", A, A)
