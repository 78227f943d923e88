"""The Benders cuts, in units that suit CBC."""

import math
from collections.abc import Iterable

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach_worker.solver.backends.builder import Cut
from evenreach_worker.solver.model.rankings import Rankings
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.objectives.total.terms import SiteLimits, Terms

# The best plan's objective in the model. CBC's absolute tolerances, 1e-5 at most, vanish beside it.
MODEL_OBJECTIVE = 1e6
_NEGLIGIBLE = 1e-7
_CELLS_AT_ONCE = 1_000_000


class Cuts:
    """The model has a column for each site, then one for each of the terms.

    A term's column holds only its excess over the cut at a base radius, and those cuts are summed
    into `constant` and `site_costs`. So the simplex method starts from their bound, not from 0.
    """

    def __init__(
        self, task: Task, rankings: Rankings, limits: SiteLimits, base: Floats, upper: float
    ) -> None:
        self._problem, self._rankings, self._limits = task.problem, rankings, limits
        self._terms = terms = Terms(task.problem)
        self.unit = upper / MODEL_OBJECTIVE
        self._weights = terms.weights / self.unit
        # A k-th center this far off costs twice the best plan by itself. Stopping there keeps a
        # huge distance, or none at all, out of the coefficients.
        tails = self._weights[:, ::-1].cumsum(axis=1)[:, ::-1]
        self._widest = 2 * MODEL_OBJECTIVE / tails
        self._base = np.minimum(base, self._widest)
        self.columns = len(task.problem.sites) + np.arange(base.size).reshape(base.shape)
        self.site_costs = np.zeros(len(task.problem.sites))
        for row in range(len(base)):
            if task.reporter.out_of_time:
                self._base[row:] = 0.0
                break
            sites, distances = self._sites_within(row, self._base[row].max())
            saved = np.maximum(self._base[row, :, None] - distances, 0.0)
            self.site_costs[sites] -= self._weights[row] @ saved
        self.constant = math.fsum((self._weights * self._base * terms.counts).ravel())
        self._reporter = task.reporter
        self._made: set[tuple[int, int, float]] = set()

    def violated_by(self, solution: Floats) -> list[Cut]:
        """The deepest cut for each term that the solution puts too low. None comes twice."""
        radii, excess = self._deepest(solution[: len(self._problem.sites)])
        violated = np.argwhere(self._weights * excess - solution[self.columns] > 10 * _NEGLIGIBLE)
        return self._new_cuts((row, level, radii[row, level]) for row, level in violated.tolist())

    def near_base(self, reach: int) -> list[Cut]:
        """The cuts at this many distances on either side of each base radius."""
        cuts = []
        for row in range(len(self._base)):
            if self._reporter.out_of_time:
                break
            distances = np.unique(self._sites_within(row, math.inf)[1])
            for level, edge in enumerate(distances.searchsorted(self._base[row]).tolist()):
                near = distances[max(0, edge - reach) : edge + reach]
                cuts += self._new_cuts((row, level, radius) for radius in near.tolist())
        return cuts

    def _sites_within(self, row: int, radius: float) -> tuple[Ints, Floats]:
        """Those nearer than the radius that can still hold a center, and their distances."""
        ranking = self._rankings.of(int(self._terms.users[row]))
        kept = np.flatnonzero(
            self._limits.upper[ranking.sites[: ranking.real.searchsorted(radius)]]
        )
        return ranking.sites[kept], ranking.real[kept]

    def _new_cuts(self, wanted: Iterable[tuple[int, int, float]]) -> list[Cut]:
        cuts = []
        for row, level, farthest in wanted:
            radius, base = min(farthest, self._widest[row, level]), self._base[row, level]
            if radius == base or (row, level, radius) in self._made:
                continue
            self._made.add((row, level, radius))
            sites, distances = self._sites_within(row, max(radius, base))
            weight = self._weights[row, level]
            savings = weight * (np.maximum(radius, distances) - np.maximum(base, distances))
            # CBC may drop a tiny coefficient, which could tighten the row. Raising it only loosens.
            savings[np.abs(savings) < _NEGLIGIBLE] = _NEGLIGIBLE if radius > base else 0.0
            least = float(weight * (radius - base) * self._terms.counts[level])
            cuts.append((np.append(sites, self.columns[row, level]), np.append(savings, 1), least))
        return cuts

    def _deepest(self, opened: Floats) -> tuple[Floats, Floats]:
        """Where each user has gathered k centers, fractions included, and the excess there."""
        support = np.flatnonzero(opened > 1e-12)
        radii, excess = np.empty((2, *self._base.shape))
        batch = max(1, _CELLS_AT_ONCE // max(1, len(support)))
        for start in range(0, len(radii), batch):
            rows = slice(start, start + batch)
            block = self._problem.travel(support, self._terms.users[rows]).T
            order = block.argsort(axis=1)
            distances, shares = np.take_along_axis(block, order, axis=1), opened[support][order]
            gathered = shares.cumsum(axis=1)
            for level, count in enumerate(self._terms.counts):
                radius = distances.min(axis=1, where=gathered > count - 1e-9, initial=np.inf)
                radius, base = (
                    np.minimum(radius, self._widest[rows, level]),
                    self._base[rows, level],
                )
                saved = np.maximum(radius[:, None] - distances, 0.0)
                saved -= np.maximum(base[:, None] - distances, 0.0)
                radii[rows, level] = radius
                excess[rows, level] = count * (radius - base) - (saved * shares).sum(axis=1)
        return radii, excess
