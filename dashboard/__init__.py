"""The dashboard. In a notebook, `show()` gives all of it, and `plots` each plot alone."""

from dashboard._compat import panel_defaults as _panel_defaults  # noqa: F401 (must come first)

# isort: split
from dashboard import plots
from dashboard._shell.notebook import show

__all__ = ["plots", "show"]
