"""The tab's plots alone, for notebooks."""

from collections.abc import Callable, Sequence

import numpy as np
from holoviews import Overlay

import core
from dashboard._kit.arrays import Equation, System
from dashboard._kit.knob import Knob
from dashboard._tabs.boundary import charts
from dashboard._tabs.boundary.compute import Curve, Map
from dashboard._tabs.shared.plotting import shown
from dashboard._time import time_of


def boundary(
    family: Callable[[float], System | Equation], low: float, high: float, label: str = "p"
) -> Overlay:
    """The abscissa or ρ(T) along one parameter, with every crossing marked.

    Parameters
    ----------
    family : callable
        It takes a number, and returns a problem.
    low, high : float
        The parameter's range.
    label : str
        Its name on the axis.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> plot = dashboard.plots.boundary(core.examples.unstable_pair, 1, 10, "rate")
    """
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
    family: Callable[..., System | Equation],
    xs: Sequence[float],
    ys: Sequence[float],
    labels: tuple[str, str] = ("p", "q"),
) -> Overlay:
    """The abscissa or ρ(T) over two parameters, with the boundary drawn.

    Parameters
    ----------
    family : callable
        It takes two numbers, and returns a problem.
    xs, ys : sequence of float
        Their values, at least two of each.
    labels : (str, str)
        Their names on the axes.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> plot = dashboard.plots.stability_map(core.examples.deadbeat_pair, [0.1, 0.5], [1, 2])
    """
    if min(len(xs), len(ys)) < 2:
        raise core.InputError("A map needs at least two values on each axis.")
    across, up = (Knob("", "", label, 0.0) for label in labels)
    abscissas = core.sweep(family, xs, ys)
    found = Map(time_of(family(xs[0], ys[0])), (across, up), (tuple(xs), tuple(ys)), abscissas)
    return shown(charts.map_chart(found))
