"""One problem, with the results that several views share."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import MappingProxyType
from typing import Any, TypeVar, cast
from weakref import WeakValueDictionary

import numpy as np

import core
from dashboard._jobs.scheduler import holding
from dashboard._kit.arrays import Array, Equation, Kind, Problem, System
from dashboard._kit.numbers import figure, held, interval, radius_figure
from dashboard._state.feedback import Controller, Feedback, controller
from dashboard._state.source import Labels, Source, Values, check_size, signals_of
from dashboard._time import time_of

T = TypeVar("T")

_AS_GOOD_AS_A_GRAMIAN = 1e-9  # a residual
INFINITE_NORM = "In continuous time, a nonzero D makes even a stable system's H2 norm infinite."


class Case:
    """A source at given values. Creating one only checks them; workers compute the rest, once.

    A source that does not know its size is built at once, unless its `problem` is given.
    With a `feedback`, its problem is the closed loop around its `plant`.
    """

    def __init__(
        self,
        source: Source,
        values: Values,
        *,
        limited: bool = True,
        problem: Problem | None = None,
    ) -> None:
        self.source, self.time = source, time_of(source)
        self.values = MappingProxyType(
            {knob.name: knob.checked(values[knob.name]) for knob in source.knobs}
        )
        self._results: dict[Any, Any] = {}
        if source.size:
            (self.n, self.N), self.signals = source.size(self.values), source.signals
        else:
            problem = self._results["problem"] = problem or source.build(**self.values)
            self.n, self.N, self.signals = problem.n, problem.N, signals_of(problem)
        if limited:
            check_size(self.n, self.N, self.signals, source.is_sparse)
        self.feedback: Feedback | None = None
        self._plant: Case | None = None
        self._loops: WeakValueDictionary[Feedback, Case] = WeakValueDictionary()
        self.last_runs: dict[str, Any] = {}  # by method
        self._locks: dict[Any, threading.Lock] = {}

    def afresh(self) -> "Case":
        """The same plant, without any result."""
        built = self.plant._results.get("problem")
        return Case(self.source, self.values, limited=False, problem=built)

    @property
    def plant(self) -> "Case":
        return self._plant or self

    def under(self, feedback: Feedback) -> "Case":
        """The closed loop, which all who ask for it at the same time share."""
        closed = self.afresh()
        closed.feedback, closed._plant = feedback, self.plant
        with suppress(core.InputError):  # which its design will raise too
            closed.N = len(feedback.pairs(closed.N)[0])
        return self.plant._loops.setdefault(feedback, closed)

    @property
    def description(self) -> str:
        return self.source.describe(self.values) + ", closed loop" * bool(self.feedback)

    @property
    def labels(self) -> Labels:
        if self.feedback and self.plant.N != self.N:  # a detector's loop has a mode for each pair
            (states, names), pairs = self.plant.labels, self.feedback.pairs(self.plant.N)
            return Labels(
                states, [f"{names[i]} as {names[k]}" for i, k in zip(*pairs, strict=True)]
            )
        named = self.source.labels
        return self._once(
            "labels", lambda: named(self.values) if named else Labels.numbered(self.n, self.N)
        )

    @property
    def labels_of_gains(self) -> Labels:
        assert self.feedback
        return self.plant.labels._replace(modes=self.feedback.names_of_gains(self.plant.labels))

    @property
    def problem(self) -> Problem:
        if self.feedback:
            return self.controller.closed_loop
        return self._once("problem", lambda: self.source.build(**self.values))

    @property
    def controller(self) -> Controller:
        """A refusal is as dear as a design, and is kept too."""

        def design() -> Controller | Callable[[], Exception]:
            assert self.feedback
            try:
                return controller(self.plant.problem, self.feedback, self.source.weights)
            except (core.NotStabilisableError, core.ConvergenceError) as refusal:
                return partial(type(refusal), str(refusal))

        if isinstance(found := self._once("controller", design), Controller):
            return found
        raise found()

    @property
    def analysis(self) -> core.Analysis:
        return self._once("analysis", lambda: core.Analysis(self.problem))

    @property
    def report(self) -> core.StabilityReport:
        return self._once("report", lambda: self.analysis.report)

    @property
    def abscissa(self) -> float:
        if self.report.verdict is core.Verdict.MARGINAL:
            return 0.0
        return self._once("abscissa", lambda: self.report.abscissa)

    @property
    def leading(self) -> float:
        """The eigenvalue that decides: the abscissa, or in discrete time ρ(T)."""
        if self.abscissa == 0:  # which has also computed it, under a lock
            return self.time.threshold
        return self.time.leading(self.report)

    @property
    def error(self) -> float:
        """A bound on that of `leading`. The boundary and a nilpotent T's zero count as exact."""
        if self.leading in (0, self.time.threshold):
            return 0.0
        error = self._once("error", lambda: self.report.uncertainty)
        if not self.time.is_rough(self.leading, error):
            return error
        return min(error, float(abs(self.bracket - self.leading).max()))  # which is shown anyway

    @property
    def is_rough(self) -> bool:
        return self.time.is_rough(self.leading, self.error)

    @property
    def bracket(self) -> Array:
        """The proved interval around `leading`."""
        return self.time.from_abscissa(np.array(self._once("bracket", lambda: self.report.bracket)))

    @property
    def leading_in_words(self) -> str:
        """Its figure, or where rounding spoils that, the digits that hold and what is proved."""
        digits = self.time.figure(self.leading, self.error)
        if not self.is_rough:
            return digits
        low, high = self.bracket
        proved = interval(low, high, max(held(self.leading, self.error, 15), 1) + 1)
        is_within = digits and low <= float(digits.replace("−", "-")) <= high
        return f"about {digits}, proved to lie {proved}" if is_within else f"proved to lie {proved}"

    @property
    def radius_in_words(self) -> str:
        """ρ(L⁻¹Π), which has no bound of its own, but suffers from the same rounding."""
        radius = self.report.spectral_radius
        with suppress(core.ConvergenceError):
            if self.report.verdict is not core.Verdict.UNDECIDED and self.is_rough:
                return f"roughly {figure(radius, max(held(self.leading, self.error, 4), 1))}"
        return radius_figure(radius)

    @property
    def spectrum(self) -> core.Spectrum:
        def compute() -> core.Spectrum:
            is_marginal = self.abscissa == 0  # which also waits for any worker that is at it
            found = self.analysis.spectrum
            if not is_marginal:
                return found
            values = np.append(self.time.threshold, found.eigenvalues[1:])
            return core.Spectrum(values, found.complete)

        return self._once("spectrum", compute)

    def uses_identity(self, kind: Kind) -> bool:
        """Whether Y = I stands in for a missing B or C."""
        system = self.plant.problem
        if not isinstance(system, System):
            return False
        return (system.C if kind == "observability" else system.B) is None

    def equation(self, kind: Kind) -> Equation:
        return self._once(("equation", kind), lambda: cast(Equation, self.analysis.equation(kind)))

    def dense_equation(self, kind: Kind) -> Equation:
        equation: Any = self.equation(kind)
        return self._once(("dense", kind), equation.to_dense) if self.source.is_sparse else equation

    def solution(self, kind: Kind) -> Any:
        """The Gramian, or an equation's X. Raises `NotStableError` unless the problem is stable."""
        if self.report.verdict is not core.Verdict.STABLE:
            raise core.NotStableError(_NO_GRAMIAN[self.report.verdict])
        return self._once(("solution", kind), lambda: self.analysis.gramian(kind))

    def sharing_its_solution(self, kind: Kind, solve: Callable[[], core.Result]) -> core.Result:
        """A sparse solve is dear: the verdict goes first, and whoever needs the Gramian waits."""
        key, _ = ("solution", kind), self.report
        with holding(self._locks.setdefault(key, threading.Lock())):
            if (result := solve()).residual <= _AS_GOOD_AS_A_GRAMIAN:
                self._results.setdefault(key, result.X)
        return result

    @property
    def coupled_forms(self) -> Array:
        """The X_i with (L+Π)(X) = −I, whatever the verdict."""
        return self._once("forms", lambda: self.analysis.lyapunov_matrices)

    @property
    def leading_moments(self) -> Any:
        _ = self.abscissa  # which another worker may be at
        return self._once("moments", lambda: self.analysis.leading_moments)

    def system(self, who_needs: str) -> System:
        if self.source.is_equation:
            raise core.InputError(
                f"{who_needs} a jump system. This problem is an equation, whose Γ need not belong "
                "to a Markov chain."
            )
        return self.problem

    @property
    def has_h2_norm(self) -> bool:
        return all(getattr(self.plant.problem, gain, None) is not None for gain in "BC")

    @property
    def has_infinite_h2_norm(self) -> bool:
        """Whether or not the system is stable."""
        D = getattr(self.plant.problem, "D", None)
        return D is not None and bool(D.any()) and not self.time.allows_feedthrough

    def h2_norm(self, kind: Kind) -> float:
        """For a case that has one. It is infinite unless the system is stable."""
        if self.report.verdict is not core.Verdict.STABLE or self.has_infinite_h2_norm:
            return np.inf
        if not self.source.is_sparse:  # whose norm needs no Gramian
            self.solution(kind)  # which another worker may be at
        return self._once(("norm", kind), lambda: self.analysis.h2_norm(kind))

    def _once(self, key: Any, compute: Callable[[], T]) -> T:
        if key not in self._results:
            with holding(self._locks.setdefault(key, threading.Lock())):
                if key not in self._results:
                    self._results[key] = compute()
        return self._results[key]


_NO_GRAMIAN = {
    core.Verdict.UNSTABLE: (
        "No Gramian exists, because the system is not mean-square stable. The equation may still "
        "have a solution, but that is no Gramian."
    ),
    core.Verdict.MARGINAL: "No Gramian exists, because the system is on the stability boundary.",
    core.Verdict.UNDECIDED: "No Gramian is shown, because stability could not be proved.",
}
