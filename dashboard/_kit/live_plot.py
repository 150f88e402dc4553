"""A place for a HoloViews chart that changes often.

A `DynamicMap` resolves every option again for each frame, and keeps the axes and layers of its
first. Here a chart that differs from the last only in its numbers is written straight into the
Bokeh models on the page, and any other is rendered anew.
"""

import re
from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from textwrap import fill
from typing import Any
from weakref import WeakMethod

import holoviews as hv
import panel as pn
from bokeh.models import BasicTickFormatter, SaveTool

from dashboard._compat.browser_patches import OWN_LAYOUT
from dashboard._compat.panel_internals import models_of_layers, rendered_plots
from dashboard._kit.chart import Chart
from dashboard._kit.drawing import picture
from dashboard._kit.tables import numbers_of
from dashboard._kit.text import Text, centred

_LIVE_OPTIONS = {"title", "xlim", "ylim", "clim", "xticks", "yticks", "hooks"}
# Material's theme sets the fonts of every plot in the browser; only these variables outrank it.
_LARGE_FONTS = {
    "--bk-text-font-size": "17px",
    "--bk-axis-label-text-font-size": "17px",
    "--bk-major-label-text-font-size": "15px",
}
_NARROW_TITLE = 36  # letters
_CLOSE_TO_THE_EDGE = {"plot.toolbar_location": None, "plot.output_backend": "canvas"}
_LARGE_ALREADY = 30  # pixels, as the chain's modes are
_WAITING = "Computing…"
_FORMATS = ("svg", "png", "csv")
_SAVE_MENU = (
    '<details class="save"><summary aria-label="Save this plot" title="Save this plot">'
    '<svg width="16" height="16" fill="none" stroke="currentColor" stroke-width="1.6">'
    '<path d="M8 1v9M4 6.5l4 4 4-4M2 14h12"/></svg></summary><div>'
    + "".join(f'<button data-action="{suffix}">{suffix.upper()}</button>' for suffix in _FORMATS)
    + "</div></details>"
)


class ScreenSize(Enum):
    DESK, PROJECTOR, PHONE = auto(), auto(), auto()


class LivePlot(pn.viewable.Viewer):
    """Unless `on_screen`, it only keeps its chart, and may be used on any thread."""

    def __init__(
        self,
        offer: Callable[[str, Callable[[], bytes]], None],
        screen: Callable[[], ScreenSize],
        on_tap: Callable[[float, float], None] | None = None,
        on_screen: bool = True,
    ) -> None:
        super().__init__()
        self._offer, self._on_tap, self._on_screen = offer, on_tap, on_screen
        self._screen, self._rendered_for = screen, screen()
        self.chart: Chart | None = None
        self.message = _WAITING  # which stands in the chart's place
        self._pane = pn.pane.HoloViews(
            backend="bokeh",
            linked_axes=False,
            sizing_mode="stretch_both",
            margin=0,
        )
        # Panel fails when a themed HoloViews pane is hidden itself, so it has a holder.
        self._holder = pn.Column(
            self._pane, sizing_mode="stretch_both", visible=False, tags=[OWN_LAYOUT]
        )
        self.words = Text(
            centred(self.message),
            self._save,
            sizing_mode="stretch_both",
            styles={"position": "absolute", "inset": "0", "pointer-events": "none"},
        )
        self._frame = pn.Column(
            self._holder, self.words, sizing_mode="stretch_both", min_height=200
        )

    def __panel__(self) -> Any:
        return self._frame

    def show(self, chart: Chart) -> None:
        alike = self.chart and _structure(self.chart) == _structure(chart)
        self.chart = chart
        # A figure that is rewritten and then replaced in one message would break the page.
        if alike and self._rendered_for == self._screen():
            for plot in rendered_plots(self._pane):
                self._rewrite(plot)
            pn.io.push_notebook(self._pane)
        elif self._on_screen:
            self._render(chart)
        self._turn_to("")

    def refit(self) -> None:
        """After `screen` has changed, unless a new chart has come since."""
        if self.chart and self._on_screen and self._rendered_for != self._screen():
            self._render(self.chart)

    def dim(self) -> None:
        if self.message != _WAITING:
            self._frame.styles = {"opacity": "0.3"}

    def explain(self, message: str) -> None:
        self._turn_to(message)

    def _render(self, chart: Chart) -> None:
        self._rendered_for = screen = self._screen()
        is_large = screen is ScreenSize.PROJECTOR
        self._holder.styles = _LARGE_FONTS if is_large else dict.fromkeys(_LARGE_FONTS, "initial")
        # As a hook, `_rewrite` also brings a later rendering of this element up to date.
        hooks = [_weakly(self._rewrite), _without_unused_parts, _decimal_ticks]
        hooks += [_enlarge] * is_large
        element = chart.element(hooks=hooks, **_legend(chart, screen))
        if self._on_tap:
            self._taps = hv.streams.Tap(source=element.get(0), transient=True)
            self._taps.add_subscriber(_weakly(self._tapped))
        self._pane.object = element

    def _save(self, suffix: str) -> None:
        if (chart := self.chart) and suffix in _FORMATS:
            name = re.sub(r"[^a-z0-9]+", "_", chart.options["title"].partition(":")[0].lower())
            make = (
                partial(numbers_of, chart) if suffix == "csv" else partial(picture, chart, suffix)
            )
            self._offer(f"{name.strip('_')}.{suffix}", make)

    def _tapped(self, x: float | None, y: float | None) -> None:
        if self._on_tap and x is not None and y is not None:
            self._on_tap(x, y)

    def _turn_to(self, message: str) -> None:
        self.message, self.words.html = message, centred(message) if message else _SAVE_MENU
        self._holder.visible = not message
        self._frame.styles = {"opacity": "1"}

    def _rewrite(self, plot: Any, _: Any = None) -> None:
        assert self.chart
        for (source, mapper), layer in zip(models_of_layers(plot), self.chart.layers, strict=True):
            source.data = dict(layer.columns)
            if colours := layer.options.get("clim"):
                mapper.update(low=colours[0], high=colours[1])
        _rewrite_frame(plot.state, self.chart.options)
        drawn = self.chart.drawn_labels
        for item in (item for legend in plot.state.legend for item in legend.items):
            item.visible = item.label.value in drawn
        if self._rendered_for is ScreenSize.PHONE:
            plot.state.title.text = fill(self.chart.options["title"], _NARROW_TITLE)
        for hook in self.chart.options.get("hooks", []):
            hook(plot, None)


def _weakly(method: Callable[..., None]) -> Callable[..., None]:
    """HoloViews keeps hooks and subscribers in global stores, which must not keep a page alive."""
    reference = WeakMethod(method)

    def call(*arguments: Any, **keywords: Any) -> None:
        if alive := reference():
            alive(*arguments, **keywords)

    return call


def _legend(chart: Chart, screen: ScreenSize) -> dict[str, Any]:
    """Where the room is short, it must not be cut off."""
    if screen is ScreenSize.PHONE:
        return {"legend_position": "bottom", "legend_cols": 2, "backend_opts": _CLOSE_TO_THE_EDGE}
    is_wide = screen is ScreenSize.PROJECTOR and chart.options["legend_position"] == "bottom"
    return {"legend_cols": 3} if is_wide else {}


def _without_unused_parts(plot: Any, _: Any) -> None:
    """Our own menu saves, and nothing is ever selected. Each part would slow the page's load."""
    plot.state.remove_tools(*[tool for tool in plot.state.tools if isinstance(tool, SaveTool)])
    for renderer in plot.state.renderers:
        renderer.update(selection_glyph=None, nonselection_glyph=None)


def _decimal_ticks(plot: Any, _: Any) -> None:
    """Bokeh would write 0.001 as 1.000e-3, and 200000 as 2.000e+5."""
    for axis in plot.state.axis:
        if isinstance(axis.formatter, BasicTickFormatter):
            axis.formatter.update(power_limit_low=-6, power_limit_high=7)


def _enlarge(plot: Any, _: Any) -> None:
    for renderer in plot.state.renderers:
        for name, factor in (("line_width", 1.7), ("size", 1.4)):
            value = getattr(renderer.glyph, name, None)
            if isinstance(value, int | float) and value < _LARGE_ALREADY:
                setattr(renderer.glyph, name, factor * value)


def _structure(chart: Chart) -> list[Any]:
    """All that cannot be changed in place."""

    def fixed(options: dict[str, Any]) -> dict[str, Any]:
        return {name: name in _LIVE_OPTIONS or value for name, value in options.items()}

    layers = [(layer.label, list(layer.columns), fixed(layer.options)) for layer in chart.layers]
    return [fixed(chart.options), *layers]


def _rewrite_frame(figure: Any, options: dict[str, Any]) -> None:
    figure.title.text = options["title"]
    for name in "xy":
        if f"{name}lim" in options:
            start, end = options[f"{name}lim"]
            span = getattr(figure, f"{name}_range")
            span.update(start=start, end=end, reset_start=start, reset_end=end)
        if ticks := options.get(f"{name}ticks"):
            axis = getattr(figure, f"{name}axis")[0]
            axis.ticker.ticks = [at for at, _ in ticks]
            axis.major_label_overrides = dict(ticks)
