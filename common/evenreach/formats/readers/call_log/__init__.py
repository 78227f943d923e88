"""Logs of calls, and lists of hospitals: rows that each belong to a user."""
