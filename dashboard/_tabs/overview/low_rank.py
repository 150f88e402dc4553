"""The pictures of a large Gramian: its diagonal, and the decay of its eigenvalues."""

from contextlib import suppress
from functools import partial
from math import isqrt
from typing import Any

import numpy as np

import core
from dashboard._kit.arrays import Kind
from dashboard._kit.chart import Chart, curve, dots, equal_axes, hover, image
from dashboard._kit.heatmap import COLOUR_BAR, labelled_cells
from dashboard._kit.numbers import count
from dashboard._kit.style import BLUE, GREY, limits
from dashboard._state.case import Case

_NEGLIGIBLE, _LOWEST = 1e-8, 1e-13  # beside the largest eigenvalue
_FAINTEST = 1e-4  # that the colours tell apart, beside the peak
_MOST_POINTS = 2000


def shown_matrix(case: Case, kind: Kind, mode: int) -> tuple[core.LowRank, str]:
    """One mode's matrix, counted from 1, or for 0 their sum; and its title."""
    weights = np.ones(case.N)
    with suppress(core.ConvergenceError):
        _ = case.abscissa  # by which time the race is at work on this Gramian
    if case.report.verdict is core.Verdict.UNSTABLE:
        X, title = case.leading_moments, "The shape that grows"
    elif kind == "controllability":
        X, title = case.solution(kind), f"Variance of {case.source.on_a_mesh or 'each state'}"
    else:
        X, title, weights = (
            case.solution(kind),
            "Output energy from each state",
            case.problem.initial,
        )
    Y = X.Y[mode - 1] if mode else np.tensordot(weights, X.Y, 1)
    part = f", mode {case.labels.modes[mode - 1]}" * (mode > 0)
    return core.LowRank(X.V, Y[None]), title + part


def diagonal_chart(case: Case, X: core.LowRank, title: str) -> Chart:
    values = np.maximum(X.diagonal()[0], 0)
    if not case.source.on_a_mesh:
        starts = np.arange(0, case.n, -(-case.n // _MOST_POINTS))
        peaks = np.maximum.reduceat(values, starts)
        line = curve(starts + 1, peaks, color=BLUE, **hover(("state", "@x{%d}"), ("", "@y{%.4g}")))
        return Chart([line], title, xlabel="state", ylabel="", xlim=(1, case.n), ylim=limits(peaks))
    side = isqrt(case.n)
    places = [f"{(at + 0.5) / side:.3g}" for at in range(side)]
    ticks = [(share * side - 0.5, f"{share:g}") for share in (0, 0.25, 0.5, 0.75, 1)]
    peak = values.max() or 1.0
    colours: dict[str, Any] = {"cmap": "inferno", "logz": True, "clim": (_FAINTEST * peak, peak)}
    cells, bounds = values.reshape(side, side).T, (-0.5, -0.5, side - 0.5, side - 0.5)
    return Chart(
        [image(cells, bounds, **colours, **COLOUR_BAR)],
        title,
        (places, places),
        xlabel="x",
        ylabel="y",
        xticks=ticks,
        yticks=ticks,
        show_grid=False,
        hooks=[partial(equal_axes, range_padding=0), partial(labelled_cells, places, places)],
    )


def decay_chart(X: core.LowRank) -> Chart:
    values = X.eigenvalues()[0]
    shares = values[values > _LOWEST * values.max(initial=0)] / values.max(initial=1e-300)
    places, xlim = np.arange(1, len(shares) + 1), (0, max(len(shares) + 2, 10))
    tip = hover(("number", "@x{%d}"), ("beside the largest", "@y{%.2e}"))
    return Chart(
        [
            dots(places, shares, color=BLUE, size=6, **tip),
            curve(xlim, _NEGLIGIBLE, color=GREY, line_dash="dotted", line_width=1.5),
        ],
        f"{(shares > _NEGLIGIBLE).sum()} of its {count(len(X.V))} eigenvalues are above 10⁻⁸",
        xlabel="eigenvalue, largest first",
        ylabel="beside the largest",
        logy=True,
        xlim=xlim,
        ylim=(_LOWEST, 3),
    )
