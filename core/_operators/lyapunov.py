"""Continuous time: G(X)_i = A_i X_i + X_i A_iᵀ + Σ_j γ_ij X_j."""

from typing import Any, Self

import numpy as np
from scipy import sparse

from core._arrays import Array, ComplexArray, Matrix, batches, largest, stored
from core._interrupt import checkpoint
from core._lazy import lazy
from core._operators import kronecker
from core._operators.coordinates import Coordinates, unit_for
from core._operators.coupled import Operator, fastest_format, mix
from core._operators.modes import Factors, closed_form, schur
from core._operators.modes.eigenbasis import Eigenbasis
from core._operators.modes.protocol import LinearMap
from core._operators.modes.series import Series, cayley_series
from core._operators.sparse_rows import SparseRows


class Lyapunov(Operator):
    boundary = 0.0
    outermost = "LR"
    matrix = staticmethod(kronecker.lyapunov_matrix)

    @classmethod
    def of(cls, A: Array, gamma: Matrix, coordinates: Coordinates) -> Self:
        A, gamma = coordinates.dynamics(A), fastest_format(gamma)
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
                np.add(half, half.mT, out=Z[rows])
        if self.shift:
            Z -= self.shift * X
        return Z

    def adjoint(self) -> Self:
        return self.transposed()

    @staticmethod
    def entry_matrices(p: ComplexArray, q: ComplexArray, gamma: Array) -> ComplexArray:
        return (p + q)[..., None] * np.eye(len(gamma)) + gamma

    @staticmethod
    def pair(p: Any, q: Any, gamma: Any) -> Any:
        return p + q + gamma

    @staticmethod
    def extent(values: Any) -> Any:
        return values.real

    @staticmethod
    def growth_rate(value: float) -> float:
        return value

    @staticmethod
    def growth_factor(value: float) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(value))

    @staticmethod
    def drawn_in(values: ComplexArray, extent: float) -> ComplexArray:
        return np.minimum(values.real, extent) + 1j * values.imag

    def calming(self, mode: int) -> float:
        return max(self.uncoupled[mode] - self.shift, 0) + self.jump_rates[mode]

    @property
    def dynamics_scale(self) -> float:
        return self._sizes[0]

    @property
    def scale(self) -> float:
        return sum(self._sizes)

    def _factored(self) -> Factors:
        if self.shape[-1] <= 2:
            return closed_form.ClosedForm(self.A, self.pair, closed_form.lyapunov_solution)
        return Eigenbasis(self.A, self.pair, schur.solve_lyapunov)

    def _as_series(self) -> Series | None:
        return cayley_series(self.A, self.own_rates - self.shift)

    @lazy
    def _sizes(self) -> tuple[float, float]:
        """Of X ↦ A X + X Aᵀ, and of Γ."""
        dynamics = 2 * float(abs(stored(self.A)).sum(axis=-1).max())
        return dynamics, float((self.jump_rates + abs(self.own_rates)).max())

    @lazy
    def _product(self) -> LinearMap | None:
        return closed_form.tabulated(closed_form.lyapunov_product, self.A)


def _add_mix(weights: Matrix, X: Array, Z: Array) -> None:
    if sparse.issparse(weights):
        rows = SparseRows(weights.indptr, weights.indices, weights.data)
        rows.add_product(X.reshape(len(X), -1), Z.reshape(len(Z), -1))
    else:
        Z += mix(weights, X)
