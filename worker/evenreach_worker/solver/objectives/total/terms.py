"""The objective as a weighted sum of S_k, and the limits on the site counts."""

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach.problem import Problem
from evenreach_worker.solver.backends.builder import runs


class Terms:
    """A row for each user with a weight, and a column for each k at which q falls."""

    def __init__(self, problem: Problem) -> None:
        q = np.array(problem.q)
        drops = -np.diff(q, append=0.0)
        self.users = np.flatnonzero(problem.weights)
        self.counts = np.flatnonzero(drops) + 1
        self.weights = np.outer(problem.weights[self.users], drops[self.counts - 1])


class SiteLimits:
    """`lower` and `upper` bound each site's centers in the plans that are still of interest."""

    def __init__(self, problem: Problem) -> None:
        assert problem.p is not None
        self._p = problem.p
        self.lower = problem.minimum.copy()
        # A site's centers after the r-th serve nobody, and are worth keeping only if already there.
        self.upper = np.minimum(problem.capacity, np.maximum(problem.r, problem.current))
        self.staying = 0
        if problem.max_relocations is not None:
            self.staying = max(0, int(problem.current.sum()) - problem.max_relocations)
        self._sites, self._copies = runs(self.upper)
        self._required = self._copies < problem.minimum[self._sites]
        self._today = self._copies < problem.current[self._sites]

    def richest(self, gains: Floats) -> Ints:
        """The legal plan with the largest sum of its sites' gains, max_disutility aside."""
        return self._choose(gains[self._sites])

    def nearest_to(self, shares: Floats) -> Ints:
        """A fractional plan, rounded to a legal one, max_disutility aside."""
        return self._choose(shares[self._sites] - self._copies)

    def narrow(self, lower: Ints, upper: Ints, centers: Ints) -> None:
        """Tighten the bounds, but keep the best plan within them."""
        counts = np.bincount(centers, minlength=len(self.lower))
        self.lower = np.minimum(np.maximum(self.lower, lower), counts)
        self.upper = np.maximum(np.minimum(self.upper, upper), counts)

    def _choose(self, merits: Floats) -> Ints:
        order = np.argsort(np.where(self._required, -np.inf, -merits), kind="stable")
        new = ~self._today[order]
        size = min(self._p, len(order))
        return self._sites[order[~new | (new.cumsum() <= size - self.staying)][:size]]
