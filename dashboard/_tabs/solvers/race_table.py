"""The results of a race, in a table like the paper's."""

from html import escape
from typing import Any, NamedTuple

import numpy as np

from dashboard._kit.arrays import largest
from dashboard._kit.numbers import figure, setting
from dashboard._kit.text import note, table
from dashboard._state.methods import LOOKS
from dashboard._state.race import Lane, Race
from dashboard._tabs.shared.histories import turn_note
from dashboard._tabs.solvers.printed import PRINTED, Printed

_HEAD = ["method", "seconds", "iterations", "residual", "error", "status"]
_UNITS = "The table's residuals are absolute, as in the paper; the plot's are relative."


class Outcome(NamedTuple):
    """A race's results. It holds no problem, so pinning one keeps no large arrays alive."""

    lanes: list[Lane]
    rows: list[list[str]]
    description: str

    @classmethod
    def of(cls, race: Race, lanes: list[Lane]) -> "Outcome":
        equation: Any = race.case.equation(race.kind)
        Y = equation.B.mT @ equation.B if race.case.source.is_sparse else equation.Y
        size = largest(Y) or 1.0
        scale = size * float(np.linalg.norm(Y / size))
        options = [
            f"{name} = {value}" for entrant in race.entrants for name, value in entrant.options
        ]
        description = ", ".join([race.case.description, *options, f"start = {race.start}"])
        return cls(lanes, [_row(race, lane, scale) for lane in lanes], description)


def race_table(outcome: Outcome, pinned: Outcome | None) -> str:
    rows = outcome.rows + [
        [f"{row[0]}, pinned", *row[1:]] for row in (pinned.rows if pinned else [])
    ]
    printed = any(len(row) > len(_HEAD) for row in rows)
    head = _HEAD + ["the same figures in the paper"] * printed
    remark = turn_note(outcome.lanes) + _UNITS
    remark += f" Pinned: {pinned.description}." if pinned else ""
    return table(head, ([*row, ""][: len(head)] for row in rows)) + note(remark)


def _row(race: Race, lane: Lane, scale: float) -> list[str]:
    """`scale` is ‖Y‖, which turns a relative residual into an absolute one."""
    look, history = LOOKS[lane.method], lane.history
    cells = [f'<span style="color:{look.colour}">■</span>&nbsp;{look.title}', "", "", "", ""]
    if len(history):
        best = history.residual.argmin()
        cells[1:] = [
            figure(lane.seconds, 2),
            f"{history.iteration[-1]:g}",
            figure(history.residual[best] * scale, 2),
            "" if history.error is None else figure(history.error[best], 2),
        ]
    status = lane.message if lane.status == "refused" else lane.status
    cells.append(f'<span title="{escape(lane.message)}">{escape(status)}</span>')
    if row := _printed(race, lane.method):
        numbers = [f"{row.seconds:g} s", f"{row.iterations:g}", setting(row.residual)]
        numbers += [setting(row.error)] if row.error else []
        cells.append(f'<span class="muted">{", ".join(numbers)}</span>')
    return cells


def _printed(race: Race, method: str) -> Printed | None:
    source, values = race.case.source, race.case.values
    for row in PRINTED:
        same_problem = row.example == source.name and values == source.defaults | dict(
            row.arguments
        )
        if (
            same_problem
            and row.method == method
            and (row.table != 5 or race.kind == "observability")
        ):
            return row
    return None
