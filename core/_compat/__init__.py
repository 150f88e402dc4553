"""Every use of a library's private parts, each with the releases that need it."""
