"""Trips a few users at a time, so that coordinates never become a matrix."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from evenreach.distances import Metric
from evenreach.numbers import Floats, Ints
from evenreach.problem import Problem
from evenreach.resolution import FINE_ENOUGH, SUM_NOISE

_CELLS_AT_ONCE = 500_000
_NEIGHBOURS_AT_ONCE = 64


def trips_in_blocks(
    problem: Problem, users: Ints, radii: Floats, nearest: int = 0
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Some users, some allowed sites, and the trips with a row per user; in a scattered order.

    The sites include each user's `nearest` ones, and all within its entry in `radii`.
    """
    sites, metric = np.flatnonzero(problem.capacity), problem.distances
    size = max(1, _CELLS_AT_ONCE // len(sites))
    if sifting := isinstance(metric, Metric) and len(users) > size:
        users = users[KDTree(problem.user_points[users]).indices]
        size, site_points = _NEIGHBOURS_AT_ONCE, problem.site_points[sites].T.copy()
    for first in np.random.default_rng(0).permutation(range(0, len(users), size)):
        block, near = users[first : first + size], sites
        if sifting:
            assert isinstance(metric, Metric)
            points = problem.user_points[block]
            middle = points.mean(axis=0)
            # Far more than rounding can add to a trip, or the rule for numbers forgives.
            margin = SUM_NOISE * np.abs(points).max()
            spread = np.linalg.norm(points - middle, axis=1).max() + margin
            away = np.linalg.norm(site_points - middle[:, np.newaxis], axis=0)
            least = metric.from_straight_line(np.maximum(away - spread, 0.0))
            wanted = least <= radii[block].max() * (1 + FINE_ENOUGH)
            if nearest:
                wanted |= away <= np.partition(away, nearest - 1)[nearest - 1] + 2 * spread
            near = sites[wanted]
        yield block, near, np.ascontiguousarray(problem.travel(near, block).T)
