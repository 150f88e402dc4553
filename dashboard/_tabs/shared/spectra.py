"""Eigenvalues in the complex plane."""

from typing import Any

import numpy as np

import core
from dashboard._kit.arrays import ComplexArray
from dashboard._kit.chart import Chart, Layer, dots, hover
from dashboard._kit.numbers import count, held
from dashboard._kit.style import BLUE, ORANGE, RED
from dashboard._time import Time

_MOST_POINTS = 2500


def spectrum_chart(
    time: Time, spectrum: core.Spectrum, uncoupled: core.Spectrum | None = None, error: float = 0.0
) -> Chart:
    values = spectrum.eigenvalues
    others = [] if uncoupled is None else [uncoupled.eigenvalues]
    leading = time.reach(values[:1]).astype(complex)
    digits = max(held(leading[0].real, error, 5), 1) if len(leading) else 5
    layers = [
        *(
            points(part, time.uncoupled, color=ORANGE, marker="x", size=7, line_width=1.5)
            for part in others
        ),
        points(values, f"σ({time.operator})", digits, color=BLUE, size=6, alpha=0.75),
        points(leading, time.outermost, digits, color=RED, marker="diamond", size=15),
    ]
    title = f"Spectrum of {time.operator}"
    if not spectrum.complete:
        title = f"Partial spectrum of {time.operator}: {count(len(values))} of the {time.outermost}"
    return time.plane(layers, np.concatenate([values, *others]), title)


def points(values: ComplexArray, label: str, digits: int = 5, **style: Any) -> Layer:
    values = _distinguishable(values)
    tip = hover((label, f"@x{{%.{digits}g}} @y{{%+.{digits}g}} i"))
    return dots(values.real, values.imag, label, **style, **tip)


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
