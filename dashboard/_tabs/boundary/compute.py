"""The leading eigenvalue along one parameter, and a map over two."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

import core
from core import checkpoint
from dashboard._jobs.task import Publish
from dashboard._kit.arrays import Array, Problem
from dashboard._kit.knob import Knob
from dashboard._state.case import Case
from dashboard._state.source import MAX_MODES, Source
from dashboard._time import Time, time_of

MAX_ENTRIES = 1_000_000  # N·n² at any one point of a sweep
_CURVE_POINTS, _MAP_SIDE = 61, 41


class Curve(NamedTuple):
    time: Time
    knob: Knob
    grid: Array
    margins: Array  # beyond the threshold; NaN where still to come, or too large
    crossings: list[float] | None = None  # for a whole-numbered knob, halfway between two stops


class Map(NamedTuple):
    time: Time
    knobs: tuple[Knob, Knob]
    axes: tuple[tuple[float, ...], tuple[float, ...]]
    abscissas: Array  # [x, y]
    norms: Array | None = None


@dataclass(frozen=True)
class Study:
    """A source with some parameters free. Equal studies have equal results."""

    source: Source
    fixed: tuple[tuple[str, Any], ...]
    knobs: tuple[Knob, ...]
    stops: tuple[tuple[float, ...], ...]
    with_norms: bool

    @classmethod
    def of(cls, case: Case, knobs: list[Knob], with_norms: bool = False) -> "Study":
        free = [knob.name for knob in knobs]
        fixed = tuple(item for item in case.values.items() if item[0] not in free)
        stops = tuple(knob.stops_around(case.values[knob.name]) for knob in knobs)
        return cls(case.source, fixed, tuple(knobs), stops, with_norms)

    def curve(self, publish: Publish) -> Curve:
        (knob,), (stops,), time = self.knobs, self.stops, time_of(self.source)
        spaced = np.geomspace if knob.logarithmic else np.linspace
        grid = np.array(stops) if knob.is_whole else spaced(stops[0], stops[-1], _CURVE_POINTS)
        values = self._sweep(
            [grid], core.margin, lambda part: publish(Curve(time, knob, grid, part))
        )
        publish(Curve(time, knob, grid, values))
        known = np.isfinite(values)
        if knob.is_whole:
            steps = pairwise(zip(grid[known], values[known] < 0, strict=True))
            flips = [
                (left + right) / 2 for (left, before), (right, after) in steps if before != after
            ]
        else:
            flips = core.crossings(self._problem, grid[known], values[known])
        return Curve(time, knob, grid, values, flips)

    def map(self, publish: Publish) -> Map:
        xs, ys = (stops[:: -(-len(stops) // _MAP_SIDE)] for stops in self.stops)
        blank = np.full((len(xs), len(ys)), np.nan)
        found = Map(time_of(self.source), (self.knobs[0], self.knobs[1]), (xs, ys), blank)
        if self.with_norms:
            found = found._replace(norms=found.abscissas)
        values = self._sweep(
            [xs, ys], _abscissa, lambda part: publish(found._replace(abscissas=part))
        )
        found = found._replace(abscissas=values)
        if self.with_norms:
            norms = self._sweep([xs, ys], _norm, lambda part: publish(found._replace(norms=part)))
            found = found._replace(norms=norms)
        return found

    def _problem(self, *free: float) -> Any:
        """None where it would be too large."""
        checkpoint()
        values = dict(self.fixed) | {k.name: v for k, v in zip(self.knobs, free, strict=True)}
        n, N = self.source.size(values)
        return self.source.build(**values) if N <= MAX_MODES and N * n * n <= MAX_ENTRIES else None

    def _sweep(self, axes: list[Any], quantity: Callable[[Any], float], publish: Publish) -> Array:
        def where_possible(problem: Any) -> float:
            try:
                return np.nan if problem is None else quantity(problem)
            except core.ConvergenceError:
                return np.nan

        values = core.sweep(self._problem, *axes, quantity=where_possible, callback=publish)
        if np.isnan(values).all():
            raise core.InputError(
                f"This problem is too large to sweep: the limit is N·n² = {MAX_ENTRIES}."
            )
        return values


def _abscissa(problem: Problem) -> float:
    return core.sweep(lambda _: problem, [0])[0]


def _norm(problem: Problem) -> float:
    return core.sweep(lambda _: problem, [0], quantity="h2_norm")[0]
