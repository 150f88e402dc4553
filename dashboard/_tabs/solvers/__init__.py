"""The tab in which methods race."""

import param

from dashboard._tabs.shared import controls
from dashboard._tabs.shared.tab import Tab
from dashboard._tabs.solvers.view import Solvers


class Settings(param.Parameterized):
    measure = param.Selector(objects=["residual", "error"])
    against = param.Selector(objects=["iteration", "applications", "seconds"])


TAB = Tab(Solvers, Settings, controls=(controls.methods, controls.gramian, controls.limits))
