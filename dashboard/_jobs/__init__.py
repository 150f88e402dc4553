"""Background work. It does not depend on any of the dashboard's tabs."""
