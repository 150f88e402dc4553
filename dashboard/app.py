"""Serve with `panel serve dashboard/app.py`."""

from dashboard._page import served_page

served_page().servable(title="mjls-lab")
