"""The complex plane, with its unstable part shaded."""

from typing import Any

import numpy as np

from dashboard._kit.arrays import ComplexArray
from dashboard._kit.chart import Chart, Layer, boxes, curve, equal_axes, patch
from dashboard._kit.style import GREY, RED, limits

_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 181))
_SHADE: dict[str, Any] = {"color": RED, "fill_alpha": 0.1}
_AXES = {"xlabel": "real part", "ylabel": "imaginary part"}


def half_plane(layers: list[Layer], values: ComplexArray, title: str, **options: Any) -> Chart:
    """Wide enough for `values`, with the imaginary axis and the unstable half-plane in sight."""
    left, right = limits(np.append(values.real, 0))
    right = max(right, 0.14 * (right - left))
    height = 1.15 * abs(values.imag).max() or (right - left) / 2
    corners = (0, -9 * height, 9 * (right - left), 9 * height)
    ranges = {"xlim": (left, right), "ylim": (-height, height)}
    return Chart([unstable_side(*corners), *layers], title, **_AXES, **ranges, **options)


def unit_disc(layers: list[Layer], values: ComplexArray, title: str, **options: Any) -> Chart:
    """The whole unit circle and all `values`, with equal units."""
    ring = np.concatenate([_CIRCLE, 30 * abs(values).max(initial=1) * _CIRCLE[::-1]])
    outside = patch(ring.real, ring.imag, "unstable", **_SHADE)
    options = {
        "legend_position": "right",
        "legend_cols": 1,
        "legend_opts": {"margin": 8, "padding": 2, "location": "center"},
        "hooks": [_fit_all_but_shade],
    } | options
    return Chart([outside, unit_circle(), *layers], title, **_AXES, **options)


def unit_circle() -> Layer:
    return curve(_CIRCLE.real, _CIRCLE.imag, "unit circle", color=GREY, line_width=1.5)


def unstable_side(left: float, bottom: float, right: float, top: float) -> Layer:
    return boxes(left, bottom, right, top, "unstable", **_SHADE, line_color=GREY, line_alpha=1)


def _fit_all_but_shade(plot: Any, _: Any = None) -> None:
    equal_axes(plot, renderers=plot.state.renderers[1:], range_padding=0.12)
