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
    others = [] if uncoupled is None else [uncoupled.eigenvalues]
    layers = [
        *(
            points(part, "σ(L)", color=ORANGE, marker="x", size=7, line_width=1.5)
            for part in others
        ),
        points(values, "σ(L+Π)", color=BLUE, size=6, alpha=0.75),
        points(values.real[:1].astype(complex), "rightmost", color=RED, marker="diamond", size=15),
    ]
    title = "Spectrum of L+Π"
    if not spectrum.complete:
        title = f"Partial spectrum of L+Π: {count(len(values))} of the rightmost"
    return complex_plane(layers, np.concatenate([values, *others]), title)


def complex_plane(layers: list[Layer], values: ComplexArray, title: str, **options: Any) -> Chart:
    """Wide enough for `values`, with the imaginary axis and the unstable half-plane in sight."""
    left, right = limits(np.append(values.real, 0))
    right = max(right, 0.14 * (right - left))
    height = 1.15 * abs(values.imag).max() or (right - left) / 2
    corners = (0, -9 * height, 9 * (right - left), 9 * height)
    ranges = {"xlim": (left, right), "ylim": (-height, height)}
    return Chart(
        [unstable_side(*corners), *layers], title, xlabel="Re λ", ylabel="Im λ", **ranges, **options
    )


def unstable_side(left: float, bottom: float, right: float, top: float) -> Layer:
    return boxes(
        left,
        bottom,
        right,
        top,
        "unstable",
        color=RED,
        fill_alpha=0.1,
        line_color=GREY,
        line_alpha=1,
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
