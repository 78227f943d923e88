"""Finds plans with a low total, by simulated annealing."""
