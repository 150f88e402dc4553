"""Charts, live plots, widgets and text that the tabs share."""
