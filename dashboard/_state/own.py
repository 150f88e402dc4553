"""A visitor's own matrices as a source: uploaded, or edited from any other source."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import core
from core._analysis.subject import matrices_of
from core._arrays import dense, largest, stored
from core._problems import Problem
from core._problems.chain import with_zero_row_sums
from dashboard._state.case import Case
from dashboard._state.source import Knob, Source, check_size, decades, steps

MAX_EDITED_STATES, MAX_EDITED_MODES = 12, 64
_SCALE = Knob("rate_scale", "", "factor on the rates", 1.0, decades(-3, 3), logarithmic=True)


def uploaded(reading: core.Reading, origin: str) -> Source:
    problem = reading.problem
    check_size(problem.n, problem.N)
    story = " ".join([f"Read from {origin}.", *reading.notes[:3], identity_note(problem)])
    return own_source("uploaded", "Your matrices", story.strip(), problem)


def given_source(problem: Problem) -> Source:
    """A problem that a notebook passes in."""
    matrices_of(problem)  # refuses anything else
    return own_source("given", "Your matrices", identity_note(problem), problem)


def edited(case: Case, part: str, place: tuple[int, ...], value: float) -> Source:
    """`case` with one entry changed, and whatever must follow it."""
    problem = _with_entry(case.problem, part, place, value)
    original = case.source.original or (case.source, case.values)
    story = f"Changed by hand, starting from: {original[0].describe(original[1])}."
    labels = case.labels
    source = own_source("edited", "Edited matrices", story, problem)
    return replace(source, original=original, labels=lambda _: labels)


def identity_note(problem: Problem) -> str:
    if isinstance(problem, core.CoupledLyapunov):
        return ""
    if problem.B is None and problem.C is None:
        return "There is no B or C, so Y = I is used."
    for gain, kind in (("B", "controllability"), ("C", "observability")):
        if getattr(problem, gain) is None:
            return f"There is no {gain}, so Y = I is used for {kind}."
    return ""


def adjusted(problem: Problem, rate_scale: float, damping: float) -> Problem:
    if (rate_scale, damping) == (1, 0):
        return problem
    A = np.broadcast_to(stored(problem.A) - damping * np.eye(problem.n), problem.A.shape)
    if isinstance(problem, core.JumpSystem):
        return replace(problem, A=A, rates=rate_scale * problem.rates)
    return replace(problem, A=A, gamma=rate_scale * problem.gamma, solution=None)


def own_source(name: str, title: str, story: str, problem: Problem) -> Source:
    # The root of tr A² is a speed that does not depend on the units of the states.
    A, size = stored(problem.A), largest(problem.A) or 1.0
    speed = size * np.sqrt(abs(np.einsum("ipq,iqp->i", A / size, A / size)).max() / problem.n)
    decade = 10.0 ** np.floor(np.log10(speed or 1))
    reach = decade * max(step for step in (1, 2, 5) if step == 1 or step * decade <= speed)
    stops = tuple(float(f"{reach * stop:.3g}") for stop in steps(-1, 1, 0.05))
    knobs = (_SCALE, Knob("damping", "d", "damping: A − d·I", 0.0, stops))
    return Source(
        name, title, story, knobs, partial(adjusted, problem), lambda _: (problem.n, problem.N)
    )


def _with_entry(problem: Problem, part: str, place: tuple[int, ...], value: float) -> Problem:
    old = dense(getattr(problem, part))
    new = old.copy()
    new[place] = value
    if part == "Y":
        new[place[0], place[2], place[1]] = value
    elif part == "rates":
        new = with_zero_row_sums(new)
    elif part == "gamma" and place[0] != place[1]:  # the row keeps its sum, zero or not
        new[place[0], place[0]] -= value - old[place]
    elif part == "initial":
        if not 0 <= value <= 1:
            raise core.InputError("A probability must lie between 0 and 1.")
        others = np.arange(len(new)) != place[0]
        shares = old[others] if old[others].any() else np.ones(len(new) - 1)
        new[others] = (1 - value) * shares / (shares.sum() or 1)
    changes: dict[str, Any] = {part: new}
    if isinstance(problem, core.CoupledLyapunov):
        changes["solution"] = None
    return replace(problem, **changes)
