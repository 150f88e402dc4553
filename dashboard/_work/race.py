"""The chosen methods on one equation, one at a time, with their histories as they grow."""

from dataclasses import dataclass
from functools import partial
from time import monotonic
from typing import NamedTuple

import core
from core._analysis.gramians import Kind
from core._interrupt import checkpoint
from core._solvers.method import Method
from core._solvers.solve import METHODS as DEFAULTS
from core._solvers.solve import history_of
from dashboard._state.case import Case
from dashboard._state.methods import METHODS
from dashboard._state.state import State
from dashboard._work.task import LATE, Publish


class Lane(NamedTuple):
    """One method's run, without its solution."""

    method: str
    history: core.History
    status: str = "running"
    message: str = ""
    seconds: float = 0.0


@dataclass(frozen=True)
class Race:
    """A snapshot of the settings, which a worker can use while the controls move on."""

    case: Case
    kind: Kind
    methods: tuple[Method, ...]
    tol: float
    time_limit: float

    SETTINGS = ("case", "gramian", "methods", "tol", "time_limit")

    @classmethod
    def of(cls, state: State) -> "Race":
        methods = tuple(DEFAULTS[name] for name in METHODS if name in state.methods)
        return cls(state.case, state.gramian, methods, state.tol, state.time_limit)

    def run(self, publish: Publish) -> list[Lane]:
        """A method that has just run with these settings is not run again."""
        lanes = [Lane(method.name, history_of([]), "waiting") for method in self.methods]

        def update(place: int, lane: Lane) -> None:
            lanes[place] = lane
            publish(list(lanes))

        for place, method in enumerate(self.methods):
            settings = (method, self.kind, self.tol, self.time_limit)
            last = self.case.last_runs.get(method.name)
            if not last or last[0] != settings:
                last = settings, self._lane(method, partial(update, place))
                self.case.last_runs[method.name] = last
            update(place, last[1])
        return lanes

    def _lane(self, method: Method, publish: Publish) -> Lane:
        rows: list[core.Progress] = []
        published = monotonic()

        def watch(row: core.Progress) -> None:
            nonlocal published
            rows.append(row)
            if monotonic() - published > LATE:
                publish(Lane(method.name, history_of(rows), seconds=row.seconds))
                published = monotonic()

        equation = self.case.equation(self.kind)
        try:
            result = core.solve(
                equation,
                method,
                self.tol,
                callback=watch,
                time_limit=self.time_limit,
                history=False,
            )
        except core.InputError as refusal:
            return Lane(method.name, history_of([]), "refused", str(refusal))
        lane = Lane(method.name, history_of(rows), result.status, result.message, result.seconds)
        publish(lane)
        checkpoint()
        return lane
