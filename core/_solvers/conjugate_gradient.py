"""The paper's Algorithm 3: Dai and Yuan's conjugate gradient method with Wolfe steps."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from core._arrays import inner
from core._problems.numbers import number
from core._solvers.least_squares import LeastSquaresMethod, Line, Point
from core._solvers.method import Iterate
from core._solvers.workspace import Workspace

_MAX_TRIALS = 200


@dataclass(frozen=True, kw_only=True)
class ConjugateGradient(LeastSquaresMethod):
    """The paper's Algorithm 3: directions d ← −grad f + β d, and steps by Wolfe's conditions.

    Parameters
    ----------
    c1, c2 : float
        The constants of those conditions, with 0 < c1 < c2 < 1.
    exact_steps : bool
        Whether the first trial is the minimum along the line, which is accepted whenever c1 ≤ 1/2.
        Otherwise the search doubles and bisects from the previous step. That gives iteration counts
        like the paper's, and can take a hundred times longer.
    gradient_tol : float, optional
        As for `SteepestDescent`.

    Examples
    --------
    >>> core.solve(core.examples.known_solution(), core.ConjugateGradient(), tol=1e-6).converged
    True
    """

    name = "conjugate-gradient"

    c1: float = 1e-4
    c2: float = 0.1
    exact_steps: bool = True

    def __post_init__(self) -> None:
        self._check_positive("gradient_tol")
        number("c2", self.c2, number("c1", self.c1, 0, 1), 1)

    def _iterates(self, work: Workspace) -> Iterator[Iterate]:
        point = Point(work, *work.first())
        direction, t = -point.gradient, 0.0
        for k in count(1):
            self._check_gradient(point)
            if inner(point.gradient, direction) >= 0:  # only rounding can cause this
                direction = -point.gradient
            line = point.line(direction)
            t = self._wolfe_step(line, line.minimiser if self.exact_steps or k == 1 else t)
            point = point.moved(line, t)
            yield point.iterate(k)
            # The denominator is ⟨d, grad f(X + t d) − grad f(X)⟩, without the cancellation.
            beta = inner(point.gradient, point.gradient) / (2 * t * line.curvature)
            direction = beta * direction - point.gradient

    def _wolfe_step(self, line: Line, t: float) -> float:
        short, long = 0.0, np.inf
        for _ in range(_MAX_TRIALS):
            if line.change(t) > self.c1 * t * line.slope:
                long = t
            elif line.derivative(t) < self.c2 * line.slope:
                short = t
            else:
                return t
            t = 2 * t if long == np.inf else (short + long) / 2
        return line.minimiser
