"""The basis V, with VᵀEV = I, and each mode as it is seen from there: H_i = VᵀA_iV."""

import numpy as np

from core._arrays import Array, frozen
from core._interrupt import checkpoint
from core._lowrank.matrix import LowRank
from core._lowrank.pencils import Pencils

_DEPENDENT = 1e-13  # an eigenvalue of the Gram matrix of unit columns, below which one is dropped
_HELD = 1e-14  # the part of a column that may stay outside the basis
_WORK_SPACE = 2.5  # times the basis: its copy as it grows, or the residual


class Basis:
    """If `transposed`, it works with the A_iᵀ, as the observability equation does."""

    def __init__(self, pencils: Pencils, transposed: bool) -> None:
        self.pencils, self.transposed = pencils, transposed
        self.modes = [mode.T if transposed else mode for mode in pencils.modes]
        self.H = np.empty((pencils.N, 0, 0))
        self._rows = np.empty((0, pencils.n))  # Vᵀ, with room to grow
        self._is_symmetric = [
            not (mode.left.size or (mode.sparse != mode.sparse.T).nnz) for mode in self.modes
        ]

    @property
    def k(self) -> int:
        return self.H.shape[-1]

    @property
    def V(self) -> Array:
        return self._rows[: self.k].T

    def padded(self, Y: Array) -> Array:
        """Small matrices from when the basis had fewer columns."""
        return np.pad(Y, [(0, 0), *[(0, self.k - Y.shape[-1])] * 2])

    def low_rank(self, Y: Array) -> LowRank:
        """In the states of the system without E, whose observability Gramian is E X E."""
        V = self.V[:, : Y.shape[-1]]
        return LowRank(frozen(self.pencils.times_mass(V) if self.transposed else V), frozen(Y))

    def include(self, stack: Array) -> None:
        """E⁻¹ times each of these (n, m) matrices then lies in the span, to rounding."""
        Z = self.pencils.over_mass(np.hstack(list(stack[:1] if not stack.strides[0] else stack)))
        Z = Z[:, Z.any(axis=0)]
        Z = Z / abs(Z).max(axis=0, initial=0)
        sizes = np.linalg.norm(Z, axis=0)
        while Z.size and self.extend(Z):
            Z = self._outside(self._outside(Z))
            is_left = np.linalg.norm(Z, axis=0) > _HELD * sizes
            Z, sizes = Z[:, is_left], sizes[is_left]

    def extend(self, Z: Array) -> int:
        """By what is new in these columns. Gives the number that were added."""
        Z = self._orthonormal(self._outside(Z))
        # Columns that shrink again were rounding errors within the span.
        Z = self._orthonormal(self._outside(Z), least_size=1e-3)[:, : self.pencils.n - self.k]
        old, k = self.k, self.k + Z.shape[1]
        if k > len(self._rows):
            self.pencils.budget.check(_WORK_SPACE * 8 * self.pencils.n * k, "The basis")
            rows, self._rows = self._rows, np.empty((min(2 * k, self.pencils.n), self.pencils.n))
            self._rows[:old] = rows[:old]
        self._rows[old:k], grown = Z.T, np.pad(self.H, [(0, 0), *[(0, k - old)] * 2])
        for H, mode, is_symmetric in zip(grown, self.modes, self._is_symmetric, strict=True):
            checkpoint()
            H[:, old:] = self._rows[:k] @ (mode @ Z)
            if is_symmetric:  # exactly so, for the dense solver's quickest way
                H[old:] = H[:, old:].T.copy()
                H[old:, old:] = H[old:, old:] / 2 + H[old:, old:].T / 2
            else:
                H[old:, :old] = (mode.T @ Z).T @ self.V
        self.H = grown  # last, so that a cancelled extension leaves the basis as it was
        return k - old

    def _outside(self, Z: Array) -> Array:
        return Z - self.V @ (self.V.T @ self.pencils.times_mass(Z))

    def _orthonormal(self, Z: Array, least_size: float = 0.0) -> Array:
        return Z @ orthonormalising(Z.T @ self.pencils.times_mass(Z), least_size)


def orthonormalising(gram: Array, least_size: float = 0.0) -> Array:
    """The T with TᵀGT = I, without the columns that depend on others or are below `least_size`."""
    sizes = np.sqrt(abs(gram.diagonal()))
    units = np.divide(1, sizes, out=np.zeros_like(sizes), where=sizes > least_size)
    values, vectors = np.linalg.eigh(units[:, None] * gram * units)
    is_kept = values > max(_DEPENDENT, least_size**2)
    return units[:, None] * vectors[:, is_kept] / np.sqrt(values[is_kept])
