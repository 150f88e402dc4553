"""The operator L+Π."""

from copy import copy
from typing import Any

import numpy as np
from scipy import sparse

from core._arrays import EPS, Array, Matrix, batches, dense, largest, stored
from core._interrupt import checkpoint
from core._lazy import lazy
from core._operators.coordinates import Coordinates, unit_for
from core._operators.modes import Factors, factor
from core._operators.modes.closed_form import tabulated_product
from core._operators.modes.series import Series
from core._operators.sparse_rows import SparseRows

_ALWAYS_DENSE_MODES = 32
_SPARSE_BELOW_DENSITY = 0.15


class Operator:
    """X ↦ (A_i X_i + X_i A_iᵀ + Σ_j γ_ij X_j − σ X_i)_i on symmetric X.

    Its `A`, `gamma` and `shift` σ are the user's divided by `unit`, a power of two.
    """

    def __init__(self, A: Array, gamma: Matrix, unit: float = 1.0) -> None:
        self.A, self.gamma, self.unit = A, gamma, unit
        self.shift = 0.0
        self.shape = A.shape
        self._product = tabulated_product(A)
        self._factors: list[Factors] = []  # one list for all shifted copies

    @classmethod
    def of(cls, A: Array, gamma: Matrix, coordinates: Coordinates) -> "Operator":
        A, gamma = coordinates.dynamics(A), _fastest_format(gamma)
        entries = gamma.data if sparse.issparse(gamma) else gamma
        unit = unit_for(max(largest(stored(A)), largest(entries)))
        if unit != 1:
            A, gamma = np.broadcast_to(stored(A) / unit, A.shape), gamma / unit
        return cls(A, gamma, unit)

    def __call__(self, X: Array) -> Array:
        checkpoint()
        if self._product is not None:
            Z = self._product(X)
            _add_mix(self.gamma, X, Z)
            Z[..., 1, 0] = Z[..., 0, 1]
        else:
            Z = mix(self._half_gamma, X)
            for rows in batches(len(X), X[0].size):
                half = self.A[rows] @ X[rows]
                half += Z[rows]
                np.add(half, half.mT, out=Z[rows])  # symmetric to the last bit
        if self.shift:
            Z -= self.shift * X
        return Z

    def shifted(self, shift: Any) -> "Operator":
        """L+Π − shift·I, which shares this operator's factors. Sweeps take a complex shift."""
        other = copy(self)
        other.shift = shift
        vars(other).pop("series", None)
        return other

    def adjoint(self) -> "Operator":
        return Operator(self.A.mT, _fastest_format(self.gamma.T), self.unit).shifted(self.shift)

    def joined(self) -> "Operator":
        """The same operator on whole matrices, the entries between the blocks included."""
        N, k, b, _ = self.shape
        if k == 1:
            return self
        A = Coordinates(np.arange(k * b).reshape(k, b), None).unpack(stored(self.A))
        return Operator(np.broadcast_to(A[:, None], (N, 1, k * b, k * b)), self.gamma, self.unit)

    def identity(self) -> Array:
        return np.broadcast_to(np.eye(self.shape[-1]), self.shape)

    def rounding(self, X: Array) -> Array:
        """The size, entry by entry, of the rounding error in applying the operator to X."""
        magnitudes = np.broadcast_to(abs(stored(self.A)), self.shape)
        return EPS * Operator(magnitudes, abs(self.gamma)).shifted(-abs(self.shift))(abs(X))

    @property
    def factors(self) -> Factors:
        if not self._factors:
            self._factors.append(factor(self.A))
        return self._factors[0]

    @lazy
    def series(self) -> Series | None:
        """A cheap stand-in for `factors`, unless those are at hand. It also proves L stable."""
        return None if self._factors else Series.of(self.A, self.diagonal)

    @property
    def diagonal(self) -> Array:
        """γ_ii − σ, the part of the coupling that belongs to L."""
        return self._own_rates - self.shift

    @lazy
    def jump_rates(self) -> Array:
        """Σ_j γ_ij over j ≠ i."""
        return np.maximum(self.gamma @ np.ones(len(self.A)) - self._own_rates, 0)

    @lazy
    def _own_rates(self) -> Array:
        return self.gamma.diagonal()

    @lazy
    def _half_gamma(self) -> Matrix:
        return self.gamma / 2

    @lazy
    def dynamics_scale(self) -> float:
        """The size of X ↦ A X + X Aᵀ."""
        return 2 * float(abs(stored(self.A)).sum(axis=-1).max())

    @lazy
    def scale(self) -> float:
        """The size of the operator, which every tolerance on an eigenvalue is relative to."""
        return self.dynamics_scale + float((self.jump_rates + abs(self._own_rates)).max())


def mix(weights: Matrix, X: Array) -> Array:
    """(Σ_j w_ij X_j)_i, as one matrix product."""
    return (weights @ X.reshape(len(X), -1)).reshape(-1, *X.shape[1:])


def _add_mix(weights: Matrix, X: Array, Z: Array) -> None:
    if sparse.issparse(weights):
        rows = SparseRows(weights.indptr, weights.indices, weights.data)
        rows.add_product(X.reshape(len(X), -1), Z.reshape(len(Z), -1))
    else:
        Z += mix(weights, X)


def symmetrised(X: Array) -> Array:
    Z = X + X.mT
    Z *= 0.5
    return Z


def _fastest_format(gamma: Matrix) -> Matrix:
    N = gamma.shape[0]
    filled = gamma.nnz if sparse.issparse(gamma) else np.count_nonzero(gamma)
    if N > _ALWAYS_DENSE_MODES and filled < _SPARSE_BELOW_DENSITY * N * N:
        return sparse.csr_array(gamma)
    return dense(gamma)
