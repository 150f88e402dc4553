"""The paper's Algorithm 2: steepest descent with Armijo steps."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from core._problems.numbers import number
from core._solvers.least_squares import LeastSquaresMethod, Line, Point
from core._solvers.method import Iterate
from core._solvers.workspace import Workspace


@dataclass(frozen=True, kw_only=True)
class SteepestDescent(LeastSquaresMethod):
    """The paper's Algorithm 2: steps along −grad f for f = ‖(L+Π)(X) + Y‖², by Armijo's rule.

    The step is t = β^γ·ᾱ, for the least γ with f(X + t d) ≤ f(X) + σ t ⟨grad f, d⟩.

    Parameters
    ----------
    initial_step : float, optional
        ᾱ. By default it is 1000 times the best step along the first gradient, so that the units of
        the problem do not matter.
    shrink : float
        β.
    sufficient_decrease : float
        σ.
    gradient_tol : float, optional
        Stop at so small a gradient too. With 1e-5 and ``tol=0``, it stops as in the paper.

    Examples
    --------
    >>> core.solve(core.examples.known_solution(), core.SteepestDescent(), tol=1e-3).converged
    True
    """

    name = "steepest-descent"

    initial_step: float | None = None
    shrink: float = 0.5
    sufficient_decrease: float = 1e-4

    def __post_init__(self) -> None:
        self._check_positive("gradient_tol", "initial_step")
        number("shrink", self.shrink, 0, 1)
        number("sufficient_decrease", self.sufficient_decrease, 0, 1)

    def _iterates(self, work: Workspace) -> Iterator[Iterate]:
        point = Point(work, *work.first())
        longest = self.initial_step and self.initial_step * work.operator.unit**2
        for k in count(1):
            self._check_gradient(point)
            line = point.line(-point.gradient)
            longest = longest or 1000 * line.minimiser
            point = point.moved(line, self._armijo_step(line, longest))
            yield point.iterate(k)

    def _armijo_step(self, line: Line, t: float) -> float:
        while line.change(t) > self.sufficient_decrease * t * line.slope:
            t *= self.shrink
        return t
