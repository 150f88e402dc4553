"""The chosen methods on one equation, one at a time, with their histories as they grow."""

from dataclasses import dataclass
from functools import partial
from time import monotonic
from typing import Any, NamedTuple

import numpy as np

import core
from core import checkpoint
from dashboard._jobs.task import LATE, Publish
from dashboard._kit.arrays import Array, Kind
from dashboard._state.case import Case
from dashboard._state.methods import LOW_RANK, METHODS, SOLVERS
from dashboard._state.state import State

MOST_DENSE_STATES = 400  # of a sparse system, on which the dense methods race too
_MOST_BASIS_ENTRIES = 2**27  # 1 GB for GMRES
_TIMINGS, _BRIEF = 4, 0.25  # the best of a few, for runs of under so many seconds


class Entrant(NamedTuple):
    """A method, with the options that differ from its defaults."""

    name: str
    options: tuple[tuple[str, Any], ...] = ()
    alias: str = ""  # where one method enters twice

    @property
    def key(self) -> str:
        return self.alias or self.name

    @classmethod
    def of(cls, state: State, name: str) -> "Entrant":
        chosen = ((option, getattr(state, option)) for option in METHODS[name].options)
        return cls(name, tuple(pair for pair in chosen if pair[1] != State.param[pair[0]].default))

    def method(self) -> Any:
        return self.name if self.name == LOW_RANK else SOLVERS[self.name](**dict(self.options))


class Lane(NamedTuple):
    """One method's run, without its solution."""

    method: str
    history: core.History
    status: str = "running"
    message: str = ""
    timings: int = 1
    turned_to_averaged: bool = False  # by itself

    @property
    def seconds(self) -> float:
        return float(self.history.seconds[-1])

    @property
    def needs_timing_again(self) -> bool:
        """Whatever else the server does meanwhile can make a brief run several times as long."""
        ended_by_itself = len(self.history) > 0 and self.status != core.Status.TIME_LIMIT
        return ended_by_itself and self.timings < _TIMINGS and self.seconds < _BRIEF


@dataclass(frozen=True)
class Race:
    """A snapshot of the settings, which a worker can use while the controls move on."""

    case: Case
    kind: Kind
    entrants: tuple[Entrant, ...]
    tol: float
    time_limit: float
    max_iterations: int | None
    start: str

    SETTINGS = (
        *("case", "gramian", "methods", "tol", "time_limit", "max_iterations", "start"),
        *(option for look in METHODS.values() for option in look.options),
    )

    @classmethod
    def of(cls, state: State, methods: list[str] | None = None) -> "Race":
        entrants = tuple(
            Entrant.of(state, name) for name in METHODS if name in (methods or state.methods)
        )
        if state.case.source.is_sparse:
            entrants = Entrant(LOW_RANK), *entrants * (state.case.n <= MOST_DENSE_STATES)
        limits = state.tol, state.time_limit, state.max_iterations or None
        return cls(state.case, state.gramian, entrants, *limits, state.start)

    def run(self, publish: Publish) -> list[Lane]:
        """A method that has just run with these settings is not run again."""
        lanes = [Lane(entrant.key, _history([]), "waiting") for entrant in self.entrants]

        def update(place: int, lane: Lane) -> None:
            lanes[place] = lane
            publish(list(lanes))

        for place, entrant in enumerate(self.entrants):
            settings, last = self._settings(entrant), self.case.last_runs.get(entrant.key)
            if not last or last[0] != settings:
                last = settings, self._lane(entrant, partial(update, place))
                self.case.last_runs[entrant.key] = last
            update(place, last[1])
        return lanes

    def run_for_the_clock(self, publish: Publish) -> list[Lane]:
        """Run, and then repeat the brief methods in turns, keeping the fastest run of each."""
        lanes = self.run(publish)
        while any(lane.needs_timing_again for lane in lanes):
            for place, (entrant, lane) in enumerate(zip(self.entrants, lanes, strict=True)):
                if lane.needs_timing_again:
                    again = self._lane(entrant, lambda _: None)
                    best = again if again.seconds < lane.seconds else lane
                    lanes[place] = best._replace(timings=lane.timings + 1)
                    self.case.last_runs[entrant.key] = self._settings(entrant), lanes[place]
        return lanes

    def _settings(self, entrant: Entrant) -> tuple[Any, ...]:
        return entrant, self.kind, self.tol, self.time_limit, self.max_iterations, self.start

    def _lane(self, entrant: Entrant, publish: Publish) -> Lane:
        rows: list[core.Progress] = []
        published = monotonic()

        def watch(row: core.Progress) -> None:
            nonlocal published
            rows.append(row)
            if monotonic() - published > LATE:
                publish(Lane(entrant.key, _history(rows)))
                published = monotonic()

        case, is_dense = self.case, entrant.name != LOW_RANK
        equation = (case.dense_equation if is_dense else case.equation)(self.kind)
        try:
            if dict(entrant.options).get("restart", 0) * case.N * case.n**2 > _MOST_BASIS_ENTRIES:
                raise core.InputError("So long a restart would need more than the limit of 1 GB.")
            solve = partial(
                core.solve,
                equation,
                entrant.method(),
                self.tol,
                self.max_iterations,
                self._starting_point() if is_dense else None,
                watch,
                time_limit=self.time_limit,
                history=False,
            )
            result = solve() if is_dense else case.sharing_its_solution(self.kind, solve)
        except core.InputError as refusal:
            return Lane(entrant.key, _history([]), "refused", str(refusal))
        stopped = result.status is core.Status.CANCELLED
        chosen = dict(entrant.options).get("preconditioner", "auto")
        lane = Lane(
            entrant.key,
            _history(rows),
            "stopped" if stopped else result.status,
            result.message,
            turned_to_averaged=chosen == "auto" and result.preconditioner == "averaged",
        )
        publish(lane)
        checkpoint()
        return lane

    def _starting_point(self) -> Array | None:
        n, N = self.case.n, self.case.N
        if self.start == "random":
            M = np.random.default_rng(0).standard_normal((N, n, n))
            return M + M.mT
        return np.eye(n) if self.start == "identity" else None


def _history(rows: list[core.Progress]) -> core.History:
    iteration, residual, seconds, applications, error = (
        np.array(rows, dtype=float).reshape(-1, len(core.Progress._fields)).T
    )
    return core.History(
        iteration, residual, seconds, applications, None if np.isnan(error).all() else error
    )
