"""What Panel 1.9 to 1.11 offer no public way to do."""

from typing import Any

import panel as pn


def rendered_plots(pane: Any) -> list[Any]:
    """The HoloViews plots behind a pane, one for each place where it is displayed."""
    return [plot for plot, _ in pane._plots.values()]


def report_at_once(widget: Any) -> None:
    """Panel would wait 50 ms for more changes of the value, and flag the page busy."""
    widget._debounce, widget._busy__ignore = 0, ["value", "value_throttled"]


def ignore_release(slider: Any) -> None:
    """A `DiscreteSlider` reads `value_throttled` as an index but writes it as a value.

    On a busy server that value comes back as an index, and fails the move that it came with.
    """
    if pn.config.throttled:  # then the release is all that Panel reports
        return
    convert = slider._process_property_change
    slider._process_property_change = lambda changes: convert(
        {name: value for name, value in changes.items() if name != "value_throttled"}
    )
