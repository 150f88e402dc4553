"""The leading eigenvalue along one parameter, and a map over two."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

import core
from core import checkpoint
from dashboard._jobs.task import Publish
from dashboard._kit.arrays import Array, Problem
from dashboard._kit.knob import Knob
from dashboard._state.case import Case
from dashboard._state.feedback import Feedback, controller
from dashboard._state.source import MAX_MODES, Source, Values, signals_of
from dashboard._tabs.shared.sampling import exponent_of
from dashboard._time import Time, time_of

MAX_ENTRIES = 1_000_000  # N·n² at any one point of a sweep
_CURVE_POINTS, _EXPONENT_POINTS, _MAP_SIDE = 61, 21, 41
_SPARSE_POINTS, _SPARSE_SIDE = 10, 7  # each of these points takes about half a second


class Curve(NamedTuple):
    time: Time
    knob: Knob
    grid: Array
    margins: Array  # beyond the threshold; NaN where still to come, or too large
    crossings: list[float] | None = None  # for a whole-numbered knob, halfway between two stops
    exponents: Array | None = None  # 2λ on the grid; NaN where it is not estimated


class Map(NamedTuple):
    time: Time
    knobs: tuple[Knob, Knob]
    axes: tuple[tuple[float, ...], tuple[float, ...]]
    abscissas: Array  # [x, y]
    norms: Array | None = None
    remedies: Array | None = None  # −1 if stable as it is, 0 if a gain exists, 1 if none does
    is_complete: bool = False


@dataclass(frozen=True)
class Study:
    """A source with some parameters free. Equal studies have equal results."""

    source: Source
    fixed: tuple[tuple[str, Any], ...]
    knobs: tuple[Knob, ...]
    stops: tuple[tuple[float, ...], ...]
    mapped: str
    feedback: Feedback | None  # designed anew at each point

    @classmethod
    def of(cls, case: Case, knobs: list[Knob], mapped: str = "abscissa") -> "Study":
        free = [knob.name for knob in knobs]
        fixed = tuple(item for item in case.values.items() if item[0] not in free)
        stops = tuple(knob.stops_around(case.values[knob.name]) for knob in knobs)
        return cls(case.source, fixed, tuple(knobs), stops, mapped, case.feedback)

    def curve(self, publish: Publish) -> Curve:
        (knob,), (stops,), time = self.knobs, self.stops, time_of(self.source)
        spaced = np.geomspace if knob.logarithmic else np.linspace
        points = _SPARSE_POINTS if self.source.is_sparse else _CURVE_POINTS
        grid = np.array(stops) if knob.is_whole else spaced(stops[0], stops[-1], points)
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
            flips = self._crossings(grid, values)
        publish(found := Curve(time, knob, grid, values, flips))
        every = -(-len(grid) // _EXPONENT_POINTS)
        exponents = np.full(len(grid), np.nan)
        problems = self._problems(product(grid[::every].tolist()))
        exponents[::every] = [2 * exponent_of(problem).value for problem in problems]
        return found._replace(exponents=exponents)

    def map(self, publish: Publish) -> Map:
        side = _MAP_SIDE // 2 + 1 if self.feedback or self.mapped == "controller" else _MAP_SIDE
        side = _SPARSE_SIDE if self.source.is_sparse else side
        xs, ys = (stops[:: -(-len(stops) // side)] for stops in self.stops)
        blank = np.full((len(xs), len(ys)), np.nan)
        found = Map(time_of(self.source), (self.knobs[0], self.knobs[1]), (xs, ys), blank)
        if self.mapped == "controller":
            cells = self._sweep(
                [xs, ys],
                partial(_remedy, self.feedback),
                lambda part: publish(found._replace(remedies=part)),
            )
            return found._replace(remedies=cells)
        if self.mapped == "h2_norm":
            found = found._replace(norms=found.abscissas)
        values = self._sweep(
            [xs, ys], _abscissa, lambda part: publish(found._replace(abscissas=part))
        )
        found = found._replace(abscissas=values)
        if self.mapped == "h2_norm":
            norms = self._sweep([xs, ys], _norm, lambda part: publish(found._replace(norms=part)))
            found = found._replace(norms=norms)
        return found

    def _crossings(self, grid: Array, margins: Array) -> list[float]:
        """Within each stretch that has no gap."""
        stretches = np.ma.clump_unmasked(np.ma.masked_invalid(margins))
        return [p for at in stretches for p in core.crossings(self._problem, grid[at], margins[at])]

    def _problem(self, *free: float) -> Any:
        return next(self._problems([free]))

    def _problems(self, points: Iterable[tuple[float, ...]]) -> Iterator[Any]:
        """None where it would be too large, is not valid, or has no closed loop."""
        names = [knob.name for knob in self.knobs]
        settings: list[Values] = [
            dict([*self.fixed, *zip(names, at, strict=True)]) for at in points
        ]
        for problem in self._plants(settings):
            checkpoint()
            if problem and self.feedback and self.mapped != "controller":
                plant, problem = problem, None
                with suppress(core.NotStabilisableError, core.ConvergenceError):
                    problem = controller(plant, self.feedback, self.source.weights).closed_loop
            yield problem

    def _plants(self, settings: list[Values]) -> Iterator[Problem | None]:
        source = self.source
        if source.size:
            for values in settings:
                fits = source.is_sparse or _fits(*source.size(values), source.signals)
                yield source.build(**values) if fits else None
        elif source.build_each:
            for found in source.build_each(settings):
                is_valid = not isinstance(found, core.InputError)
                yield (
                    found
                    if is_valid and (source.is_sparse or _fits(found.n, found.N, signals_of(found)))
                    else None
                )

    def _sweep(self, axes: list[Any], quantity: Callable[[Any], float], publish: Publish) -> Array:
        def where_possible(problem: Any) -> float:
            try:
                return np.nan if problem is None else quantity(problem)
            except core.ConvergenceError:
                return np.nan

        # A visitor's model is built many points at a time, in the order that `sweep` takes them.
        problems = self._problems(product(*(np.asarray(axis).tolist() for axis in axes)))
        values = core.sweep(
            lambda *_: next(problems), *axes, quantity=where_possible, callback=publish
        )
        if np.isnan(values).all():
            raise core.InputError(
                f"This problem is too large to sweep: the limit is N·n² = {MAX_ENTRIES}."
                + " Or the model is valid nowhere in this range." * (not self.source.size)
                + " Or no controller holds it anywhere." * bool(self.feedback)
            )
        return values


def _fits(n: int, N: int, signals: int) -> bool:
    return N <= MAX_MODES and N * max(n, signals) ** 2 <= MAX_ENTRIES


def _abscissa(problem: Problem) -> float:
    return core.sweep(lambda _: problem, [0])[0]


def _norm(problem: Problem) -> float:
    return core.sweep(lambda _: problem, [0], quantity="h2_norm")[0]


def _remedy(feedback: Feedback | None, problem: Problem) -> float:
    if core.margin(problem) < 0:
        return -1
    try:
        core.lqr(problem, observed=(feedback or Feedback()).observed(problem.N))
    except core.NotStabilisableError:
        return 1
    return 0
