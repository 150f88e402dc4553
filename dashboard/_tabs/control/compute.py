"""What the tab says in words and numbers, and the mean squares of the two loops."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from html import escape

import numpy as np

import core
from dashboard._jobs.task import Publish
from dashboard._kit.arrays import Array
from dashboard._kit.numbers import figure
from dashboard._kit.text import note, table
from dashboard._state.case import Case
from dashboard._state.feedback import Feedback, input_of

_COMPARED_MODES = 64  # up to which the other design is shown too
_INSTANTS = 61


def summary(plant: Case, feedback: Feedback, publish: Publish) -> str:
    input_of(plant.problem)
    coupled, alone = (plant.under(replace(feedback, design=name)) for name in ("coupled", "alone"))
    try:
        regulator = coupled.controller.regulator
    except core.NotStabilisableError as proof:
        headline, _, reason = str(proof).partition(". ")
        return f'<p class="banner unstable"><b>{headline}.</b> {escape(reason)}</p>'
    assert regulator
    cost = plant.problem.initial @ np.trace(regulator.X, axis1=1, axis2=2)
    loops = {"open loop": plant, "coupled design": coupled}
    story = note(f"{regulator.caveat} {plant.source.input_story}".strip())

    def html() -> str:
        rows = [[name, _standing(case)] for name, case in loops.items()]
        words = f"Least cost, for E[x₀x₀ᵀ] = I: <b>{figure(cost, 5)}</b>"
        head = ["loop", plant.time.leading_term]
        return f'<div class="race">{table(head, rows)}<p>{words}</p>{story}</div>'

    if plant.N <= _COMPARED_MODES or feedback.design == "alone":
        publish(html())
        loops["each mode alone"] = alone
    return html()


def _standing(case: Case) -> str:
    try:
        mark = "holds" if case.report else "fails"
        leading = case.time.figure(case.leading, case.error)
        return f'{leading} <span class="{mark}">{case.report.verdict}</span>'
    except (core.ConvergenceError, core.InputError):
        return "out of reach"


def mean_squares(plant: Case, closed: Case) -> tuple[Array, dict[str, Array]]:
    """The times, and each loop's logarithms. They last until the closed loop has settled."""
    plant.system("Mean squares need")
    loops = {"open loop": plant}
    with suppress(core.NotStabilisableError):
        loops["closed loop"] = closed if closed.problem else plant
    abscissa = [*loops.values()][-1].abscissa
    times = plant.time.instants(
        plant.time.settling_time(abscissa or 1, plant.n, plant.N), _INSTANTS
    )
    return times, {name: case.analysis.log_mean_square(times) for name, case in loops.items()}


def hinf_norms(plant: Case, closed: Case) -> str:
    plant.system("The H∞ norm needs")
    if not plant.has_h2_norm:
        raise core.InputError("The H∞ norm needs both B and C.")
    opened, held = (_norm(lambda case=case: case.problem) for case in (plant, closed))  # type: ignore[misc]
    return note(f"H∞ norm {plant.source.channel}: {opened} open, {held} closed.")


def _norm(system: Callable[[], core.JumpSystem]) -> str:
    try:
        return figure(core.hinf_norm(system()), 6)
    except (core.NotStableError, core.NotStabilisableError):
        return "∞"
    except core.ConvergenceError:
        return "out of reach"
