"""What must be added to a sparse symmetric matrix to make it definite, with rounding accounted for.

The computed factors give M = L D Lᵀ, whose signs are known exactly. So all proofs are about M, and
the distance from M to the given matrix is bounded afterwards (Higham, Accuracy and Stability of
Numerical Algorithms, theorem 9.3).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from core._arrays import EPS, Array, Matrix, norm
from core._lowrank.basis import orthonormalising
from core._problems.sparse_modes import unpivoted

MOST_NEGATIVE = 40
_SMOOTHING_STEPS = 8


class Repair(NamedTuple):
    """K + P Pᵀ + error·I is positive definite."""

    P: Array
    error: float


def repair(K: Matrix, most: int = MOST_NEGATIVE) -> Repair | None:
    """None if K has more than `most` negative eigenvalues, or no factors without pivoting."""
    if not (factor := unpivoted(K)):
        return None
    U = factor.U
    if len(negative := np.flatnonzero((D := U.diagonal()) <= 0)) > most or not D.all():
        return None
    L, order = factor.L, factor.perm_r
    rounding = (np.bincount(L.indices).max() + 3) * EPS  # of a sum along a row of L
    error = _distance(L, U, D, rounding)
    if not len(negative):
        return Repair(np.empty((len(D), 0)), error)
    # K is negative on these directions. The smoother they are, the smaller is P.
    Z = _smoothed(K, factor, factor.solve(L[:, negative].toarray()[order]))
    if Z is None:
        return None
    G = np.sqrt(2) * (U @ Z[np.argsort(order)])
    # M + (LG)(LG)ᵀ = L (D + GGᵀ) Lᵀ, which is definite exactly if I + GᵀD⁻¹G ≺ 0.
    doubt = len(D) * EPS * norm(abs(G).T @ abs(G / D[:, None]))
    if not np.linalg.eigvalsh(G.T @ (G / D[:, None])).max() + 1 + doubt < 0:
        return None
    P = L @ G
    slip = rounding * norm(abs(L) @ abs(G))
    return Repair(P[order], error + (2 * norm(P) + slip) * slip)


def least_eigenvalue_bound(E: Matrix) -> float:
    """A proved lower bound for a matrix with a unit diagonal, or 0."""
    if (off_diagonal := abs(E).sum(axis=1).max() - 1) < 0.75:
        return float(1 - off_diagonal) * (1 - 1e-12)
    for shift in (1 / 5, 1 / 50, 1e-3, 1e-5, 1e-8):
        found = repair(E - shift * sparse.eye_array(E.shape[0]), most=0)
        if found and found.error < shift / 2:
            return shift / 2
    return 0.0


def _distance(L: Matrix, U: Matrix, D: Array, rounding: float) -> float:
    """A bound on ‖K − M‖₂, from |K − LU| ≤ rounding·|L||U| and LU − M = L (U − D Lᵀ)."""
    ones, size = np.ones(len(D)), abs(L)
    rest = abs(U - sparse.csr_array(L.T).multiply(D[:, None])) + 2 * rounding * abs(U)
    return float((size @ (rest @ ones)).max())  # K − M is symmetric, so its row sums bound it


def _smoothed(K: Matrix, factor: object, start: Array) -> Array | None:
    """Columns with ZᵀKZ = −I, near the eigenvectors, from a few steps of inverse iteration."""
    count, blocks = start.shape[1], [np.linalg.qr(start)[0]]
    for _ in range(_SMOOTHING_STEPS):
        blocks.append(np.linalg.qr(factor.solve(blocks[-1]))[0])  # type: ignore[attr-defined]
    for space in (np.hstack(blocks[1:]), np.hstack(blocks)):
        for _ in range(2):
            space = space @ orthonormalising(space.T @ space)
        values, vectors = np.linalg.eigh(space.T @ (K @ space))
        if len(values) >= count and values[count - 1] < 0:
            return space @ (vectors[:, :count] / np.sqrt(-values[:count]))
    return None
