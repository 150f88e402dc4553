"""The tab for the theorem: five statements that hold or fail together."""

from dashboard._tabs.shared.tab import Tab
from dashboard._tabs.theorem import plots
from dashboard._tabs.theorem.view import Theorem

TAB = Tab(Theorem, plots=(plots.modes, plots.ellipses))
