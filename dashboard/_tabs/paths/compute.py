"""Sample paths and the second moment, reduced to what the plots need."""

import re
from typing import NamedTuple

import numpy as np

import core
from dashboard._kit.arrays import Array, Indices, chain_of
from dashboard._kit.numbers import typed_number
from dashboard._state.case import Case
from dashboard._time import Time

_TIMES, _SHOWN = 301, 25
_MOST_STATES, _MOST_JUMPS = 100, 20_000
_CONFIDENCE = 1.96  # standard errors, for 95%


class Ensemble(NamedTuple):
    time: Time
    times: Array
    states: Array  # of the paths that are drawn
    modes: Indices  # of the first of them
    sample_size: int
    mean: Array
    error: Array  # half the width of the mean's confidence band
    exact: Array  # at the first times, or at all unless rounding takes over
    abscissa: float
    leading: str  # its digits that hold


def ensemble(case: Case, x0: Array, horizon: float, seed: int) -> Ensemble:
    system, time = case.system("Paths need"), case.time
    if case.n > _MOST_STATES:
        raise core.InputError(
            f"Paths are drawn for up to {_MOST_STATES} states, and n is {case.n}."
        )
    if (jumps := time.most_jumps(chain_of(system), horizon)) > _MOST_JUMPS:
        raise core.InputError(
            f"A path could jump {jumps:.0f} times; the limit is {_MOST_JUMPS}. Shorten the horizon."
        )
    times = time.instants(horizon, _TIMES)
    count = 400 if case.n <= 6 else 100
    paths = core.simulate(system, x0, times, count, seed)
    if abs(paths.states).max() > 1e70:
        raise core.InputError("The paths grow beyond 10⁷⁰. Shorten the horizon.")
    squares = (paths.states**2).sum(axis=-1)
    error = _CONFIDENCE * squares.std(axis=0, ddof=1) / count**0.5
    exact = core.second_moment(system, x0, times, strict=False)
    exact = exact[np.logical_and.accumulate(~np.isnan(exact))]
    shown, mean = paths.states[:_SHOWN].copy(), squares.mean(axis=0)
    growth = case.abscissa, time.figure(case.leading, case.error)
    return Ensemble(time, times, shown, paths.modes[0], count, mean, error, exact, *growth)


def initial_state(text: str, n: int) -> Array:
    """1, 1/2, 1/3, … for no text; a short list is filled up with zeros."""
    entries = [typed_number(part) for part in re.split(r"[\s,;\[\]]+", text[:5000]) if part]
    if not entries:
        return 1 / np.arange(1, n + 1)
    if len(entries) > n or not all(isinstance(x, float) and abs(x) < 1e50 for x in entries):
        raise core.InputError(f"The initial state must be up to {n} numbers, separated by commas.")
    if not any(entries):
        raise core.InputError("From the initial state 0, every path stays at 0.")
    return np.pad(np.array(entries), (0, n - len(entries)))
