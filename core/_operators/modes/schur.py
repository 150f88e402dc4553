"""The Bartels-Stewart solvers, recursive so that matrix products do most of the work."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy.linalg import schur, solve_sylvester
from scipy.linalg.lapack import dtrsyl

from core._arrays import Array

# It takes the quasi-triangular T, γ, σ and R, and overwrites R with −Z.
TriangularSolver: TypeAlias = Callable[[Array, float, Any, Array], None]

_LEAF_SIZE = 32  # LAPACK's own triangular solver is unblocked, and slow beyond this size
_STEIN_LEAF_SIZE = 8  # LAPACK has none for Stein's equation, so a leaf is a Kronecker matrix


class SchurForm:
    """A = U T Uᵀ. Backward stable for any A, defective or not."""

    def __init__(self, A: Array, solve_triangular: TriangularSolver) -> None:
        self._T, self._U = schur(A, check_finite=False)
        self._solve_triangular = solve_triangular

    def solve(self, gamma: float, shift: Any, R: Array) -> Array:
        Z = self._U.T @ R @ self._U
        self._solve_triangular(self._T, gamma, shift, Z)
        Z = self._U @ Z @ self._U.T
        return -0.5 * (Z + Z.T)


def solve_lyapunov(T: Array, gamma: float, shift: Any, R: Array) -> None:
    _lyapunov(T + (gamma - shift) / 2 * np.eye(len(R)), R)


def solve_stein(T: Array, gamma: float, shift: Any, R: Array) -> None:
    _stein(gamma * T, T, shift, R)


def _lyapunov(T: Array, R: Array) -> None:
    """Overwrite R with the Z of T Z + Z Tᵀ = R."""
    if len(T) <= _LEAF_SIZE:
        _sylvester(T, T, R)
        return
    top, end = _halves(T)
    _lyapunov(T[end, end], R[end, end])
    R[top, end] -= T[top, end] @ R[end, end]
    _sylvester(T[top, top], T[end, end], R[top, end])
    R[end, top] = R[top, end].T
    update = T[top, end] @ R[end, top]
    R[top, top] -= update + update.T
    _lyapunov(T[top, top], R[top, top])


def _sylvester(S: Array, T: Array, R: Array) -> None:
    """Overwrite R with the Z of S Z + Z Tᵀ = R."""
    if max(R.shape) <= _LEAF_SIZE and np.iscomplexobj(R):
        R[...] = solve_sylvester(S, T.T, R)
    elif max(R.shape) <= _LEAF_SIZE:
        # info = 1 reports a pivot raised to rounding level. `Splitting` turns singular modes
        # away before this, and the true residual judges whatever comes close.
        Z, scale, info = dtrsyl(S, T, R, tranb="T")
        if info < 0:
            raise np.linalg.LinAlgError(f"dtrsyl refused its argument {-info}")
        R[...] = Z / scale
    elif len(S) < len(T):
        _sylvester(T, S, R.T)
    else:
        top, end = _halves(S)
        _sylvester(S[end, end], T, R[end])
        R[top] -= S[top, end] @ R[end]
        _sylvester(S[top, top], T, R[top])


def _stein(S: Array, T: Array, shift: Any, R: Array) -> None:
    """Overwrite R with the Z of S Z Tᵀ − shift·Z = R."""
    if max(R.shape) <= _STEIN_LEAF_SIZE:
        matrix = (S[:, None, :, None] * T[:, None]).reshape(R.size, -1) - shift * np.eye(R.size)
        try:
            R[...] = np.linalg.solve(matrix, R.ravel()).reshape(R.shape)
        except np.linalg.LinAlgError:
            R[...] = np.inf  # which the driver turns into a status
    elif len(S) < len(T):
        _stein(T, S, shift, R.T)
    else:
        top, end = _halves(S)
        _stein(S[end, end], T, shift, R[end])
        R[top] -= S[top, end] @ R[end] @ T.T
        _stein(S[top, top], T, shift, R[top])


def _halves(T: Array) -> tuple[slice, slice]:
    middle = len(T) // 2
    middle += int(T[middle, middle - 1] != 0)  # never through a complex pair
    return slice(0, middle), slice(middle, None)
