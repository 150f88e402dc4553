"""A place for a HoloViews chart that changes often.

A `DynamicMap` resolves every option again for each frame, and keeps the axes and layers of its
first. Here a chart that differs from the last only in its numbers is written straight into the
Bokeh models on the page, and any other is rendered anew.
"""

from html import escape
from typing import Any

import holoviews as hv
import panel as pn
import param

from dashboard._parts.text import CURRENT, DIMMED, Text

_LIVE_OPTIONS = {"title", "xlim", "ylim", "clim", "xticks", "yticks", "hooks"}


class LivePlot(pn.viewable.Viewer):
    def __init__(self, **layout: Any) -> None:
        super().__init__()
        self.pane = pn.pane.HoloViews(
            backend="bokeh", linked_axes=False, sizing_mode="stretch_both", margin=0
        )
        # Panel fails when a themed HoloViews pane is hidden itself, so it has a holder.
        self._holder = pn.Column(self.pane, sizing_mode="stretch_both", visible=False)
        self._words = Text(_centred("Computing…"), sizing_mode="stretch_both")
        self._frame = pn.Column(
            self._holder,
            self._words,
            **({"sizing_mode": "stretch_both", "min_height": 200} | layout),
        )
        self._structure: Any = None

    def __panel__(self) -> Any:
        return self._frame

    def show(self, chart: Any) -> None:
        options = [_options(part) for part in (chart, *chart)]
        structure = [
            (type(part), part.label, part.dimensions(), _fixed(given))
            for part, given in zip((chart, *chart), options, strict=True)
        ]
        if structure == self._structure and self._rewrite(chart, options):
            with param.discard_events(self.pane):
                self.pane.object = chart
        else:
            self.pane.object = chart
        self._structure = structure
        self._words.show("")
        self._holder.visible = True
        self._frame.styles = CURRENT

    def dim(self) -> None:
        self._frame.styles = DIMMED

    def explain(self, message: str) -> None:
        self._words.show(_centred(message))
        self._holder.visible = False
        self._frame.styles = CURRENT

    def _rewrite(self, chart: Any, options: list[dict[str, Any]]) -> bool:
        """Update every rendering in place; False if one cannot be."""
        for plot, _ in self.pane._plots.values():
            layers = list(plot.subplots.values())
            if len(layers) != len(chart):
                return False
            for layer, element, given in zip(layers, chart, options[1:], strict=True):
                if not _rewrite_layer(layer, element, given):
                    return False
            _rewrite_frame(plot.state, options[0])
            for hook in options[0].get("hooks", []):
                hook(plot, chart)
        if self.pane._comms or not pn.state.curdoc:
            pn.io.push_notebook(self.pane)
        return True


def _centred(words: str) -> str:
    return f'<p class="centred">{escape(words)}</p>'


def _options(part: Any) -> dict[str, Any]:
    plot, style = (hv.Store.lookup_options("bokeh", part, group) for group in ("plot", "style"))
    return plot.kwargs | style.kwargs


def _fixed(options: dict[str, Any]) -> str:
    return repr({name: value for name, value in options.items() if name not in _LIVE_OPTIONS})


def _rewrite_layer(layer: Any, element: Any, options: dict[str, Any]) -> bool:
    layer.param.update({name: options[name] for name in options.keys() & {"clim"}})
    data, _, _ = layer.get_data(element, {}, dict(options))
    source = layer.handles["source"]
    if data.keys() != source.data.keys():
        return False
    source.data = data
    return True


def _rewrite_frame(figure: Any, options: dict[str, Any]) -> None:
    figure.title.text = options["title"]
    for name, span, axis in (
        ("x", figure.x_range, figure.xaxis),
        ("y", figure.y_range, figure.yaxis),
    ):
        if f"{name}lim" in options:
            start, end = options[f"{name}lim"]
            span.update(start=start, end=end, reset_start=start, reset_end=end)
        if ticks := options.get(f"{name}ticks"):
            axis[0].ticker.ticks = [at for at, _ in ticks]
            axis[0].major_label_overrides = dict(ticks)
