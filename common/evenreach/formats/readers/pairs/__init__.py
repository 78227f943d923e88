"""Rows of origin, destination and cost."""
