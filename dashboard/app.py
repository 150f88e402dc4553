"""Serve with `panel serve dashboard/app.py`."""

import panel as pn

from dashboard._compat.hosts import REFUSAL, admits
from dashboard._shell.page import served_page

page = served_page() if admits(pn.state.curdoc) else pn.pane.Str(REFUSAL)
page.servable(title="mjls-lab")
