"""Lists of places."""
