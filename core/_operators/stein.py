"""Discrete time: G(X)_i = T(X)_i = A_i (Σ_j γ_ij X_j) A_iᵀ, and L+Π = T − I."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Self

import numpy as np

from core._arrays import Array, ComplexArray, Indices, Matrix, batches, largest, stored
from core._errors import InputError
from core._interrupt import checkpoint
from core._lazy import lazy
from core._operators import kronecker
from core._operators.coordinates import Coordinates
from core._operators.coupled import Operator, fastest_format, mix, symmetrised
from core._operators.modes import Factors, closed_form, schur
from core._operators.modes.congruence import congruence
from core._operators.modes.eigenbasis import Eigenbasis
from core._operators.modes.protocol import LinearMap
from core._operators.modes.series import Series, smith_series
from core._operators.schedule import along_the_chain

_LARGEST_GAIN = 1e30  # of a state in one step: the norms and determinants of T must stay finite


class Stein(Operator):
    """A step cannot be rescaled as a unit of time can, so `unit` is always 1."""

    boundary = 1.0
    outermost = "LM"
    matrix = staticmethod(kronecker.stein_matrix)

    @classmethod
    def of(cls, A: Array, gamma: Matrix, coordinates: Coordinates) -> Self:
        A = coordinates.dynamics(A)
        if not (gain := largest(stored(A)) * max(float(gamma.max()), 1) ** 0.5) < _LARGEST_GAIN:
            raise InputError(
                f"A step multiplies a state by about {gain:.0e}, and the limit is "
                f"{_LARGEST_GAIN:.0e}. Check the units of the states."
            )
        return cls(A, fastest_format(gamma))

    def __call__(self, X: Array) -> Array:
        checkpoint()
        Z = self._generate(X)
        if self.shift:
            Z -= X if self.shift == 1 else self.shift * X
        return Z

    def adjoint(self) -> Operator:
        return _Adjoint(self.A.mT, fastest_format(self.gamma.T)).shifted(self.shift)

    @staticmethod
    def entry_matrices(p: ComplexArray, q: ComplexArray, gamma: Array) -> ComplexArray:
        return (p * q)[..., None] * gamma

    @staticmethod
    def pair(p: Any, q: Any, gamma: Any) -> Any:
        return p * q * gamma

    @staticmethod
    def extent(values: Any) -> Any:
        return abs(values)

    @staticmethod
    def growth_rate(value: float) -> float:
        return float(np.log(value)) if value > 0 else -np.inf

    @staticmethod
    def growth_factor(value: float) -> float:
        return max(value, 0.0)

    @staticmethod
    def drawn_in(values: ComplexArray, extent: float) -> ComplexArray:
        return np.where(abs(values) > extent, max(extent, 0) * np.sign(values), values)

    def calming(self, mode: int) -> float:
        excess = max(self.uncoupled[mode] / self.shift, 1) * (1 + self.jump_rates[mode])
        return self.own_rates[mode] * (1 - 1 / excess)

    @property
    def dynamics_scale(self) -> float:
        return self._size

    @property
    def scale(self) -> float:
        return self._size + abs(self.shift)

    def carriers(self, modes: Indices, spans: Sequence[slice], dtype: type) -> list[LinearMap]:
        A = self.A if len(stored(self.A)) == 1 else self.A[modes]
        if self.shape[-1] == 2:
            return closed_form.by_tables(closed_form.stein_product, A, np.zeros(len(A)), spans)
        real = np.finfo(dtype).dtype
        return [partial(congruence, stored(A[span]).astype(real, copy=False)) for span in spans]

    def sweep_order(self) -> Indices | None:
        return along_the_chain(self.gamma)

    def _factored(self) -> Factors:
        if self.shape[-1] <= 2:
            return closed_form.ClosedForm(self.A, self.pair, closed_form.stein_solution)
        return Eigenbasis(self.A, self.pair, schur.solve_stein)

    def _as_series(self) -> Series | None:
        return smith_series(self.A, self.own_rates, self.shift)

    def _generate(self, X: Array) -> Array:
        if self._product is not None:
            return self._product(mix(self.gamma, X))
        Z = mix(self._half_gamma, X)
        for rows in batches(len(X), X[0].size):
            half = congruence(self.A[rows], Z[rows])
            np.add(half, half.mT, out=Z[rows])
        return Z

    @lazy
    def _size(self) -> float:
        gains = abs(stored(self.A)).sum(axis=-1).max(axis=(1, 2))
        return float((gains**2 * (self.jump_rates + self.own_rates)).max())

    @lazy
    def _product(self) -> LinearMap | None:
        return closed_form.tabulated(closed_form.stein_product, self.A)


class _Adjoint(Stein):
    """Σ_j γ_ij A_j X_j A_jᵀ, with the sum outside. It can be applied, but not swept."""

    matrix = staticmethod(partial(kronecker.stein_matrix, sum_outside=True))

    def _generate(self, X: Array) -> Array:
        return symmetrised(mix(self.gamma, congruence(self.A, X)))
