"""Pure functions from results to HoloViews elements."""
