"""The tab's plots alone, for notebooks."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import core
from dashboard._kit.arrays import Problem
from dashboard._kit.knob import Knob
from dashboard._tabs.boundary import charts
from dashboard._tabs.boundary.compute import Curve, Map
from dashboard._tabs.shared.plotting import shown
from dashboard._time import time_of


def boundary(family: Callable[[float], Problem], low: float, high: float, label: str = "p") -> Any:
    """The abscissa or ρ(T) of `family(p)`, with every crossing marked."""
    flips = core.critical_values(family, low, high)
    logarithmic = 0 < 50 * low <= high
    grid = (np.geomspace if logarithmic else np.linspace)(low, high, 101)
    found = Curve(
        time_of(family(low)),
        Knob("", "", label, 0.0, logarithmic=logarithmic),
        grid,
        core.sweep(family, grid, quantity=core.margin),
        flips,
    )
    return shown(charts.curve_chart(found))


def stability_map(
    family: Callable[..., Problem],
    xs: Sequence[float],
    ys: Sequence[float],
    labels: tuple[str, str] = ("p", "q"),
) -> Any:
    """The abscissa or ρ(T) of `family(x, y)`, with the boundary drawn."""
    if min(len(xs), len(ys)) < 2:
        raise core.InputError("A map needs at least two values on each axis.")
    across, up = (Knob("", "", label, 0.0) for label in labels)
    abscissas = core.sweep(family, xs, ys)
    found = Map(time_of(family(xs[0], ys[0])), (across, up), (tuple(xs), tuple(ys)), abscissas)
    return shown(charts.map_chart(found))
