"""The chosen methods on one equation, one at a time, with their histories as they grow."""

from collections.abc import Mapping
from time import monotonic
from typing import Any, NamedTuple

import core
from core._interrupt import checkpoint
from core._solvers.solve import history_of
from dashboard._work.task import LATE, Publish


class Lane(NamedTuple):
    """One method's run, without its solution."""

    method: str
    history: core.History
    status: str = "running"
    message: str = ""
    seconds: float = 0.0


def race(
    equation: core.CoupledLyapunov, methods: Mapping[str, Any], publish: Publish, **limits: Any
) -> list[Lane]:
    """`methods` maps names to what `core.solve` takes as a method, and `limits` goes there too."""
    lanes = [Lane(name, history_of([]), "waiting") for name in methods]
    for place, (name, method) in enumerate(methods.items()):

        def update(lane: Lane, place: int = place) -> None:
            lanes[place] = lane
            publish(list(lanes))

        _run(equation, name, method, update, limits)
        checkpoint()
    return lanes


def _run(
    equation: core.CoupledLyapunov, name: str, method: Any, update: Publish, limits: dict[str, Any]
) -> None:
    rows: list[core.Progress] = []
    published = monotonic()

    def watch(row: core.Progress) -> None:
        nonlocal published
        rows.append(row)
        if monotonic() - published > LATE:
            update(Lane(name, history_of(rows), seconds=row.seconds))
            published = monotonic()

    try:
        result = core.solve(equation, method, callback=watch, history=False, **limits)
    except core.InputError as refusal:
        update(Lane(name, history_of([]), "refused", str(refusal)))
    else:
        update(Lane(name, history_of(rows), result.status, result.message, result.seconds))
