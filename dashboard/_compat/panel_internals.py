"""What Panel 1.9 to 1.11 offer no public way to do."""

from typing import Any


def rendered_plots(pane: Any) -> list[Any]:
    """The HoloViews plots behind a pane, one for each place where it is displayed."""
    return [plot for plot, _ in pane._plots.values()]


def report_at_once(widget: Any) -> None:
    """Panel would wait 50 ms for more changes of the value, and flag the page busy."""
    widget._debounce, widget._busy__ignore = 0, ["value", "value_throttled"]
