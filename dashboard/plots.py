"""Each of the dashboard's plots alone, as a HoloViews object that a notebook displays."""

from typing import Any

from dashboard._tabs import TABS

_PLOTS = {plot.__name__: plot for tab in TABS for plot in tab.plots}
globals().update(_PLOTS)
__all__ = sorted(_PLOTS)


def __getattr__(name: str) -> Any:
    """Its presence tells type checkers that the names are made above."""
    raise AttributeError(f"dashboard.plots has no {name!r}. It has {', '.join(__all__)}.")
