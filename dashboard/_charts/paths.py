"""Sample paths, and their mean square."""

import numpy as np

from dashboard._charts.chart import Chart, boxes, curve, dots, hover, joined, state_plane
from dashboard._charts.style import BLUE, GREY, MODE_COLOURS, ORANGE, RED, limits, log_limits
from dashboard._state.source import Labels
from dashboard._text import figure
from dashboard._work.paths import Ensemble

_DASHES = ("solid", "dashed", "dotted", "dashdot")
_TINY, _HUGE = 1e-150, 1e150


def state_chart(found: Ensemble, labels: Labels) -> Chart:
    times, states = found.times, found.states[0, :, : len(_DASHES)]
    low, high = limits(states)
    starts = np.flatnonzero(np.diff(found.modes, prepend=-1))
    edges, shade = times[[*starts, -1]], found.modes[starts] % len(MODE_COLOURS)
    named = len(labels.modes) <= 4
    layers = [
        boxes(
            edges[:-1][shade == k],
            low,
            edges[1:][shade == k],
            high,
            f"mode {mode}" if named else "",
            color=colour,
            fill_alpha=0.22,
        )
        for k, (mode, colour) in enumerate(zip(labels.modes, MODE_COLOURS, strict=False))
    ]
    for state, name, dash in zip(states.T, labels.states, _DASHES, strict=False):
        tip = hover((name, "@y{%.4g}"), ("t", "@x{%.3g}"))
        layers.append(
            curve(times, state, name, color="#777777", line_dash=dash, line_width=2.5, **tip)
        )
    title = "One path, with its modes as bands"
    if len(labels.states) > len(_DASHES):
        title += f" (first {len(_DASHES)} states)"
    return Chart(
        layers,
        title,
        xlabel="t",
        ylabel="state",
        xlim=(0, times[-1]),
        ylim=(low, high),
        legend_cols=6,
    )


def phase_chart(found: Ensemble, labels: Labels) -> Chart:
    """The first path, in the colour of its mode. Each stretch ends where the next begins."""
    x, y = found.states[0].T
    layers = []
    for k, colour in enumerate(MODE_COLOURS[: len(labels.modes)]):
        steps = np.flatnonzero(found.modes[:-1] % len(MODE_COLOURS) == k)[:, None] + [0, 1]
        tip = hover((labels.states[0], "@x{%.4g}"), (labels.states[1], "@y{%.4g}"))
        layers.append(
            curve(joined(x[steps]), joined(y[steps]), color=colour, line_width=2.5, **tip)
        )
    layers += [
        dots(x[0], y[0], "start", color=GREY, size=10),
        dots(0, 0, "origin", color=GREY, marker="cross", size=14),
    ]
    return state_plane(layers, "Phase portrait of that path", labels.states)


def moment_chart(found: Ensemble) -> Chart:
    times, step = found.times, found.times[1] / 2
    squares, mean, exact = (
        np.clip(values, _TINY, _HUGE)
        for values in ((found.states**2).sum(axis=-1), found.mean, found.exact)
    )
    low, high = log_limits(np.concatenate([squares.ravel(), mean, exact]))
    known = times[: len(exact)]
    slope = np.exp(np.clip(np.log(exact[-1]) + found.abscissa * (times - known[-1]), -600, 600))
    band = np.maximum(mean - found.error, low), times + step, mean + found.error
    layers = [
        boxes(times - step, *band, "95% band", color=ORANGE, fill_alpha=0.25),
        curve(
            joined([times] * len(squares)),
            joined(squares),
            "single paths",
            color=GREY,
            alpha=0.4,
            line_width=1,
        ),
        curve(
            times,
            mean,
            f"mean of {found.sample_size}",
            color=ORANGE,
            line_width=2.5,
            **hover(("mean", "@y{%.4g}")),
        ),
        curve(
            known,
            exact,
            "exact E‖x‖²" if len(known) == len(times) else "exact till rounding",
            color=BLUE,
            line_width=3,
            **hover(("exact", "@y{%.4g}"), ("t", "@x{%.3g}")),
        ),
        curve(times, slope, "abscissa's slope", color=RED, line_dash="dashed", line_width=2),
    ]
    return Chart(
        layers,
        f"Mean square: in the long run like exp({figure(found.abscissa)} t)",
        xlabel="t",
        ylabel="‖x(t)‖²",
        logy=True,
        xlim=(0, times[-1]),
        ylim=(low, high),
        legend_cols=3,
    )
