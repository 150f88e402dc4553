"""The stability boundary, along one parameter and over two."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from contourpy import contour_generator

from dashboard._kit.arrays import Array
from dashboard._kit.chart import Chart, Layer, boxes, curve, dots, hover, image, joined, words
from dashboard._kit.heatmap import COLOUR_BAR, labelled_cells
from dashboard._kit.numbers import held, setting
from dashboard._kit.planes import unstable_side
from dashboard._kit.style import BLUE, DIVERGING, GREEN, RED, limits, log_limits
from dashboard._tabs.boundary.compute import Curve, Map

BAND = "only paths decay"
_MOST_TICKS = 9


def curve_chart(found: Curve, here: tuple[float, float] | None = None, error: float = 0.0) -> Chart:
    """`here` is the current parameter and its leading eigenvalue, which has this `error`."""
    knob, grid, flips = found.knob, found.grid, found.crossings or []
    time, level = found.time, found.time.threshold
    values = found.margins + level
    left, right = log_limits(grid) if knob.logarithmic else limits(grid, 0.04)
    at, typical = _typical(found)
    low, high = limits([*values, *typical, level], 0.14)
    names = [_crossing_name(found, flip, error) for flip in flips]
    digits = max(held(here[1], error, 5), 1) if here else 5
    tip = hover((knob.label, "@x{%.5g}"), (time.leading_term, f"@y{{%.{digits}g}}"))
    samples = slice(None) if knob.is_whole else slice(0)
    layers = [
        unstable_side(left, level, right, high),
        curve(grid, values, time.leading_term, color=BLUE, line_width=3, **tip),
        dots(grid[samples], values[samples], color=BLUE, size=7),
        dots(
            flips,
            np.full(len(flips), level),
            "crossing",
            color=RED,
            marker="diamond",
            size=15,
            **tip,
        ),
        words(flips, np.full(len(flips), high - 0.04 * (high - low)), names, text_color=RED),
        curve(
            joined(np.repeat(flips, 2).reshape(-1, 2)),
            np.tile([low, high - 0.09 * (high - low), np.nan], len(flips)),
            color=RED,
            line_dash="dotted",
            line_width=1,
        ),
        _marker(here or (), **tip),
    ]
    if len(at):
        name = f"{'2λ' if level == 0 else 'exp(2λ)'}, estimated"
        look: dict[str, Any] = {
            "line_width": 2.5,
            "line_dash": "dashed",
            **hover((name, "@y{%.3g}")),
        }
        starts, ends = _only_paths_decay(found, at, typical)
        layers[-1:-1] = [
            curve(at, typical, name, color=GREEN, **look),
            boxes(starts, low, ends, high, BAND, color=GREEN, fill_alpha=0.16),
        ]
    if found.crossings is None:
        outcome = "computing…"
    else:
        outcome = f"flips at {' and '.join(names[:4])}" if flips else "no crossing in this range"
        if not flips and np.isnan(values).any():
            outcome = "no crossing where there is a result"
    return Chart(
        layers,
        f"Stability along one parameter: {outcome}",
        xlabel=knob.label,
        ylabel=time.leading_name,
        logx=knob.logarithmic,
        xlim=(left, right),
        ylim=(low, high),
        legend_cols=3,
    )


def _typical(found: Curve) -> tuple[Array, Array]:
    """Where the growth of almost every path is estimated, and that on the plot's scale."""
    if found.exponents is None:
        return np.empty(0), np.empty(0)
    known = ~np.isnan(found.exponents)
    return found.grid[known], found.time.from_abscissa(found.exponents[known])


def _only_paths_decay(found: Curve, at: Array, typical: Array) -> tuple[Array, Array]:
    """The ends of the stretches that are almost surely stable, but not in mean square."""
    fine = (np.geomspace if found.knob.logarithmic else np.linspace)(at[0], at[-1], 600)
    inside = (np.interp(fine, at, typical) < found.time.threshold) & (
        np.interp(fine, found.grid, found.margins) > 0
    )
    edges = np.flatnonzero(np.diff(inside, prepend=False, append=False))
    return fine[edges[::2]], fine[edges[1::2] - 1]


def _crossing_name(found: Curve, flip: float, error: float) -> str:
    knob, grid = found.knob, found.grid
    if knob.is_whole:
        return f"{grid[grid < flip][-1]:g} → {grid[grid > flip][0]:g}"
    is_zero = abs(flip) < 1e-10 * np.ptp(grid) and not knob.logarithmic
    if is_zero:
        return "0"
    known = np.isfinite(found.margins)
    slope = (
        np.interp(flip, grid[known], np.gradient(found.margins[known], grid[known])) if error else 1
    )
    digits = held(flip, error / abs(slope or 1), 4)
    return "about " * (digits < 4) + setting(float(f"{flip:.{max(digits, 1)}g}"))


def map_chart(found: Map, here: tuple[float, float] | None = None, error: float = 0.0) -> Chart:
    """One cell for each pair of slider stops, rounded to the leading eigenvalue's `error`."""
    (xs, ys), level = found.axes, found.time.threshold
    leading = found.time.from_abscissa(found.abscissas)
    colours: dict[str, Any]
    if found.remedies is not None:
        cells, title = found.remedies, "Blue is stable, green can be stabilised, orange cannot"
        colours = {"cmap": [f"{BLUE}70", f"{GREEN}70", f"{RED}90"], "clim": (-1.5, 1.5)}
    elif found.norms is None:
        cells, title = leading, f"Map of the {found.time.leading_term}: blue is stable"
        if 1e-7 * np.nanmax(abs(cells), initial=0) < error < np.inf:
            cells = cells.round(int(np.floor(-np.log10(error))))
        known = cells[np.isfinite(cells)] - level
        # By the milder side, so that a deep one does not wash the other out.
        peak = min(filter(None, [known.max(initial=0), -known.min(initial=0)]), default=1.0)
        peak = max(peak, abs(known).max(initial=0) / 4)
        peak = min(peak, level - found.time.from_abscissa(-np.inf))  # no radius is negative
        colours = {"cmap": DIVERGING, "clim": (level - peak, level + peak)} | COLOUR_BAR
    else:
        cells = np.where(np.isfinite(found.norms) & (found.norms > 0), found.norms, np.nan)
        title = "Map of the H₂ norm: blank is unstable or unknown"
        colours = {"cmap": "viridis", "logz": True, "clim": log_limits(cells)} | COLOUR_BAR
    bounds = (-0.5, -0.5, len(xs) - 0.5, len(ys) - 0.5)
    place = [
        np.interp(value, axis, range(len(axis)))
        for value, axis in zip(here or (), found.axes, strict=False)
    ]
    layers = [
        image(cells.T, bounds, **colours),
        _boundary(leading, level),
        _marker(place),
    ]
    names = [
        [f"{knob.symbol or knob.meaning} = {setting(stop)}" for stop in axis]
        for knob, axis in zip(found.knobs, found.axes, strict=True)
    ]
    return Chart(
        layers,
        title,
        (names[0], names[1]),
        xlabel=found.knobs[0].label,
        ylabel=found.knobs[1].label,
        xticks=_ticks(xs),
        yticks=_ticks(ys),
        xlim=bounds[::2],
        ylim=bounds[1::2],
        show_grid=False,
        hooks=[partial(labelled_cells, *names)],
    )


def _marker(place: Sequence[Any], **options: Any) -> Layer:
    look: dict[str, Any] = {"color": GREEN, "size": 14, "line_color": "white", "line_width": 2}
    return dots(place[:1], place[1:], "now", **look, **options)


def _boundary(leading: Array, threshold: float) -> Layer:
    # Below the rounding on a marginal stretch.
    level = threshold - 1e-13 * abs(np.nan_to_num(leading)).max()
    contours: Any = contour_generator(z=np.ma.masked_invalid(leading.T), line_type="Separate")
    lines = [np.vstack([line, [np.nan] * 2]) for line in contours.lines(level)]
    x, y = np.concatenate([np.empty((0, 2)), *lines]).T
    return curve(x, y, "boundary", color="#777777", line_width=3)


def _ticks(stops: Sequence[float]) -> list[tuple[int, str]]:
    every = next(step for step in (1, 2, 5, 10, len(stops)) if len(stops) <= step * _MOST_TICKS)
    return [(at, setting(stops[at])) for at in range(0, len(stops), every)]
