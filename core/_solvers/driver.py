"""The loop around every method: stopping, timing, the history and the best iterate."""

from collections.abc import Callable
from time import perf_counter

import numpy as np

from core._arrays import EPS, Array, norm
from core._errors import Cancelled
from core._interrupt import checking, current_check, uninterrupted
from core._operators.splitting import SingularMode
from core._operators.threads import threads_for
from core._solvers.method import Iterate, Method, Stop
from core._solvers.result import Progress, Status
from core._solvers.workspace import Workspace

Observer = Callable[[Progress], object]

_ESTIMATE_MARGIN = 30  # how far above tol an estimate may be and still prompt a measurement
_MEASURE_EVERY = 20  # iterates, when nobody asks for each residual
_IDLE_MEASUREMENTS = 4  # after so many that do not halve the residual, rounding is suspected
_SWAMPING_SHARE = 0.05  # rounding errors above this share of ‖Y‖ make a residual meaningless


class Run:
    """One solve. After `finish`, its attributes describe the best iterate."""

    def __init__(
        self,
        work: Workspace,
        *,
        tol: float,
        max_iterations: float,
        time_limit: float = np.inf,
        observer: Observer | None = None,
        error: Callable[[Array], float] | None = None,
        started: float | None = None,
    ) -> None:
        self.work, self.tol, self.max_iterations = work, tol, max_iterations
        self._time_limit, self._observer, self._error = time_limit, observer, error
        self._started = perf_counter() if started is None else started
        self.X = np.broadcast_to(0.0, work.Y.shape) if work.start is None else work.start
        self.residual = np.inf
        self.iterations: float = 0
        self._diverged_above = np.inf
        self._cancelled = current_check()
        # The residual when it last halved, the measurements since then, and how many may pass
        # before rounding is checked.
        self._milestone, self._idle, self._patience = np.inf, 0, _IDLE_MEASUREMENTS

    @property
    def seconds(self) -> float:
        return perf_counter() - self._started

    def finish(self, method: Method) -> Stop:
        """Iterate to the end, and return the reason. A cancellation from outside passes through."""
        try:
            with np.errstate(all="ignore"), threads_for(self.work.Y.shape):
                self._begin()
                with checking(self._out_of_time):
                    self._follow(method)
        except Stop as stop:
            # Return a copy, since the original's traceback would keep the method's arrays alive.
            return Stop(stop.status, str(stop))
        except SingularMode as cause:
            return Stop(Status.SINGULAR, f"{cause} {method.singular_advice}")
        return Stop(Status.STALLED)

    def _out_of_time(self) -> bool:
        before = perf_counter()
        if self._cancelled():
            raise Cancelled
        # The check for cancellation may pause this thread, and a pause is not solving time.
        self._started += perf_counter() - before
        if self.seconds > self._time_limit:
            raise Stop(Status.TIME_LIMIT)
        return False

    def _begin(self) -> None:
        work = self.work
        with uninterrupted():
            size = work.Y_norm if work.start is None else work.measure(work.start)
        self._judge(Iterate(self.X, 0, size, exact=True))

    def _follow(self, method: Method) -> None:
        if self.max_iterations == 0:
            raise Stop(Status.ITERATION_LIMIT)
        latest = None
        try:
            for count, iterate in enumerate(method._iterates(self.work), 1):
                if iterate.iteration > self.max_iterations:
                    raise Stop(Status.ITERATION_LIMIT)
                self.iterations, latest = iterate.iteration, iterate
                if self._worth_measuring(iterate, count):
                    latest = None
                    self._judge(iterate)
                if iterate.iteration == self.max_iterations:
                    raise Stop(Status.ITERATION_LIMIT)
        finally:
            if latest is not None:
                with uninterrupted():
                    self._judge(latest)

    def _worth_measuring(self, iterate: Iterate, count: int) -> bool:
        goal = max(self.tol, 100 * EPS) * self.work.Y_norm
        return (
            iterate.exact
            or self._observer is not None
            or count % _MEASURE_EVERY == 0
            or not iterate.residual > _ESTIMATE_MARGIN * goal
        )

    def _judge(self, iterate: Iterate) -> None:
        """Measure an iterate, report it, and raise `Stop` if the solve ends with it."""
        size = iterate.residual if iterate.exact else self.work.measure(iterate.X)
        residual = size / (self.work.Y_norm or 1.0)
        if iterate.iteration and not residual < self._diverged_above:
            raise Stop(Status.DIVERGED)
        if iterate.iteration <= 1:
            self._diverged_above = max(1.0, residual) / EPS**1.5
        if residual <= self.tol and self._is_swamped(iterate.X):
            raise Stop(Status.SINGULAR)
        if residual < self.residual:
            self.X, self.residual = iterate.X, residual
        cancelled = self._report(iterate, residual)
        if residual <= self.tol:
            raise Stop(Status.CONVERGED)
        if cancelled:
            raise Stop(Status.CANCELLED)
        self._watch_for_rounding(residual)

    def _report(self, iterate: Iterate, residual: float) -> bool:
        if self._observer is None:
            return False
        error = None if self._error is None else self._error(iterate.X)
        before = perf_counter()
        seconds = before - self._started
        row = Progress(iterate.iteration, residual, seconds, self.work.applications, error)
        answer = self._observer(row)
        self._started += perf_counter() - before
        return answer is True or answer is np.True_

    def _is_swamped(self, X: Array) -> bool:
        """Whether X is so large that its small residual is an accident of rounding."""
        limit = _SWAMPING_SHARE * self.work.Y_norm
        if self.work.weights is None and EPS * self.work.operator.scale * norm(X) <= limit:
            return False
        return self.work.rounding(X) > limit

    def _watch_for_rounding(self, residual: float) -> None:
        self._idle += 1
        if residual < self._milestone / 2:
            self._milestone, self._idle = residual, 0
        if self._idle < self._patience:
            return
        rounding_level = self.work.rounding(self.X) / self.work.Y_norm
        if self.residual > rounding_level:
            self._patience = min(2 * self._patience, 256)  # the check costs an application
            self._idle = 0
        elif rounding_level > _SWAMPING_SHARE:
            raise Stop(Status.SINGULAR)
        else:
            raise Stop(
                Status.STALLED,
                f"The residual stalled at {self.residual:.1e}, where rounding errors take over "
                f"in this equation. A tolerance of {self.tol:.1e} is out of reach: loosen it.",
            )
