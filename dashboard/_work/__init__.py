"""Background work. Workers return numbers; only the event loop draws."""
