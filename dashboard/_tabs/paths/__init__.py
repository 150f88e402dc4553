"""The tab for sample paths and the second moment."""

import param

from dashboard._tabs.paths import plots
from dashboard._tabs.paths.view import Paths
from dashboard._tabs.shared.tab import Tab


class Settings(param.Parameterized):
    x0 = param.String(doc="Numbers between commas; empty for the default")
    horizon = param.Number(10.0, bounds=(1e-3, 1e4))
    draw = param.Integer(0, bounds=(0, 10**9), doc="The seed of the sample paths")


TAB = Tab(Paths, Settings, plots=(plots.paths, plots.phase_portrait, plots.second_moment))
