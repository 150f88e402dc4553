"""What a visitor has chosen. Nothing here knows of widgets, so it is tested without a browser."""
