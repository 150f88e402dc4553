"""The main loop: solve the small problem, measure what it misses, and extend the basis by that."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np

from core._arrays import Array, norm
from core._dispatch import sparse_version_of
from core._errors import Cancelled, InputError
from core._interrupt import checkpoint, uninterrupted
from core._lowrank.basis import Basis
from core._lowrank.directions import new_directions, sketch_width, step_width
from core._lowrank.pencils import Pencils
from core._lowrank.residual import Residual
from core._operators.coordinates import unit_for
from core._operators.coupled import mix
from core._problems import CoupledLyapunov
from core._problems.numbers import function, number, whole_number
from core._problems.sparse_system import SparseEquation
from core._solvers.driver import Observer
from core._solvers.krylov import Krylov
from core._solvers.method import Stop
from core._solvers.result import Progress, Result, Status
from core._solvers.solve import history_of, solve

METHOD = "low-rank"
_SMALL_SHARE = 0.2  # the small residual, beside the large one that the step is expected to leave
_SMALL_ITERATIONS, _MOST_STEPS, _MOST_COLUMNS = 100, 200, 2500
_PATIENT_COLUMNS, _COLUMNS_PER_INPUT = 200, 30  # before a lack of progress ends the solve

# From the last Y, padded, and the residual to aim at: the new Y, its residual, and the small modes.
SmallProblem = Callable[[Array, float], tuple[Array, Array, Array]]


@dataclass(frozen=True)
class Approximation:
    Y: Array
    residual: Residual
    estimate: float  # of the residual's norm, in level states


def approximations(
    basis: Basis, small: SmallProblem, goal: float = 0.0, patience: int = 0
) -> Iterator[Approximation]:
    """Ever better ones, until the caller has enough. Raises `Stop` where they cannot improve.

    A `goal` for the residual's norm keeps the last step from adding more columns than it needs.
    """
    Y, progress = np.zeros(basis.H.shape), _Progress(basis, patience)
    while True:
        checkpoint()
        Y, r, H = small(basis.padded(Y), _SMALL_SHARE * max(progress.expected, goal))
        residual = Residual(basis, Y, r)
        sketches, estimate = residual.sketched(sketch_width(basis))
        yield Approximation(Y, residual, estimate)
        progress.check(estimate, residual)
        goal = goal if estimate > goal else estimate / 10  # since the caller wants more
        width = step_width(basis, progress.columns_to(goal))
        basis.extend(new_directions(basis, sketches, H, width))


def lyapunov(basis: Basis, gamma: Array, B: Array, goal: float = 0.0) -> Iterator[Approximation]:
    """For the equation with this Γ, and with the (N, n, m) factors B of its right-hand side."""
    basis.include(B)
    solved = SmallSolver(gamma)

    def small(last: Array, aim: float) -> tuple[Array, Array, Array]:
        b = basis.V.T @ B
        return *solved(basis.H, b @ b.mT, last, aim), basis.H

    return approximations(basis, small, goal, _COLUMNS_PER_INPUT * B.shape[2])


class SmallSolver:
    """The dense solver. Once it has needed the averaged preconditioner, it starts with that."""

    def __init__(self, gamma: Array) -> None:
        self.gamma, self._method = gamma, Krylov()

    def __call__(self, H: Array, W: Array, start: Array, aim: float) -> tuple[Array, Array]:
        """Y, and its residual."""
        tol = float(np.clip(aim / (norm(W) or 1), 1e-15, 1e-4))
        equation = CoupledLyapunov(H, self.gamma, W / 2 + W.mT / 2)
        result = solve(equation, self._method, tol, _SMALL_ITERATIONS, start, history=False)
        checkpoint()  # a cancelled solve only returns early
        is_averaged = result.converged and result.preconditioner == "averaged"
        self._method = Krylov(preconditioner="averaged" if is_averaged else "auto")
        HY = H @ result.X
        return result.X, HY + HY.mT + mix(self.gamma, result.X) + equation.Y


def size_of(B: Array) -> float:
    """The Frobenius norm of all B_i B_iᵀ."""
    return norm(B.mT @ B)


@sparse_version_of(solve)
def _solve(
    equation: Any,
    method: Any = "krylov",
    tol: float = 1e-10,
    max_iterations: int | None = None,
    x0: Any = None,
    callback: Observer | None = None,
    *,
    time_limit: float | None = None,
    history: bool = True,
) -> Result:
    if not isinstance(equation, SparseEquation):
        raise InputError("solve needs the system's observability_equation(), or the other one.")
    if method not in ("krylov", METHOD) or x0 is not None:
        raise InputError(
            f"A sparse equation has only the {METHOD} method, which starts from zero. For the "
            "others, use the equation that its to_dense() gives."
        )
    function("callback", callback, optional=True)
    steps = whole_number(
        "max_iterations", _MOST_STEPS if max_iterations is None else max_iterations, 0
    )
    seconds = np.inf if time_limit is None else number("time_limit", time_limit, 0, closed=True)
    run = Run(Pencils(equation.system), equation, callback)
    return run.finish(number("tol", tol, 0, closed=True), steps, seconds, history)


class Run:
    """One solve, with its history. The rows between the first and the last are estimates."""

    def __init__(
        self, pencils: Pencils, equation: SparseEquation, callback: Observer | None = None
    ) -> None:
        self._started, self._callback = perf_counter(), callback
        self._basis, self._gamma = Basis(pencils, equation.transposed), equation.gamma
        self._unit = unit_for(abs(equation.B).max())
        self._B = equation.B / self._unit
        self._size, self._rows = size_of(self._B), list[Progress]()
        self._level_size = size_of(pencils.level(self._B))
        self._best: Approximation | None = None
        self._residual: float | None = float(self._size > 0)  # the true one of the best, if known

    def finish(
        self, tol: float, steps: int = _MOST_STEPS, seconds: float = np.inf, history: bool = True
    ) -> Result:
        try:
            stop = self._iterate(tol, steps, seconds)
        except Stop as early:
            stop = Stop(early.status, str(early))
        except Cancelled:
            stop = Stop(Status.CANCELLED)
        Y = self._best.Y if self._best else np.zeros((len(self._B), 0, 0))
        if self._best and self._residual is None:
            with uninterrupted():
                self._residual = self._best.residual.norm() / self._size
        return Result(
            X=self._basis.low_rank(Y * self._unit**2),
            method=METHOD,
            status=stop.status,
            message=str(stop),
            iterations=len(self._rows) - 1,
            residual=self._residual or 0.0,
            error=None,
            seconds=perf_counter() - self._started,
            applications=self._basis.pencils.solves,
            history=history_of(self._rows) if history else None,
        )

    def _iterate(self, tol: float, steps: int, seconds: float) -> Stop:
        residual, found = float(self._size > 0), None
        while not self._report(residual) and residual > tol:
            if len(self._rows) > steps:
                return Stop(Status.ITERATION_LIMIT)
            if perf_counter() - self._started > seconds:
                return Stop(Status.TIME_LIMIT)
            found = found or lyapunov(self._basis, self._gamma, self._B, tol * self._level_size)
            latest = next(found)
            residual = latest.estimate / self._level_size
            if not self._best or latest.estimate < self._best.estimate or residual <= tol:
                self._best, self._residual = latest, None
            if residual <= tol:
                residual = self._residual = latest.residual.norm() / self._size
        return Stop(Status.CONVERGED if residual <= tol else Status.CANCELLED)

    def _report(self, residual: float) -> bool:
        """Whether the callback cancels the solve."""
        before = perf_counter()
        solves = self._basis.pencils.solves
        self._rows.append(Progress(len(self._rows), residual, before - self._started, solves, None))
        answer = self._callback and self._callback(self._rows[-1])
        self._started += perf_counter() - before
        return answer is True or answer is np.True_


class _Progress:
    """Tells when more columns are of no use."""

    def __init__(self, basis: Basis, patience: int) -> None:
        self._basis, self._patience = basis, basis.k + max(_PATIENT_COLUMNS, patience)
        self._seen: list[tuple[int, float]] = []  # each k, with the least estimate up to then

    @property
    def expected(self) -> float:
        """The next estimate, if it falls as the last one did."""
        if len(self._seen) < 2:
            return np.inf
        (_, before), (_, last) = self._seen[-2:]
        return last * min(last / before, 0.3) if before else 0.0

    def columns_to(self, goal: float) -> float:
        """How many more it takes at the last step's pace, with some to spare."""
        (k_before, before), (k, last) = self._seen[-2:][0], self._seen[-1]
        if not (0 < goal < before and 0 < last < before):
            return np.inf
        return float(1.15 * (k - k_before) * np.log(1.3 * last / goal) / np.log(before / last))

    def check(self, estimate: float, residual: Residual) -> None:
        k = self._basis.k
        self._seen.append((k, best := min([estimate, *(seen for _, seen in self._seen[-1:])])))
        (k_before, before), is_idle = self._seen[-3:][0], len(self._seen) > 3
        if is_idle and not best < before / 3 and (k == k_before or best < residual.rounding()):
            raise Stop(
                Status.STALLED,
                "The residual stalled where rounding errors take over, as it does near the "
                "stability boundary or with a huge solution. For a small system, use to_dense().",
            )
        at_half = min((seen for columns, seen in self._seen if columns <= k / 2), default=np.inf)
        if k >= _MOST_COLUMNS or (k >= self._patience and not best < at_half / 10):
            raise Stop(
                Status.STALLED,
                f"The solution does not have low rank: {k} columns gain too little on half as "
                "many. That happens where many motions are lightly damped, as in a vibrating "
                "structure, or where the system is not stable. If it is small, use to_dense().",
            )
