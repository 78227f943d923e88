"""Finds the travel times between places, on a network of edges or on a map."""
