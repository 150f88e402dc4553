"""Histories of the residual or of the error."""

from collections.abc import Mapping, Sequence

import numpy as np

import core
from dashboard._kit.arrays import Indices
from dashboard._kit.chart import Chart, Layer, curve, hover
from dashboard._kit.numbers import radius_figure
from dashboard._kit.style import GREY, limits, log_limits
from dashboard._state.methods import LOOKS
from dashboard._state.race import Lane

_FLOOR = 1e-17  # times the first value, where an exact zero is drawn on the log axis
_CEILING = 1e3  # and where a diverging history leaves the plot, so as not to flatten the others
_POINTS = 300
_SPREAD = 200  # between the longest and the shortest run, beyond which a linear axis hides one
_MEASURES = {"residual": "‖residual‖ / ‖Y‖", "error": "‖X − X*‖"}
_AXES = {"iteration": "iteration", "applications": "operator applications", "seconds": "seconds"}


def history_chart(
    lanes: Sequence[Lane],
    tol: float | None = None,
    *,
    measure: str = "residual",
    against: str = "iteration",
    pinned: Sequence[Lane] = (),
    radii: Mapping[str, float] | None = None,
) -> Chart:
    """`pinned` lanes are dashed. With `radii`, each scheme gets the slope that its ρ predicts."""
    pinned = [lane for lane in pinned if getattr(lane.history, measure) is not None]
    lengths = [
        getattr(lane.history, against)[-1] for lane in (*lanes, *pinned) if len(lane.history) > 1
    ]
    log_x = bool(
        lengths
        and not radii
        and max(lengths) > _SPREAD * max(min(lengths), 10 * (against != "seconds"))
    )
    offset = int(log_x and against != "seconds")  # a count starts at 0
    layers = [_curve(lane, measure, against, offset) for lane in lanes]
    layers += [_curve(lane, measure, against, offset, pinned=True) for lane in pinned]
    xs, ys = (np.concatenate([[], *(layer.columns[name] for layer in layers)]) for name in "xy")
    starts = [layer.columns["y"][0] for layer in layers if len(layer.columns["y"])]
    ceiling = _CEILING * max(starts, default=1)
    xs = np.append(xs[ys <= ceiling], [] if against == "seconds" else [1])
    xlim = log_limits(xs) if log_x else limits([0, *xs], 0.02)
    if tol and measure == "residual":
        layers.append(curve(xlim, tol, color=GREY, line_dash="dotted", line_width=1.5))
        ys = np.append(ys, tol)
    layers += [
        _slope(lane, radii[lane.method])
        for lane in lanes
        if radii and lane.method in radii and len(lane.history)
    ]
    return Chart(
        layers,
        f"{measure.capitalize()} history",
        xlabel=_AXES[against] + " + 1" * offset,
        ylabel=_MEASURES[measure],
        logx=log_x,
        logy=True,
        xlim=xlim,
        ylim=log_limits(np.minimum(ys, ceiling)),
        legend_cols=3 if radii or pinned else 4,
    )


def turn_note(lanes: list[Lane]) -> str:
    turned = any(lane.turned_to_averaged for lane in lanes)
    return "Krylov: sweeps gained too little, so the averaged preconditioner took over. " * turned


def _curve(lane: Lane, measure: str, against: str, offset: int, pinned: bool = False) -> Layer:
    look, history = LOOKS[lane.method], lane.history
    kept, values = _thinned(history), getattr(history, measure)
    values = np.empty(0) if values is None else values[kept]
    label = look.title + ", pinned" * pinned
    return curve(
        getattr(history, against)[kept] + offset,
        np.maximum(values, _FLOOR * (values[:1].sum() or 1)),
        label,
        also={"iteration": history.iteration[kept]},
        color=look.colour,
        line_width=2.5,
        line_dash="dashed" if pinned else "solid",
        **hover((label, "@y{%.2e}"), ("iteration", "@iteration{0.[0]}")),
    )


def _slope(lane: Lane, radius: float) -> Layer:
    """ρᵏ, a little above the history's end so that both can be seen."""
    look, history = LOOKS[lane.method], lane.history
    ends = history.iteration[[0, -1]] if 0 < radius < np.inf else np.empty(0)
    heights = (
        5
        * history.residual[-1]
        * 10 ** np.clip((ends - history.iteration[-1]) * np.log10(radius or 1), -200, 200)
    )
    return curve(
        ends,
        heights,
        f"ρᵏ, ρ = {radius_figure(radius)}",
        color=look.colour,
        line_dash="dashed",
        line_width=1.5,
    )


def _thinned(history: core.History) -> Indices:
    """Enough of a long history for a linear and for a logarithmic axis, both ends included."""
    if len(history) <= _POINTS:
        return np.arange(len(history))
    spacings = [space(1, len(history), _POINTS // 2) for space in (np.linspace, np.geomspace)]
    return np.unique(np.round(spacings).astype(int)) - 1
