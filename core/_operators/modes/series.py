"""Modes whose eigenvalues cluster, solved in single precision without finding them.

With M = A + s/2·I, p > 0, S = (M − p)⁻¹ and the Cayley transform C = I + 2p·S, the solution of
M Z + Z Mᵀ + R = 0 is Smith's series Z = 2p Σ_k Cᵏ S R Sᵀ Cᵏᵀ. Where the eigenvalues of M lie close
to −p, as jumps tend to bring about, four terms are as good as float32. They take six matrix
products against an eigenbasis's four, but one inverse costs a tenth of the eigenvectors.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from core._arrays import Array, Indices, batches
from core._operators.modes.congruence import congruence
from core._operators.modes.protocol import SINGLE_FROM_STATES, LinearMap
from core._operators.threads import map_on_cores

_WIDEST_CLUSTER = 0.6  # the root mean square of the singular values of M + p, relative to p
_WORST_ERROR = 0.25  # ‖C⁴‖²_F, which bounds the relative error; below 1, it proves M stable
_TYPICAL_ERROR = 1e-4  # ‖C⁴‖²_F / n
_ROUNDING = 1e-6


class Series:
    """Solvers for the one shift of each mode that they were made with."""

    def __init__(self, powers: np.ndarray, error: float) -> None:
        self._powers = powers  # √p·S, C and C², shaped (3, N, k, b, b)
        self.single_precision_error = error

    @classmethod
    def of(cls, A: Array, shifts: Array) -> "Series | None":
        """None unless four terms are enough for every mode, and eigenvectors would cost more."""
        b = A.shape[-1]
        if b < SINGLE_FROM_STATES or np.array_equal(A[0], A[0].mT):
            return None
        mean = np.trace(A, axis1=-2, axis2=-1) / b
        if len({mode.tobytes() for mode in A[:, 0, 0]}) <= len(A) / 2:  # shared eigenvectors
            return None
        centre = -(mean + shifts[:, None] / 2)
        spread = np.einsum("...pq,...pq->...", A, A) / b - mean**2
        if not ((centre > 0) & (spread <= (_WIDEST_CLUSTER * centre) ** 2)).all():
            return None
        powers, errors = np.empty((3, *A.shape), np.float32), np.empty(A.shape[:2])

        def expand(rows: slice) -> None:
            p = centre[rows, :, None, None]
            shifted = A[rows] - (mean[rows, :, None, None] + 2 * p) * np.eye(b)
            S = np.linalg.inv(shifted)
            powers[0, rows], powers[1, rows] = np.sqrt(p) * S, np.eye(b) + 2 * p * S
            square = np.matmul(powers[1, rows], powers[1, rows], out=powers[2, rows])
            with np.errstate(all="ignore"):
                errors[rows] = np.square(square @ square).sum(axis=(-2, -1))

        try:
            map_on_cores(expand, list(batches(len(A), A[0].size)))
        except np.linalg.LinAlgError:
            return None
        if not errors.max() <= min(_WORST_ERROR, _TYPICAL_ERROR * b):
            return None
        return cls(powers, 3 * errors.max() / b + _ROUNDING)

    def solvers(
        self, modes: Indices, shifts: Array, spans: Sequence[slice], dtype: type
    ) -> list[LinearMap]:
        in_order = np.array_equal(modes, np.arange(len(modes)))
        powers = self._powers if in_order else self._powers[:, modes]
        return [partial(_sum, *powers[:, span]) for span in spans]


def _sum(S: Array, C: Array, C_squared: Array, R: Array) -> Array:
    Z = congruence(S, R)
    Z += congruence(C, Z)
    Z += congruence(C_squared, Z)
    return Z + Z.mT
