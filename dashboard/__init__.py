"""The Panel dashboard of mjls-lab."""
