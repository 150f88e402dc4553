"""The modes by themselves: their eigenvalues and their Lyapunov ellipses."""

import numpy as np

from dashboard._kit.arrays import Array, ComplexArray
from dashboard._kit.chart import Chart, curve, hover, state_plane
from dashboard._kit.style import BLUE, MODE_COLOURS
from dashboard._state.source import Labels
from dashboard._tabs.shared.spectra import points
from dashboard._tabs.theorem.compute import Forms
from dashboard._time import Time

_MARKERS = ("circle", "x", "square", "triangle", "cross", "diamond")
_BELOW_ROUNDING = 1 - 1e-13  # a rotation is not stable, however its eigenvalues are rounded


def modes_chart(time: Time, values: ComplexArray, labels: Labels) -> Chart:
    N = len(labels.modes)
    stable = time.reach(values).max(axis=1) < time.threshold * _BELOW_ROUNDING
    if len(values) == N <= len(MODE_COLOURS):
        layers = [
            points(
                mode,
                f"mode {name}: {'stable' if good else 'not stable'}",
                color=colour,
                marker=marker,
                size=13,
                line_width=2.5,
                fill_alpha=0.3,
            )
            for mode, name, good, colour, marker in zip(
                values, labels.modes, stable, MODE_COLOURS, _MARKERS, strict=False
            )
        ]
    else:
        layers = [points(values.ravel(), "eigenvalues of the modes", color=BLUE, size=7)]
    title = f"Each mode alone: {round(stable.mean() * N)} of {N} stable"
    return time.plane(layers, values.ravel(), title, legend_position="right", legend_cols=1)


def ellipse_chart(forms: Forms, labels: Labels) -> Chart:
    """Each kind of ellipse has its own level, at which its largest just fits."""
    layers = []
    for by_mode, kind, dash in (
        (forms.own, "alone", "dashed"),
        (forms.coupled, "coupled", "solid"),
    ):
        outlines = {mode: _ellipse(X) for mode, X in by_mode.items()}
        size = max((abs(outline).max() for outline in outlines.values()), default=1)
        for mode, (x, y) in outlines.items():
            name = f"mode {labels.modes[mode]} {kind}"
            tip = hover((name, "@x{%.3g}, @y{%.3g}"))
            layers.append(
                curve(
                    x / size,
                    y / size,
                    name,
                    color=MODE_COLOURS[mode],
                    line_dash=dash,
                    line_width=2.5,
                    **tip,
                )
            )
    return state_plane(layers, "Lyapunov ellipses: xᵀXx constant", labels.states)


def _ellipse(X: Array) -> Array:
    angles = np.linspace(0, 2 * np.pi, 181)
    return np.linalg.solve(np.linalg.cholesky(X).T, [np.cos(angles), np.sin(angles)])
