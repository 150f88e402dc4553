"""The served page, the notebook's layout and the command, around the tabs."""
