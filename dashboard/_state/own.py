"""A visitor's own matrices as a source: uploaded, or edited from any other source."""

from dataclasses import replace
from typing import Any

import numpy as np

import core
from dashboard._kit.arrays import Array, Equation, Problem, System, dense, stored
from dashboard._kit.knob import Knob
from dashboard._state.case import Case
from dashboard._state.source import Source, Values, check_size, signals_of
from dashboard._time import time_of
from dashboard._time.continuous import RATE_SCALE

MAX_EDITED_STATES, MAX_EDITED_MODES = 12, 64
_ROUNDING = 1e-14


def uploaded(problem: Problem, origin: str, ports: tuple[str, str]) -> Source:
    """`ports` are the file's names for B and C."""
    story = f"Read from {origin}. The Matrices tab shows how. {identity_note(problem)}"
    return replace(own_source("uploaded", "Your matrices", story.strip(), problem), ports=ports)


def linked(problem: Problem, ports: tuple[str, str]) -> Source:
    """A problem that came in the address. It takes the place of an upload."""
    story = f"Read from the page's address. {identity_note(problem)}"
    return replace(own_source("uploaded", "Your matrices", story.strip(), problem), ports=ports)


def given_source(problem: Problem, limited: bool = True) -> Source:
    """A problem that a notebook passes in."""
    core.Analysis(problem)  # refuses anything else
    return own_source("given", "Your matrices", identity_note(problem), problem, limited)


def edited(case: Case, part: str, place: tuple[int, ...], value: float) -> Source:
    """`case` with one entry changed, and whatever must follow it."""
    problem = _with_entry(case.plant.problem, part, place, value)
    original = case.source.original or (case.source, case.values)
    story = f"Changed by hand, starting from: {original[0].describe(original[1])}."
    labels = case.labels
    source = own_source("edited", "Edited matrices", story, problem)
    return replace(
        source,
        original=original,
        labels=lambda _: labels,
        ports=case.source.ports,
        weights=case.source.weights,
    )


def identity_note(problem: Problem) -> str:
    if not isinstance(problem, System):
        return ""
    if problem.B is None and problem.C is None:
        return "There is no B or C, so Y = I is used."
    for gain, kind in (("B", "controllability"), ("C", "observability")):
        if getattr(problem, gain) is None:
            return f"There is no {gain}, so Y = I is used for {kind}."
    return ""


def own_source(name: str, title: str, story: str, problem: Problem, limited: bool = True) -> Source:
    signals, is_sparse = signals_of(problem), isinstance(problem, core.SparseJumpSystem)
    if limited:
        check_size(problem.n, problem.N, signals, is_sparse)
    knobs = (RATE_SCALE,) if is_sparse else time_of(problem).knobs(problem)
    size, inputs = (problem.n, problem.N), [getattr(problem, x, None) for x in ("B", "control")]
    return Source(
        name,
        title,
        story,
        knobs,
        lambda **values: adjusted(problem, knobs, values),
        lambda _: size,
        discrete=problem.discrete,
        is_equation=isinstance(problem, Equation),
        has_input=not is_sparse and any(part is not None for part in inputs),
        is_sparse=is_sparse,
        gramian="controllability" if is_sparse and problem.B is not None else "observability",
        signals=signals,
    )


def adjusted(problem: Problem, knobs: tuple[Knob, ...], values: Values) -> Problem:
    """By the general sliders, which every problem of one's own has."""
    if all(values[knob.name] == knob.default for knob in knobs):
        return problem
    if isinstance(problem, core.SparseJumpSystem):
        return replace(problem, rates=values[RATE_SCALE.name] * problem.rates)
    chain = chain_name(problem)
    A, gamma = time_of(problem).adjusted(stored(problem.A), getattr(problem, chain), dict(values))
    return _changed(problem, {"A": np.broadcast_to(A, problem.A.shape), chain: gamma})


def chain_name(problem: Problem) -> str:
    return "gamma" if isinstance(problem, Equation) else time_of(problem).chain


def part_of(problem: Problem, part: str) -> Array | None:
    """A dense array, if the problem has that part. With B and C, it has a D of zeros at least."""
    B, C, value = (getattr(problem, name, None) for name in ("B", "C", part))
    if part == "D" and value is None and B is not None and C is not None:
        return np.broadcast_to(0.0, (problem.N, C.shape[1], B.shape[2]))
    return None if value is None else dense(value)


def _changed(problem: Problem, changes: dict[str, Any]) -> Problem:
    if isinstance(problem, Equation):
        changes = changes | {"solution": None}
    return replace(problem, **changes)


def _with_entry(problem: Problem, part: str, place: tuple[int, ...], value: float) -> Problem:
    old = np.asarray(part_of(problem, part))
    new = old.copy()
    new[place] = value
    if part == "Y":
        new[place[0], place[2], place[1]] = value
    elif part == "rates":
        np.fill_diagonal(new, 0)
        np.fill_diagonal(new, -new.sum(axis=1))
    elif part == "gamma":
        new = time_of(problem).gamma_with(old, place[0], place[1], value)
    elif part == "probabilities":
        new[place[0]] = _row_with(old[place[0]], place[1], value, diagonal=place[0])
    elif part == "initial":
        new = _distribution_with(old, place[0], value)
    return _changed(problem, {part: new})


def _row_with(old: Array, at: int, value: float, diagonal: int) -> Array:
    """The chance of staying makes up the difference while it can, so that typed entries stay."""
    new = old.copy()
    new[[at, diagonal]] = value, 0
    if at == diagonal or value < 0 or new.sum() > 1 + _ROUNDING:
        return _distribution_with(new, at, value)
    new[diagonal] = rest if (rest := 1 - new.sum()) > _ROUNDING else 0
    return new


def _distribution_with(old: Array, at: int, value: float) -> Array:
    """The other entries share the rest, in their old proportions."""
    if not 0 <= value <= 1:
        raise core.InputError("A probability must lie between 0 and 1.")
    others = np.arange(len(old)) != at
    shares = old * others if old[others].any() else 1.0 * others
    return np.where(others, (1 - value) * shares / (shares.sum() or 1), value)
