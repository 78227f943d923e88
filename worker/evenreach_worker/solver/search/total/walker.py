"""A plan that moves at a given temperature, and the best legal plan that it has passed."""

import math
from collections.abc import Callable

import numpy as np

from evenreach.numbers import Ints
from evenreach_worker.solver.model.total import schedule
from evenreach_worker.solver.model.total.limits import SiteLimits, centers_of
from evenreach_worker.solver.model.total.rows import CostRows
from evenreach_worker.solver.model.total.trips import TripCosts
from evenreach_worker.solver.search.total import moves

_NOISE_OFFSETS = 1 << 14
_MOST_SWEEPS_DOWN = 8
_URGENCY_GROWTH, _URGENCY_DECAY, _LEAST_URGENCY, _MOST_URGENCY = 1.6, 0.97, 0.1, 1e9


class Walker:
    """Lowers `price` × the cost of the steps + the cost of the trips.

    Users may go over their allowances on the way, at a penalty that grows while they stay there.
    """

    def __init__(
        self, steps: CostRows | None, guide: TripCosts | None, limits: SiteLimits, seed: int
    ) -> None:
        none = CostRows.none(len(limits.upper))
        steps = none if steps is None else steps
        trips, allowances = (guide.rows, guide.allowances) if guide else (none, none.weights)
        self.price, self.seconds = 1.0, 0.0
        self._limits, self.random = limits, np.random.default_rng(seed)
        self._sites = np.flatnonzero(limits.upper)
        self._noise = self.random.gumbel(size=len(self._sites) + _NOISE_OFFSETS)
        q, users = np.append(steps.q, 0.0), len(trips.weights)
        covers = np.zeros(len(steps.weights), np.int64)
        self._steps = moves.StepState(steps.by_row, steps.by_site, steps.weights, q, covers)
        self._trips = moves.TripState(
            *(trips.by_row, trips.by_site, trips.weights, trips.q, trips.beyond, allowances),
            *(np.zeros(users), np.zeros((users, len(trips.q))), np.zeros(users)),
        )
        self._urgencies = np.ones(users)
        self._unit_penalty = 0.0
        size, sites = min(limits.size, int(limits.upper.sum())), len(limits.upper)
        self._walk = moves.Walk(
            *(np.full(size, -1), np.zeros(sites, np.int64), np.zeros(sites), np.zeros(sites)),
            *(np.zeros(size), np.zeros(4), np.full(size, -1), np.full(4, math.inf)),
        )

    @property
    def best(self) -> Ints | None:
        plan = self._walk.best_plan
        return None if plan[0] < 0 else np.bincount(plan, minlength=len(self._limits.upper))

    @property
    def best_cost(self) -> float:
        totals = self._walk.best_totals
        return float(totals[moves.MISSED] + totals[moves.SUMMED])

    @property
    def typical_loss(self) -> float:
        """What lifting a center costs, which is the scale for temperatures and penalties."""
        losses = self._walk.losses[self._walk.losses > 0]
        return float(np.median(losses)) if len(losses) else 0.0

    def start_from(self, counts: Ints) -> None:
        """Any centers that this plan lacks are placed by the next sweep."""
        centers = centers_of(counts)
        self._walk.counts[:] = counts
        self._walk.plan[:] = np.append(centers, np.full(len(self._walk.plan) - len(centers), -1))

    def weigh_penalties(self, loss: float) -> None:
        """At first, a user's being over by a typical value costs a few times this loss."""
        values = self._trips.values[self._trips.values > 0]
        typical = float(np.median(values)) if len(values) else 1.0
        self._unit_penalty = 2 * (loss or 1.0) / typical

    def look(self) -> None:
        """Score the plan as it stands."""
        self.sweep(0.0, 0)

    def descend(self, stop: Callable[[], bool]) -> None:
        """Sweep without noise until nothing moves."""
        for _ in range(_MOST_SWEEPS_DOWN):
            before = self._walk.counts.copy()
            self.sweep(0.0, 1)
            if np.array_equal(before, self._walk.counts) or stop():
                return

    def sweep(self, temperature: float, times: int) -> None:
        """Move each center so many times."""
        walk, limits, trips = self._walk, self._limits, self._trips
        for array in (walk.gains, walk.totals, self._steps.covers, trips.values):
            array.fill(0)
        np.multiply(self._urgencies, self._unit_penalty, out=trips.penalties)
        places = np.tile(self.random.permutation(len(walk.plan)), times)
        offsets = self.random.integers(_NOISE_OFFSETS, size=len(places))
        spare_new = limits.most_new - int(np.maximum(walk.counts - limits.today, 0).sum())
        rules = (self._sites, limits.lower, limits.upper, limits.today, spare_new)
        drawn = (places, offsets, self._noise)
        moves.make_moves(walk, self._steps, trips, rules, drawn, temperature, self.price)
        self.seconds += schedule.WALK_CALL + schedule.WALK_ENTRY * walk.totals[moves.WORK]
        change = np.where(trips.values > trips.allowances, _URGENCY_GROWTH, _URGENCY_DECAY)
        self._urgencies = np.clip(self._urgencies * change, _LEAST_URGENCY, _MOST_URGENCY)
