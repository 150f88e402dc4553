"""Residual histories."""

from collections.abc import Sequence

import numpy as np

import core
from core._arrays import Indices
from dashboard._charts.chart import Chart, Layer, curve, hover
from dashboard._charts.style import GREY, limits, log_limits
from dashboard._state.methods import METHODS
from dashboard._work.race import Lane

_FLOOR = 1e-17  # where an exact zero is drawn on the log axis
_POINTS = 300
_LONG = 2000  # iterations, beyond which a linear axis hides the quick methods


def history_chart(lanes: Sequence[Lane], tol: float | None = None) -> Chart:
    longest = max((lane.history.iteration.max(initial=1) for lane in lanes), default=1)
    log_x = len(lanes) > 1 and longest > _LONG
    layers = [_curve(lane, log_x) for lane in lanes]
    xs = np.concatenate([[int(log_x), 1], *(layer.columns["x"] for layer in layers)])
    ys = np.concatenate([[1, tol or 1], *(layer.columns["y"] for layer in layers)])
    if tol:
        layers.append(
            curve([xs.min(), xs.max()], tol, color=GREY, line_dash="dotted", line_width=1.5)
        )
    return Chart(
        layers,
        "Residual history",
        xlabel="iteration + 1" if log_x else "iteration",
        ylabel="‖(L+Π)X + Y‖ / ‖Y‖",
        logx=bool(log_x),
        logy=True,
        xlim=log_limits(xs) if log_x else limits(xs, 0.02),
        ylim=log_limits(ys),
    )


def _curve(lane: Lane, log_x: bool) -> Layer:
    look, history = METHODS[lane.method], lane.history
    kept = thinned(history)
    x = history.iteration[kept]
    return curve(
        x + log_x,
        np.maximum(history.residual[kept], _FLOOR),
        look.title,
        also={"iteration": x},
        color=look.colour,
        line_width=2.5,
        **hover((look.title, "@y{%.2e}"), ("iteration", "@iteration{0.[0]}")),
    )


def thinned(history: core.History) -> Indices:
    """Enough of a long history for a linear and for a logarithmic axis, both ends included."""
    if len(history) <= _POINTS:
        return np.arange(len(history))
    spacings = [space(1, len(history), _POINTS // 2) for space in (np.linspace, np.geomspace)]
    return np.unique(np.round(spacings).astype(int)) - 1
