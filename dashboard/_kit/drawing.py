"""A chart as a picture for a paper or a slide: on white, and with no browser."""

import io
import pickle
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from textwrap import fill
from typing import Any

import numpy as np

from dashboard._kit.chart import Chart, Layer

_INCHES, _DPI, _POINTS_PER_PIXEL = (5.6, 4.0), 300, 0.7
_MARKERS = {"circle": "o", "x": "x", "square": "s", "triangle": "^", "cross": "+", "diamond": "D"}
_SETTINGS: Any = {"font.size": 10.5, "svg.hashsalt": "mjls-lab"}
_LINES = ("curve", "dots")  # the layers that are one line to Matplotlib
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_drawing = threading.Lock()  # Matplotlib's settings and its typesetter belong to the process


def picture(chart: Chart, suffix: str) -> bytes:
    """An "svg" or a "png". Its letters are outlines, which look the same everywhere."""
    with _matplotlib(letters="path"):
        return _saved(_figure_of(chart), suffix)


class Easel:
    """Draws a series of charts as SVG, with letters as text, which weighs less than outlines.

    The axes and the words take most of the time. So where only points have moved since the last
    chart, the new lines are laid over a backdrop of all the rest.
    """

    def __init__(self) -> None:
        self._chart: Chart | None = None
        self._figure: Any = None
        self._backdrop = ""

    def svg(self, chart: Chart) -> str:
        """The <svg> element."""
        last, self._chart = self._chart, chart
        with _matplotlib(letters="none"):
            if not (last and _differ_only_in_points(last, chart)):
                self._figure, self._backdrop = _figure_of(chart), ""
                return self._element()
            self._backdrop = self._backdrop or self._take_backdrop()
            moving = (layer for layer in chart.layers if layer.kind in _LINES)
            for line, layer in zip(self._figure.axes[0].lines, moving, strict=True):
                line.set(data=(layer.columns["x"], layer.columns["y"]), visible=True)
            return self._backdrop.partition("</svg>")[0] + self._element().partition(">")[2]

    def _take_backdrop(self) -> str:
        """The picture without its lines. Afterwards nothing in the figure is visible."""
        axes = self._figure.axes[0]
        for line in axes.lines:
            line.set_visible(False)
        backdrop = self._element()
        for part in [*self._figure.get_children(), *axes.get_children()]:
            part.set_visible(part is axes)
        return backdrop

    def _element(self) -> str:
        svg = _saved(self._figure, "svg").decode()
        return svg[svg.index("<svg") :]


@contextmanager
def _matplotlib(letters: str) -> Iterator[None]:
    import matplotlib  # here, because most pages never need it

    settings: Any = _SETTINGS | {"svg.fonttype": letters}
    with _drawing, matplotlib.rc_context(settings), np.errstate(all="ignore"):
        # Matplotlib warns this module of plots without data. Other threads' must stay on.
        warnings.filterwarnings("ignore", module=re.escape(__name__))
        yield


def _saved(figure: Any, suffix: str) -> bytes:
    stamps = {"Date": None} if suffix == "svg" else {}
    figure.savefig(file := io.BytesIO(), format=suffix, dpi=_DPI, metadata=stamps)
    return file.getvalue()


def _figure_of(chart: Chart) -> Any:
    from matplotlib.figure import Figure

    figure = Figure(_INCHES, layout="constrained")
    axes = figure.add_subplot()
    for layer in chart.layers:
        _DRAW[layer.kind](axes, layer)
    _frame(axes, chart)
    engine: Any = figure.get_layout_engine()
    engine.execute(figure)
    figure.set_layout_engine(None)  # or each save would draw twice, to find the margins again
    return figure


def _differ_only_in_points(old: Chart, new: Chart) -> bool:
    def rest(chart: Chart) -> bytes:
        layers = [
            (x.label, x.options, len(x.columns["x"]) if x.kind in _LINES else x.columns)
            for x in chart.layers
        ]
        return pickle.dumps([layers, chart.options | {"hooks": None}])

    return "xlim" in new.options and rest(old) == rest(new)


def _power_of_ten(value: float, _: Any) -> str:
    """In plain letters, since Matplotlib's typesetter is slow."""
    return "10" + str(round(np.log10(value))).translate(_RAISED)


def _frame(axes: Any, chart: Chart) -> None:
    options = chart.options
    axes.set_title(fill(options["title"], 54), y=1, fontsize="medium", parse_math=False)
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        axis.set_label_text(options.get(f"{name}label", ""), parse_math=False)
        if options.get(f"log{name}"):
            axes.set(**{f"{name}scale": "log"})
            axis.set_major_formatter(_power_of_ten)
            if np.ptp(np.log10(options.get(f"{name}lim", 1))) > 2:  # then the decades will do
                axis.minorticks_off()
        if ticks := options.get(f"{name}ticks"):
            axis.set_ticks(*zip(*ticks, strict=True), parse_math=False)
        if limits := options.get(f"{name}lim"):
            axes.set(**{f"{name}lim": limits})
    axes.tick_params("x", rotation=options.get("xrotation", 0))
    axes.spines[["top", "right"]].set_visible(False)
    if options["show_grid"]:
        axes.grid(color="#e4e4e4")
        axes.set_axisbelow(True)
    if "xlim" not in options:  # such charts have equal units
        axes.set_aspect("equal", "box" if axes.images else "datalim")
        axes.yaxis.set_inverted(bool(axes.images))
    if "xaxis" in options:
        axes.set_axis_off()
    if options.get("show_legend", True) and (labels := axes.get_legend_handles_labels()[1]):
        columns = 2 if max(map(len, labels)) > 17 else 3
        axes.figure.legend(loc="outside lower center", ncols=columns, frameon=False, fontsize=9.5)


def _look(layer: Layer, alpha: str) -> dict[str, Any]:
    return {
        "color": layer.options.get("color"),
        "alpha": layer.options.get(alpha),
        "label": "" if layer.is_empty else layer.label,
    }


def _curve(axes: Any, layer: Layer) -> None:
    width, dash = layer.options.get("line_width", 2), layer.options.get("line_dash", "solid")
    x, y = layer.columns["x"], layer.columns["y"]
    axes.plot(x, y, lw=_POINTS_PER_PIXEL * width, ls=dash, **_look(layer, "alpha"))


def _dots(axes: Any, layer: Layer) -> None:
    shape = layer.options.get("marker", "circle")
    size = _POINTS_PER_PIXEL * layer.options.get("size", 4) / (1.4 if shape == "diamond" else 1)
    x, y = layer.columns["x"], layer.columns["y"]
    axes.plot(x, y, ls="", marker=_MARKERS[shape], ms=size, **_look(layer, "alpha"))


def _boxes(axes: Any, layer: Layer) -> None:
    left, bottom, right, top = layer.columns.values()
    look = _look(layer, "fill_alpha")
    axes.bar(left, top - bottom, right - left, bottom, align="edge", **look)


def _patch(axes: Any, layer: Layer) -> None:
    from matplotlib.patches import Polygon

    outline = np.column_stack([layer.columns[name][0][0][0] for name in ("xs", "ys")])
    axes.add_artist(Polygon(outline, lw=0, **_look(layer, "fill_alpha")))  # outside of the limits


def _image(axes: Any, layer: Layer) -> None:
    from matplotlib.colors import ListedColormap

    (cells,), (x,), (y,), (width,), (height,) = layer.columns.values()
    colours, (low, high) = layer.options["cmap"], layer.options["clim"]
    drawn = axes.imshow(
        cells,
        cmap=colours if isinstance(colours, str) else ListedColormap(colours),
        norm="log" if layer.options.get("logz") else None,
        vmin=low,
        vmax=high,
        extent=(x, x + width, y, y + height),
        origin="lower",
        aspect="auto",
        interpolation="none",
    )
    if layer.options.get("colorbar"):
        axes.figure.colorbar(drawn, ax=axes)


def _words(axes: Any, layer: Layer) -> None:
    for x, y, text in zip(*layer.columns.values(), strict=True):
        colour = layer.options["text_color"]
        axes.text(x, y, text, color=colour, ha="center", va="center", parse_math=False)


_DRAW: dict[str, Callable[[Any, Layer], None]] = {
    "curve": _curve,
    "dots": _dots,
    "boxes": _boxes,
    "patch": _patch,
    "image": _image,
    "words": _words,
}
