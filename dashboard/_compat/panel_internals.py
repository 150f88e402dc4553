"""What Panel 1.9 to 1.11 and HoloViews offer no public way to do."""

from typing import Any

import panel as pn


def rendered_plots(pane: Any) -> list[Any]:
    """The HoloViews plots behind a pane, one for each place where it is displayed."""
    return [plot for plot, _ in pane._plots.values()]


def models_of_layers(plot: Any) -> list[tuple[Any, Any]]:
    """For each layer of a rendered overlay, Bokeh's data source and its colour mapper, if any."""
    return [(x.handles["source"], x.handles.get("color_mapper")) for x in plot.subplots.values()]


def unlink_from_server(page: Any) -> None:
    """A Page watches the server's busy flag, and so would outlive its visitor."""
    for watcher in list(pn.state.param.watchers.get("busy", {}).get("value", [])):
        if getattr(getattr(watcher.fn, "__self__", None), "self", None) is page:
            pn.state.param.unwatch(watcher)
