"""Eigenvalues in the complex plane."""

from typing import Any

import numpy as np

import core
from core._arrays import ComplexArray
from dashboard._charts.chart import Chart, Layer, boxes, dots, hover
from dashboard._charts.style import BLUE, GREY, ORANGE, RED, limits
from dashboard._text import count

_MOST_POINTS = 2500


def spectrum_chart(spectrum: core.Spectrum, uncoupled: core.Spectrum | None = None) -> Chart:
    values = spectrum.eigenvalues
    rightmost = values.real[:1].astype(complex)
    others = [] if uncoupled is None else [uncoupled.eigenvalues]
    everything = np.concatenate([values, [0], *others])
    left, right = limits(everything.real)
    right = max(right, 0.14 * (right - left))  # the unstable side is always in sight
    height = 1.15 * abs(everything.imag).max() or (right - left) / 2
    unstable = (0, -9 * height, 9 * (right - left), 9 * height)
    layers = [
        boxes(*unstable, "unstable", color=RED, fill_alpha=0.1, line_color=GREY, line_alpha=1),
        *(
            points(part, "σ(L)", color=ORANGE, marker="x", size=7, line_width=1.5)
            for part in others
        ),
        points(values, "σ(L+Π)", color=BLUE, size=6, alpha=0.75),
        points(rightmost, "rightmost", color=RED, marker="diamond", size=15),
    ]
    title = "Spectrum of L+Π"
    if not spectrum.complete:
        title = f"Partial spectrum of L+Π: {count(len(values))} of the rightmost"
    return Chart(
        layers, title, xlabel="Re λ", ylabel="Im λ", xlim=(left, right), ylim=(-height, height)
    )


def points(values: ComplexArray, label: str, **style: Any) -> Layer:
    values = _distinguishable(values)
    return dots(values.real, values.imag, label, **style, **hover((label, "@x{%.5g} @y{%+.5g} i")))


def _distinguishable(values: ComplexArray) -> ComplexArray:
    """One eigenvalue for each cell of a grid that is as fine as the browser can afford."""
    if len(values) < 100:
        return values
    for cells in (1000, 300, 150, 75):
        x, y = (np.round(part / (np.ptp(part) or 1) * cells) for part in (values.real, values.imag))
        _, first = np.unique(x * 4 * cells + y, return_index=True)
        if len(first) <= _MOST_POINTS:
            break
    return values[np.sort(first)]
