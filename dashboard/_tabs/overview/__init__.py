"""The three main plots: residual histories, the spectrum and the Gramian."""

import param

from dashboard._tabs.overview import plots
from dashboard._tabs.overview.view import Overview
from dashboard._tabs.shared import controls
from dashboard._tabs.shared.tab import Tab


class Settings(param.Parameterized):
    show_uncoupled = param.Boolean(False)


TAB = Tab(
    Overview,
    Settings,
    controls=(controls.methods, controls.gramian, controls.limits),
    plots=(plots.history, plots.spectrum, plots.gramian),
)
