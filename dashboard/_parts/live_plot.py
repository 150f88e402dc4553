"""A place for a HoloViews chart that changes often.

A `DynamicMap` resolves every option again for each frame, and keeps the axes and layers of its
first. Here a chart that differs from the last only in its numbers is written straight into the
Bokeh models on the page, and any other is rendered anew.
"""

from html import escape
from typing import Any

import panel as pn

from dashboard._charts.chart import Chart
from dashboard._parts.text import Text

_LIVE_OPTIONS = {"title", "xlim", "ylim", "clim", "xticks", "yticks", "hooks"}


class LivePlot(pn.viewable.Viewer):
    def __init__(self, **layout: Any) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self._pane = pn.pane.HoloViews(
            backend="bokeh", linked_axes=False, sizing_mode="stretch_both", margin=0
        )
        # Panel fails when a themed HoloViews pane is hidden itself, so it has a holder.
        self._holder = pn.Column(self._pane, sizing_mode="stretch_both", visible=False)
        self.words = Text(_centred("Computing…"), sizing_mode="stretch_both")
        layout = {"sizing_mode": "stretch_both", "min_height": 180} | layout
        self._frame = pn.Column(self._holder, self.words, **layout)

    def __panel__(self) -> Any:
        return self._frame

    def show(self, chart: Chart) -> None:
        alike = self.chart and _structure(self.chart) == _structure(chart)
        self.chart = chart
        if alike:
            for plot, _ in self._pane._plots.values():
                self._rewrite(plot)
            pn.io.push_notebook(self._pane)
        else:
            # As a hook, it also brings a later rendering of this element up to date.
            self._pane.object = chart.element(hooks=[self._rewrite])
        self._turn_to("")

    def dim(self) -> None:
        self._frame.styles = {"opacity": "0.3"}

    def explain(self, message: str) -> None:
        self._turn_to(message)

    def _turn_to(self, message: str) -> None:
        self.words.param.update(html=message and _centred(message), visible=bool(message))
        self._holder.visible = not message
        self._frame.styles = {"opacity": "1"}

    def _rewrite(self, plot: Any, _: Any = None) -> None:
        assert self.chart
        for drawn, layer in zip(plot.subplots.values(), self.chart.layers, strict=True):
            drawn.handles["source"].data = dict(layer.columns)
            if colours := layer.options.get("clim"):
                drawn.handles["color_mapper"].update(low=colours[0], high=colours[1])
        _rewrite_frame(plot.state, self.chart.options)
        for hook in self.chart.options.get("hooks", []):
            hook(plot, None)


def _centred(words: str) -> str:
    return f'<p class="centred">{escape(words)}</p>'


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
