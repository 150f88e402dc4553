"""The dashboard. In a notebook, `show()` gives all of it, and `plots` each plot alone."""

from dashboard import plots
from dashboard._shell.notebook import show

__all__ = ["plots", "show"]
