"""Matrices as heatmaps."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import CustomJSHover, DataRange1d, HoverTool

from core._arrays import Array, largest
from dashboard._charts.chart import Chart, image
from dashboard._charts.style import DIVERGING

_MOST_CELLS = 200
_MOST_TICKS = 20
COLOUR_BAR = {"colorbar": True, "clabel": "", "colorbar_opts": {"width": 12, "title": ""}}

# The labels travel in the figure's tags, so that they can change while the plot stays.
_LABEL_AT = "return figure.tags[0][Math.round(value)] ?? ''"


def heatmap(matrix: Array, labels: Sequence[str], title: str, axes: tuple[str, str]) -> Chart:
    """Row 1 on top, square cells, colours diverging about zero. `axes` is (rows, columns)."""
    n = len(matrix)
    cells, width = _coarsened(matrix)
    if width > 1:
        title += f" (largest of each {width}×{width})"
    edge = len(cells) * width - 0.5
    peak = largest(cells) or 1.0
    layer = image(cells, (-0.5, -0.5, edge, edge), cmap=DIVERGING, clim=(-peak, peak), **COLOUR_BAR)
    crowded = max(map(len, labels)) * min(n, _MOST_TICKS) > 30
    ticks = [(at, labels[at]) for at in range(0, n, -(-n // (_MOST_TICKS if n <= 20 else 10)))]
    return Chart(
        [layer],
        title,
        xlabel=axes[1],
        ylabel=axes[0],
        xticks=ticks,
        yticks=ticks,
        xrotation=90 if crowded and max(map(len, labels)) > 3 else 0,
        show_grid=False,
        hooks=[_Matrix(tuple(labels))],
    )


def _coarsened(matrix: Array) -> tuple[Array, int]:
    width = -(-len(matrix) // _MOST_CELLS)
    if width == 1:
        return matrix, 1
    side = -(-len(matrix) // width)
    tiles = np.pad(matrix, (0, side * width - len(matrix))).reshape(side, width, side, width)
    high, low = tiles.max(axis=(1, 3)), tiles.min(axis=(1, 3))
    return np.where(high >= -low, high, low), width


class _Matrix:
    """A HoloViews hook, for what its options cannot say: square cells in a plot that stretches."""

    def __init__(self, labels: tuple[str, ...]) -> None:
        self._labels = labels

    def __call__(self, plot: Any, _: Any) -> None:
        figure = plot.state
        figure.tags = [list(self._labels)]
        if figure.match_aspect:
            return
        figure.x_range = DataRange1d(range_padding=0)
        figure.y_range = DataRange1d(range_padding=0, flipped=True)
        figure.match_aspect, figure.min_border_right = True, 100
        label = CustomJSHover(args={"figure": figure}, code=_LABEL_AT)
        figure.add_tools(
            HoverTool(
                tooltips=[("entry", "$y{label}, $x{label}"), ("value", "@image{%.6g}")],
                formatters={"$x": label, "$y": label, "@image": "printf"},
            )
        )
