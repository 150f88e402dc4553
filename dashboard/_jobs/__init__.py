"""Background work. It knows no tab."""
