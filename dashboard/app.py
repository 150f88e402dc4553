"""Serve with `panel serve dashboard/app.py`."""

from dashboard._shell.page import served_page

served_page().servable(title="mjls-lab")
