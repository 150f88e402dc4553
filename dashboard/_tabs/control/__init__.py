"""The tab in which a controller is designed."""

import param

from dashboard._tabs.control import plots
from dashboard._tabs.control.view import DETAILS, Control
from dashboard._tabs.shared import controls
from dashboard._tabs.shared.tab import Tab


class Settings(param.Parameterized):
    detail = param.Selector(objects=list(DETAILS))


TAB = Tab(Control, Settings, (controls.weights,), (plots.gains, plots.newton_steps))
