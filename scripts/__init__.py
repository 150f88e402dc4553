"""Upkeep of the project."""
