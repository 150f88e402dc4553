"""A chart as plain arrays and options, from which its HoloViews element is made on demand.

Making elements costs more than solving a small problem, and a plot that is already on the page
needs only the new arrays.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.models import DataRange1d
from numpy.typing import ArrayLike

from dashboard._kit.arrays import Array
from dashboard._kit.style import GREY

_SHARED: dict[str, Any] = {
    "responsive": True,
    "min_height": 180,
    "show_grid": True,
    "shared_axes": False,
    "active_tools": [],
    "toolbar": "right",
    "autohide_toolbar": True,
    "legend_position": "bottom",
    "legend_cols": 4,
    "legend_opts": {"margin": 0, "padding": 2, "location": "center"},
    "backend_opts": {
        "plot.toolbar.logo": None,
        "plot.output_backend": "canvas",
        "plot.min_border_left": 72,  # so that other tick labels move nothing
    },
}


Names: TypeAlias = tuple[Sequence[str], Sequence[str]]  # of an image's columns and rows


class Layer(NamedTuple):
    kind: str  # the name of the function that made it
    make: Callable[[], Any]  # the element, without its label and options
    columns: dict[str, Any]  # the same numbers, as Bokeh's data source holds them
    label: str
    options: dict[str, Any]

    @property
    def is_empty(self) -> bool:
        """Then the legend leaves it out."""
        return not all(len(column) for column in self.columns.values())


class Chart:
    """Layers as one plot that fills its place, with the legend below the axes."""

    def __init__(
        self, layers: Sequence[Layer], title: str, names: Names | None = None, /, **options: Any
    ) -> None:
        self.layers, self.names = list(layers), names
        self.table: list[list[Any]] = []  # its numbers, if the points drawn are not
        self.options: dict[str, Any] = _SHARED | options | {"title": title}

    @property
    def drawn_labels(self) -> set[str]:
        return {layer.label for layer in self.layers if not layer.is_empty}

    def element(self, **options: Any) -> Any:
        parts = [
            layer.make().relabel(layer.label).opts(backend="bokeh", **layer.options)
            for layer in self.layers
        ]
        return hv.Overlay(parts).opts(backend="bokeh", **(self.options | options))


def curve(
    x: ArrayLike,
    y: ArrayLike,
    label: str = "",
    *,
    also: dict[str, Any] | None = None,
    **options: Any,
) -> Layer:
    """`also` holds further columns for the tooltip. A NaN breaks the line."""
    columns = _floats(x=x, y=y) | (also or {})
    return Layer(
        "curve", lambda: hv.Curve(columns, "x", list(columns)[1:]), columns, label, options
    )


def dots(
    x: ArrayLike,
    y: ArrayLike,
    label: str = "",
    *,
    also: dict[str, Any] | None = None,
    **options: Any,
) -> Layer:
    columns = _floats(x=x, y=y) | (also or {})
    return Layer(
        "dots", lambda: hv.Points(columns, ["x", "y"], list(columns)[2:]), columns, label, options
    )


def boxes(
    left: ArrayLike,
    bottom: ArrayLike,
    right: ArrayLike,
    top: ArrayLike,
    label: str = "",
    **options: Any,
) -> Layer:
    columns = _floats(left=left, bottom=bottom, right=right, top=top)
    options = {"line_alpha": 0, "show_legend": bool(label)} | options
    return Layer("boxes", lambda: hv.Rectangles(tuple(columns.values())), columns, label, options)


def patch(x: Array, y: Array, label: str, **options: Any) -> Layer:
    """The inside of one outline."""
    options = {"line_alpha": 0, "show_legend": True} | options
    columns = {"xs": [[[x]]], "ys": [[[y]]]}  # one shape, of one polygon, without holes
    return Layer("patch", lambda: hv.Polygons([{"x": x, "y": y}]), columns, label, options)


def image(cells: Array, bounds: tuple[float, float, float, float], **options: Any) -> Layer:
    """Row 0 of `cells` lies at the low end of the y axis. `bounds` is left, bottom, right, top."""
    left, bottom, right, top = bounds
    cells = np.ascontiguousarray(cells)
    drawn = np.ones(cells.shape) if np.isnan(cells).all() else cells  # HoloViews needs a range
    columns = {
        "image": [cells],
        "x": [left],
        "y": [bottom],
        "dw": [right - left],
        "dh": [top - bottom],
    }
    return Layer("image", lambda: hv.Image(drawn[::-1], bounds=bounds), columns, "", options)


def words(x: ArrayLike, y: ArrayLike, texts: Sequence[str], **options: Any) -> Layer:
    columns = _floats(x=x, y=y) | {"text": list(texts)}
    options = {"text_color": GREY, "text_font_size": "1.15em", "show_legend": False} | options
    return Layer("words", lambda: hv.Labels(columns, ["x", "y"], "text"), columns, "", options)


def joined(lines: ArrayLike) -> Array:
    """The rows of `lines` end to end, with the NaN between them that lifts the pen."""
    return np.pad(np.asarray(lines, float), [(0, 0), (0, 1)], constant_values=np.nan).ravel()


def equal_axes(plot: Any, _: Any = None, **ranges: Any) -> None:
    """A HoloViews hook, for what its options cannot say: equal units in a plot that stretches."""
    figure = plot.state
    if not figure.match_aspect:
        flipped = ranges.pop("flipped", False)
        figure.x_range = DataRange1d(**ranges)
        figure.y_range = DataRange1d(flipped=flipped, **ranges)
        figure.match_aspect = True


def state_plane(layers: list[Layer], title: str, states: Sequence[str]) -> Chart:
    """The plane of two states, with equal units."""
    legend = {"legend_position": "right", "legend_cols": 1}
    return Chart(layers, title, xlabel=states[0], ylabel=states[1], hooks=[equal_axes], **legend)


def hover(*rows: tuple[str, str]) -> dict[str, Any]:
    """Options for a tooltip, whose rows may use printf formats on x and y."""
    formats = {"@x": "printf", "@y": "printf"}
    return {"tools": ["hover"], "hover_tooltips": list(rows), "hover_formatters": formats}


def _floats(**columns: ArrayLike) -> dict[str, Any]:
    arrays = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    return {name: np.array(array, float) for name, array in zip(columns, arrays, strict=True)}
