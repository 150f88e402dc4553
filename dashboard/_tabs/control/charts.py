"""The open and the closed loop side by side, the gains, and Newton's steps."""

from collections.abc import Mapping
from functools import partial

import numpy as np

import core
from dashboard._kit.arrays import Array, largest
from dashboard._kit.chart import Chart, curve, dots, hover, image, words
from dashboard._kit.heatmap import COLOUR_BAR, labelled_cells
from dashboard._kit.numbers import figure, subscript
from dashboard._kit.style import BLUE, DIVERGING, GREY, RED, limits, log_limits
from dashboard._state.case import Case
from dashboard._state.source import Labels
from dashboard._tabs.shared.spectra import spectrum_chart
from dashboard._time import Time

_MOST_CELLS = 200  # along a side
_WRITTEN = 6, 4  # the most modes and columns whose gains are written out
_DECADES = 12
_LOOPS = {"no controller": GREY, "open loop": RED, "closed loop": BLUE}


def loop_chart(case: Case, name: str) -> Chart:
    chart = spectrum_chart(case.time, case.spectrum, error=case.error)
    part = "spectrum" if case.spectrum.complete else "partial spectrum"
    chart.options |= {"title": f"{name}: {part} of {case.time.operator}", "show_legend": False}
    return chart


def decay_chart(time: Time, times: Array, logs: Mapping[str, Array]) -> Chart:
    """`logs` has the logarithm of each loop's mean square."""
    reach = _DECADES * np.log(10)
    values = {
        name: np.exp(np.clip(log - log[0], -2 * reach, 2 * reach)) for name, log in logs.items()
    }
    layers = [
        curve(times, value, name, color=_LOOPS[name], line_width=3, **hover((name, "@y{%.4g}")))
        for name, value in values.items()
    ]
    return Chart(
        layers,
        "Mean square" + (", from random starts" if "closed loop" in logs else " of the open loop"),
        xlabel=time.axis,
        ylabel="E‖x‖² / E‖x₀‖²",
        logy=True,
        xlim=(0, times[-1]),
        ylim=log_limits(np.clip([*values.values()], 10.0**-_DECADES, 10.0**_DECADES)),
    )


def gain_chart(K: Array, labels: Labels) -> Chart:
    N, m, _ = K.shape
    inputs = [""] if m == 1 else [f"u{subscript(k + 1)}: " for k in range(m)]
    columns = [u + state for u in inputs for state in labels.states][:_MOST_CELLS]
    rows = labels.modes[:_MOST_CELLS][::-1]
    cells = K.reshape(N, -1)[: len(rows), : len(columns)][::-1] + 0.0
    peak, bounds = largest(cells) or 1.0, (-0.5, -0.5, len(columns) - 0.5, len(rows) - 0.5)
    is_written = len(rows) <= _WRITTEN[0] and len(columns) <= _WRITTEN[1]
    peak *= 12 if is_written else 1  # pale enough to read on
    layers = [
        image(
            cells, bounds, cmap=DIVERGING, clim=(-peak, peak), **({} if is_written else COLOUR_BAR)
        )
    ]
    if is_written:
        y, x = np.indices(cells.shape).reshape(2, -1)
        texts = [figure(gain * (abs(gain) > 1e-12 * peak)) for gain in cells.ravel()]
        layers.append(words(x, y, texts, text_font_size="1.35em", text_font_style="bold"))
    return Chart(
        layers,
        "Gains K, for u = −Kx" + " (in part)" * (cells.size < K.size),
        (columns, rows),
        xlabel="state",
        ylabel="it sees",
        xticks=list(enumerate(columns))[:: -(-len(columns) // 6)],
        yticks=list(enumerate(rows))[:: -(-len(rows) // 6)],
        xlim=bounds[::2],
        ylim=bounds[1::2],
        show_grid=False,
        hooks=[partial(labelled_cells, columns, rows)],
    )


def newton_chart(
    history: core.History, title: str = "Newton steps", measure: str = "Riccati residual"
) -> Chart:
    steps, residuals = history.iteration, np.maximum(history.residual, 1e-17)
    tip = hover(("step", "@x{%d}"), ("residual", "@y{%.2e}"))
    return Chart(
        [
            curve(steps, residuals, color=BLUE, line_width=2.5),
            dots(steps, residuals, color=BLUE, size=8, **tip),
        ],
        title,
        xlabel="step",
        ylabel=measure,
        logy=True,
        xticks=[(at, str(at)) for at in range(0, len(steps), -(-len(steps) // 7))],
        xlim=limits(steps),
        ylim=log_limits([*residuals, 1]),
    )
