"""The methods, a file each, and the one driver that stops, times and records them all."""
