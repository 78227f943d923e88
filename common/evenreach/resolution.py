"""The one rule for numbers: values closer than the resolution are equal."""

import numpy as np
from numpy.typing import ArrayLike

from evenreach.distances import Metric
from evenreach.numbers import Flags, Floats
from evenreach.problem import Problem

# What a few operations on doubles can lose, as a share of the largest number that they handle.
_NOISE = 2.0**-48


def at_most(problem: Problem, values: ArrayLike, limits: ArrayLike) -> Flags:
    """Which of these distances or disutilities are not above their limits."""
    noise = _coordinate_noise(problem) * max(1.0, sum(problem.q))
    return np.asarray(np.asarray(values) <= np.asarray(limits) * (1 + _NOISE) + noise)


def weighted_percentiles(values: Floats, weights: Floats, percents: ArrayLike) -> Floats:
    """For each percent, the least value that this much of the weight does not pass."""
    order = np.argsort(values, kind="stable")
    reached = np.cumsum(weights[order], dtype=np.longdouble)
    wanted = reached[-1] * np.asarray(percents) / 100 * (1 - _NOISE)
    return np.asarray(values[order[np.searchsorted(reached, wanted)]])


def _coordinate_noise(problem: Problem) -> float:
    """Subtracting two coordinates loses the digits that their size takes up."""
    if not isinstance(metric := problem.distances, Metric):
        return 0.0
    size = max(np.abs(points).max() for points in (problem.site_points, problem.user_points))
    near, far = problem.in_unit(metric.from_straight_line(np.array([0, size * _NOISE])))
    return float(far - near)
