"""The paper's Problem 4.1, to minimise f(X) = ‖(L+Π)(X) + Y‖², which three methods share."""

from dataclasses import dataclass
from typing import NamedTuple

from core._arrays import Array, inner, norm
from core._problems.numbers import number
from core._solvers.method import Iterate, Method, Stop
from core._solvers.result import Status
from core._solvers.workspace import Workspace

_REFRESH_EVERY = 50  # steps, after which an updated residual has drifted from the true one


class Line(NamedTuple):
    """f along a line, exactly: f(X + t·d) = f(X) + slope·t + curvature·t²."""

    direction: Array
    image: Array  # (L+Π)(d)
    slope: float
    curvature: float

    @property
    def minimiser(self) -> float:
        return -self.slope / (2 * self.curvature)

    def change(self, t: float) -> float:
        return t * (self.slope + t * self.curvature)

    def derivative(self, t: float) -> float:
        return self.slope + 2 * t * self.curvature


class Point:
    """X with its residual R, f(X) = ‖R‖² and grad f(X) = 2 (L+Π)*(R)."""

    def __init__(self, work: Workspace, X: Array, R: Array, age: int = 0) -> None:
        self.work, self.X, self.R, self._age = work, X, R, age
        self.value = inner(R, R)
        self.gradient = 2 * work.apply_adjoint(R)

    def hessian(self, direction: Array) -> Array:
        return 2 * self.work.apply_adjoint(self.work.apply(direction))

    def line(self, direction: Array) -> Line:
        """One application of the operator, after which any number of trial steps are free."""
        image = self.work.apply(direction)
        line = Line(direction, image, inner(self.gradient, direction), inner(image, image))
        if not (line.slope < 0 and line.curvature > 0):
            raise Stop(Status.STALLED)
        return line

    def moved(self, line: Line, t: float) -> "Point":
        X = self.X + t * line.direction
        if self._age == _REFRESH_EVERY:
            return Point(self.work, X, self.work.residual(X))
        return Point(self.work, X, self.R + t * line.image, self._age + 1)

    def iterate(self, k: int) -> Iterate:
        return Iterate(self.X, k, self.value**0.5, exact=self._age == 0)


@dataclass(frozen=True, kw_only=True)
class LeastSquaresMethod(Method):
    """`gradient_tol=1e-5` with `tol=0` and the default 30000 iterations is the paper's stop."""

    default_iterations = 30_000
    balances_states = False  # other units would be another f

    gradient_tol: float | None = None

    def _check_positive(self, *options: str) -> None:
        for option in options:
            if getattr(self, option) is not None:
                number(option, getattr(self, option), 0)

    def _check_gradient(self, point: Point) -> None:
        size, work = norm(point.gradient), point.work
        if self.gradient_tol and size * work.unit * work.operator.unit < self.gradient_tol:
            raise Stop(Status.SMALL_GRADIENT)
        # A minimum of f that is not a zero: the residual lies in the adjoint's null space.
        if size <= 1e-13 * work.operator.scale * point.value**0.5:
            raise Stop(Status.SINGULAR if point.value else Status.STALLED)
