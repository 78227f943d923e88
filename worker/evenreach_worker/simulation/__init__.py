"""Calls in, response times out. Every time here is in the unit of the result."""
