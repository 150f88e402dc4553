"""An equation as the methods see it."""

from dataclasses import dataclass

import numpy as np

from core._arrays import Array, largest, norm, stored
from core._lazy import lazy
from core._operators import operator_type
from core._operators.coordinates import Coordinates, unit_for
from core._operators.coupled import Operator
from core._problems import Equation


@dataclass
class Workspace:
    """(L+Π)(X) = −Y in working coordinates, with a count of the operator's applications."""

    operator: Operator
    Y: Array
    start: Array | None = None
    weights: Array | None = None  # take a residual back to the user's units of state
    unit: float = 1.0  # the factor by which Y, and so each residual, has been divided
    applications: int = 0
    preconditioner: str | None = None  # the one in use
    # The last X that `measure` saw and its residual, kept in case the method asks for it too.
    _measured: tuple[Array, Array] | None = None

    @classmethod
    def of(cls, equation: Equation, x0: Array | None, coordinates: Coordinates) -> "Workspace":
        operator = operator_type(equation).of(equation.A, equation.gamma, coordinates)
        Y = coordinates.pack(equation.Y)
        unit = unit_for(largest(stored(Y)))
        work = cls(operator, Y if unit == 1 else Y / unit, None, coordinates.weights, unit)
        if x0 is not None and work.Y_norm:
            work.start = coordinates.pack(x0) / work.X_unit
        return work

    @property
    def X_unit(self) -> float:
        return self.unit / self.operator.unit

    @lazy
    def Y_norm(self) -> float:
        return self.norm(self.Y)

    def norm(self, R: Array) -> float:
        return norm(R if self.weights is None else R * self.weights)

    def first(self) -> tuple[Array, Array]:
        """The starting point and its residual."""
        if self.start is None:
            return np.zeros(self.Y.shape), self.Y.copy()
        return self.start, self.residual(self.start)

    def apply(self, X: Array) -> Array:
        self.applications += 1
        return self.operator(X)

    def apply_adjoint(self, X: Array) -> Array:
        self.applications += 1
        return self._adjoint(X)

    def residual(self, X: Array) -> Array:
        """(L+Π)(X) + Y."""
        self.applications += 1
        measured, self._measured = self._measured, None
        return measured[1] if measured and measured[0] is X else self._residual(X)

    def measure(self, X: Array) -> float:
        """The norm of the true residual, which is not counted as a method's work."""
        self._measured = None  # free it first
        self._measured = X, self._residual(X)
        return self.norm(self._measured[1])

    def rounding(self, X: Array) -> float:
        """The norm below which the residual of X is rounding error."""
        return self.norm(self.operator.rounding(X))

    def _residual(self, X: Array) -> Array:
        R = self.operator(X)
        R += self.Y
        return R

    @lazy
    def _adjoint(self) -> Operator:
        return self.operator.adjoint()
