"""Quick bounds at any size: one radius for each user and k, improved by the volume algorithm.

With the radii fixed, the cuts add up to a linear function of the sites, whose best plan is found
by sorting. That is the Lagrangian relaxation of the p-median problem. See Barahona and Anbil, "The
volume algorithm", Mathematical Programming 87 (2000).
"""

import math

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach_worker.solver.backends.compiled import compiled
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.objectives.total.terms import SiteLimits, Terms

_CELLS_AT_ONCE = 1_000_000
_MOST_LISTED = 20_000_000
_MEMORY = 0.1
_PATIENCE = 12
_LEAST_PACE = 2e-4


class Ascent:
    """`shares` is the running mean of the relaxed plans, and hints at the best real one."""

    def __init__(self, task: Task, terms: Terms, limits: SiteLimits, start: Floats) -> None:
        """`start` holds a good plan's r nearest distances for each user."""
        self._terms, self._limits = terms, limits
        self._site_count = len(task.problem.sites)
        self._sites, self._distances = _nearest_sites(task, terms.users)
        # A list's last distance bounds the radii, since no site beyond it is counted.
        reached = np.isfinite(self._distances)
        self._widest = self._distances.max(axis=1, where=reached, initial=0.0, keepdims=True)
        self.radii = np.minimum(start[terms.users][:, terms.counts - 1], self._widest)
        # Users in sparse country need longer strides than those in town.
        spacing = self._distances[:, self._distances.shape[1] // 4, None]
        self._strides = np.minimum(spacing, self._widest) + self.radii.mean() / 10
        self.bound, self._gains, self.centers, self._direction = self._relax(self.radii)
        self.shares = np.bincount(self.centers, minlength=self._site_count).astype(np.float64)
        self._pace, self._failures = 0.2, 0

    @property
    def converged(self) -> bool:
        return self._pace < _LEAST_PACE

    def step(self, upper: float) -> None:
        move = self._strides * self._direction
        slope = float((self._terms.weights * move * self._direction).sum())
        if slope <= 0:
            self._pace = 0.0
            return
        radii = self.radii + self._pace * (upper * 1.01 - self.bound) / slope * move
        radii = np.clip(radii, 0.0, self._widest)
        bound, gains, centers, shortfall = self._relax(radii)
        self._direction += _MEMORY * (shortfall - self._direction)
        self.shares += _MEMORY * (np.bincount(centers, minlength=self._site_count) - self.shares)
        self._failures += 1
        if bound > self.bound:
            if bound - self.bound > 1e-7 * upper:
                self._pace, self._failures = min(2.0, self._pace * 1.1), 0
            self.radii, self.bound, self._gains, self.centers = radii, bound, gains, centers
        if self._failures == _PATIENCE:
            self._pace, self._failures = self._pace * 0.66, 0

    def listed_within_radii(self, counted: Flags) -> int:
        """How many pairs of a term and one of the counted sites lie within the term's radius."""
        missing = np.zeros(self.radii.shape)
        _subtract_covers(self._sites, self._distances, self.radii, counted * 1, missing)
        return int(-missing.sum())

    def hopeless_sites(self, target: float) -> Ints:
        """Those with no center in any plan within `target`."""
        # Opening another site pushes one center out of the relaxed plan, at best its poorest.
        loss = self._gains[self.centers].min() - self._gains * (1 + 1e-12)
        return np.flatnonzero((loss > 0) & (self.bound + loss > target))

    def _relax(self, radii: Floats) -> tuple[float, Floats, Ints, Floats]:
        terms = self._terms
        gains = np.zeros(self._site_count)
        _add_gains(self._sites, self._distances, radii, terms.weights, gains)
        centers = self._limits.richest(gains)
        shortfall = np.broadcast_to(terms.counts, radii.shape).astype(np.float64, order="C")
        counts = np.bincount(centers, minlength=self._site_count)
        _subtract_covers(self._sites, self._distances, radii, counts, shortfall)
        shortfall[(radii >= self._widest) & (shortfall > 0)] = 0.0
        total, gained = float((terms.weights * radii * terms.counts).sum()), gains[centers].sum()
        return total - gained - 1e-12 * (total + gained), gains, centers, shortfall


def _nearest_sites(task: Task, users: Ints) -> tuple[Ints, Floats]:
    """For each user, a few times as many sites as lie nearer than its r-th center."""
    problem = task.problem
    assert problem.p is not None
    allowed = np.flatnonzero(problem.capacity)
    wanted = 16 + math.ceil(3 * (problem.r + 1) * len(allowed) / problem.p)
    room = min(_MOST_LISTED, task.resources.memory_mb * 2**20 // 64) // len(users)
    width = min(len(allowed), wanted, max(room, problem.r + 1))
    sites = np.zeros((len(users), width), np.int64)
    distances = np.full((len(users), width), np.inf)
    batch = max(1, _CELLS_AT_ONCE // len(allowed))
    for start in range(0, len(users), batch):
        if task.reporter.out_of_time:
            break
        rows = slice(start, start + batch)
        block = np.ascontiguousarray(problem.travel(allowed, users[rows]).T)
        nearest = block.argpartition(width - 1, axis=1)[:, :width]
        order = np.take_along_axis(block, nearest, axis=1).argsort(axis=1)
        nearest = np.take_along_axis(nearest, order, axis=1)
        sites[rows], distances[rows] = allowed[nearest], np.take_along_axis(block, nearest, axis=1)
    return sites, distances


@compiled
def _add_gains(
    sites: Ints, distances: Floats, radii: Floats, weights: Floats, gains: Floats
) -> None:
    for user in range(len(radii)):
        for level in range(radii.shape[1]):
            radius, weight = radii[user, level], weights[user, level]
            for position in range(sites.shape[1]):
                if distances[user, position] >= radius:
                    break
                gains[sites[user, position]] += weight * (radius - distances[user, position])


@compiled
def _subtract_covers(
    sites: Ints, distances: Floats, radii: Floats, counts: Ints, shortfall: Floats
) -> None:
    for user in range(len(radii)):
        for level in range(radii.shape[1]):
            covers = 0
            for position in range(sites.shape[1]):
                if distances[user, position] >= radii[user, level]:
                    break
                covers += counts[sites[user, position]]
            shortfall[user, level] -= covers
