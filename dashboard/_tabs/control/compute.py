"""The designs compared by what they optimise, and the mean squares of the loops."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

import core
from dashboard._jobs.task import Publish
from dashboard._kit.arrays import Array, Problem
from dashboard._kit.numbers import figure
from dashboard._kit.text import note, table
from dashboard._state.case import Case
from dashboard._state.feedback import SIGHTS, Feedback, input_of, with_both_inputs

_COMPARED_ENTRIES = 5000  # N·n², up to which the other designs are shown too
_INSTANTS = 305
_HEAD = ["design", "mean cost", "worst case"]
_ABOUT = (
    "The mean cost is from a random start. The worst case is the most that a disturbance of unit "
    "energy can cause, as a root."
)


def summary(plant: Case, feedback: Feedback, publish: Publish) -> str:
    input_of(plant.problem)
    known = feedback.but(design="coupled", sees="mode")
    try:
        _ = plant.under(known).controller
    except core.NotStabilisableError as proof:
        headline, _, reason = str(proof).partition(". ")
        return f'<p class="banner unstable"><b>{headline}.</b> {escape(reason)}</p>'
    designs: dict[Feedback | None, str] = {None: "no feedback added", known: "least mean cost"}
    if feedback.sees != "mode":
        designs[feedback] = f"the same, seeing {SIGHTS[feedback.sees]}"
    designs |= {feedback.but(design="worst"): "least worst case"}
    designs |= {feedback.but(design="alone"): "each mode alone"}
    if plant.N * plant.n**2 > _COMPARED_ENTRIES:
        designs = {design: designs[design] for design in (known, feedback)}
    rows = {design: ["…", "…"] for design in designs}
    remarks = [_ABOUT, plant.source.input_story]

    def html() -> str:
        marks = {design: "<b>▸ {}</b>" if design == feedback else "{}" for design in designs}
        lines = [[marks[x].format(name), *rows[x]] for x, name in designs.items()]
        return f'<div class="race">{table(_HEAD, lines)}{note(" ".join(remarks).strip())}</div>'

    for design in sorted(designs, key=lambda design: design != feedback):
        try:
            rows[design] = _prices(plant, design, feedback)
            if design == feedback:
                remarks.insert(0, getattr(plant.under(design).controller.design, "caveat", ""))
        except (core.ConvergenceError, core.InputError) as failure:
            rows[design] = ["none found", ""]
            remarks[:0] = [str(failure)] * (design == feedback)
        publish(html())
    return html()


def priced_loop(plant: Case, design: Feedback | None, weights: Feedback) -> Problem:
    """The closed loop whose input is the disturbance, and whose squared output is the cost."""
    system = with_both_inputs(plant.problem)
    N, n, m = system.control.shape
    K = plant.under(design).controller.K if design else np.zeros((N, m, n))
    sight = design or Feedback()
    (modes, gains), (Q, R) = sight.pairs(N), weights.weights(plant.source.weights)
    C = np.concatenate([_root(Q, N, n)[modes], _root(R, N, m)[modes] @ K[gains]], axis=1)
    return replace(system.with_feedback(K, sight.observed(N)), C=C, D=None)


def _prices(plant: Case, design: Feedback | None, weights: Feedback) -> list[str]:
    analysis = core.Analysis(loop := priced_loop(plant, design, weights))
    if not analysis.report:
        return [f'<span class="fails">{analysis.report.verdict}</span>', ""]
    mean = figure(loop.initial @ np.einsum("ipp->i", analysis.gramian()), 4)
    is_small = loop.N * loop.n**2 <= 4 * _COMPARED_ENTRIES
    return [mean, _norm(lambda: loop, 4) if is_small else "too large"]


def _root(weight: Any, N: int, size: int) -> Array:
    values, vectors = np.linalg.eigh(weight if np.ndim(weight) else weight * np.eye(size))
    return np.broadcast_to(np.sqrt(abs(values))[..., None] * vectors.mT, (N, size, size))


def mean_squares(plant: Case, closed: Case) -> tuple[Array, dict[str, Array]]:
    """The times, and each loop's logarithms. They last until the closed loop has settled."""
    plant.system("Mean squares need")
    loops = {"open loop": plant.analysis}
    with suppress(core.NotStabilisableError, core.ConvergenceError):
        loops["closed loop"] = closed.analysis
    abscissa = (closed if len(loops) > 1 else plant).abscissa
    if unaided := plant.source.unaided:
        loops = {"no controller": core.Analysis(unaided(plant.problem))} | loops
    horizon = plant.time.settling_time(abscissa or 1, plant.n, plant.N)
    times = plant.time.instants(
        horizon, _INSTANTS if plant.N * plant.n**2 <= _COMPARED_ENTRIES else _INSTANTS // 5
    )
    return times, {name: loop.log_mean_square(times) for name, loop in loops.items()}


def hinf_norms(plant: Case, closed: Case) -> str:
    plant.system("The H∞ norm needs")
    if not plant.has_h2_norm:
        raise core.InputError("The H∞ norm needs both B and C.")
    opened, held = _norm(lambda: plant.problem, 6), _norm(lambda: closed.problem, 6)
    return note(f"H∞ norm {plant.source.channel}: {opened} open, {held} closed.")


def _norm(system: Callable[[], Problem], digits: int) -> str:
    try:
        return figure(core.hinf_norm(system()), digits)
    except (core.NotStableError, core.NotStabilisableError):
        return "∞"
    except core.ConvergenceError:
        return "out of reach"
