"""Several results on one problem, which share their work."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from core._analysis.accurate import Solution, accurate_solution, plain_solution
from core._analysis.evolution import checked_times, log_mean_square
from core._analysis.gramians import KINDS, Kind, equation_of, gramian_from, require_stable
from core._analysis.growth import leading_eigenvector
from core._analysis.h2 import h2_from
from core._analysis.pairs import Spectrum
from core._analysis.problem_operator import equation_like, matrices_of, require_system
from core._analysis.spectrum import spectrum_with
from core._analysis.stability import StabilityReport, stability
from core._arrays import Array, frozen
from core._dispatch import dispatched
from core._lazy import lazy
from core._problems import Equation, Problem, System
from core._problems.numbers import one_of


class Analysis:
    """Several results on one problem, each computed on first use and only once.

    Where a dense system has no B or no C, Y = I stands in for that Gramian.

    Parameters
    ----------
    problem : system or equation

    Examples
    --------
    >>> analysis = core.Analysis(core.examples.cycle(reverse=True))
    >>> bool(analysis.report), analysis.gramian().shape
    (True, (3, 3, 3))
    """

    def __new__(cls, problem: Any = None) -> "Analysis":
        return super().__new__(analysis_type(problem) if cls is Analysis else cls)

    def __init__(self, problem: Problem) -> None:
        matrices_of(problem)  # refuses anything else
        self.problem = problem
        self._equations: dict[Kind, Equation] = {}
        self._solutions: dict[Kind, Solution] = {}
        self._gramians: dict[Kind, Array] = {}

    @lazy
    def report(self) -> StabilityReport:
        """What `stability` gives."""
        return stability(self.problem)

    @lazy
    def spectrum(self) -> Spectrum:
        """What `spectrum` gives."""
        return spectrum_with(self.problem, True, lambda: self.report._leading)

    @lazy
    def lyapunov_matrices(self) -> Array:
        """The X_i with (L+Π)(X) = −I, whatever the verdict."""
        return frozen(accurate_solution(self._with_identity(*matrices_of(self.problem))))

    @lazy
    def leading_moments(self) -> Array:
        """The leading eigenvector, to about four digits, with traces that sum to 1.

        For a system, the moments E[x xᵀ; mode i] take this shape in the long run.
        """
        problem, report = self.problem, self.report
        X = leading_eigenvector(
            self.equation("controllability"), report._leading, report.uncertainty
        )
        return frozen(
            gramian_from(problem, "controllability", X) if isinstance(problem, System) else X
        )

    def equation(self, kind: Kind = "observability") -> Equation:
        """That of this Gramian; for an equation, itself."""
        one_of("kind", kind, KINDS)
        if isinstance(problem := self.problem, Equation):
            return problem
        if kind not in self._equations:
            A, chain = matrices_of(problem)
            if kind == "observability" and problem.C is None:
                self._equations[kind] = self._with_identity(A, chain)
            elif kind == "controllability" and problem.B is None:
                self._equations[kind] = self._with_identity(A.mT, chain.T)
            else:
                self._equations[kind] = equation_of(problem, kind)
        return self._equations[kind]

    def gramian(self, kind: Kind = "observability") -> Array:
        """As `core.gramian`; for a stable equation, its solution to the same accuracy."""
        equation = self.equation(kind)
        if kind not in self._gramians:
            require_stable(self.report, "A Gramian")
            X = accurate_solution(equation, self._plain(kind))
            if isinstance(self.problem, System):
                X = gramian_from(self.problem, kind, X)
            self._gramians[kind] = frozen(X)
        return self._gramians[kind]

    def h2_norm(self, formula: Kind = "observability") -> float:
        """What `h2_norm` gives, by that Gramian."""
        system = require_system(self.problem, "The H2 norm")
        return h2_from(system, formula, self.report, lambda: self._plain(formula))

    def log_mean_square(self, times: ArrayLike) -> Array:
        """The logarithm of E‖x(t)‖², summed over all modes and unit vectors at the start."""
        start = np.broadcast_to(np.eye(self.problem.n), self.problem.A.shape)
        return log_mean_square(self.problem, start, checked_times(self.problem, times))

    def _plain(self, kind: Kind) -> Solution:
        if kind not in self._solutions:
            self._solutions[kind] = plain_solution(self.equation(kind), self.report._operator)
        return self._solutions[kind]

    def _with_identity(self, A: Any, gamma: Any) -> Equation:
        return equation_like(self.problem, A, gamma, np.eye(self.problem.n))


@dispatched
def analysis_type(problem: Any) -> type[Analysis]:
    return Analysis
