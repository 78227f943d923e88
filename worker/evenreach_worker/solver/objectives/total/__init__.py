"""Objectives that add up over the users: min-sum, coverage, and the fewest centers that cover."""
