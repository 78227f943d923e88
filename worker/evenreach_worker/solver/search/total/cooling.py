"""The part that finds plans: cools the best plan down again and again, each time more slowly."""

import math

import numpy as np

from evenreach.numbers import Floats
from evenreach_worker.solver.model import schedule as shared_schedule
from evenreach_worker.solver.model.total import schedule
from evenreach_worker.solver.model.total.rows import CostRows
from evenreach_worker.solver.model.total.standing import Standing
from evenreach_worker.solver.model.total.trips import TripCosts
from evenreach_worker.solver.search.total.walker import Walker

# The last and first temperatures, as shares of what a typical center saves. Trips change smoothly
# as a center moves, so they settle later than steps.
_FOR_STEPS, _FOR_TRIPS = (0.002, 0.025), (0.0005, 0.015)
_FIRST_STAGES, _MOST_STAGES, _SLOWING = 5, 5000, 1.6
_SWEEPS_PER_STAGE = 4


class Cooling:
    """Lowers the cost of the steps if there are any, and else that of the trips.

    A second walker descends from the provers' fractional plans.
    """

    def __init__(
        self, standing: Standing, steps: CostRows | None, trips: TripCosts | None, seed: int
    ) -> None:
        self._standing, self._limits = standing, standing.limits
        usable = self._limits.upper > 0
        if steps is not None:
            steps = steps.among(usable)
        if trips is not None:
            trips = (trips if steps is None else trips.unweighted()).among(usable)
        self._walker, self._hinted = (Walker(steps, trips, self._limits, seed) for _ in range(2))
        self._range = _FOR_TRIPS if steps is None else _FOR_STEPS
        self._temperatures: list[float] = []
        self._hint: Floats | None = None
        self._offered = math.inf
        self._scoring_seconds = self._found_at = 0.0
        self._coolings = 0
        self._walker.start_from(self._limits.nearest_to(standing.counts))
        self._walker.sweep(0.0, 1)
        for walker in (self._walker, self._hinted):
            walker.weigh_penalties(self._walker.typical_loss)
        self._offer(self._walker)

    @property
    def seconds(self) -> float:
        return self._walker.seconds + self._hinted.seconds + self._scoring_seconds

    @property
    def staleness(self) -> float:
        """About 1 while it finds better plans."""
        ratio = self.seconds / (2 * self._found_at + schedule.FRESH_SEARCH)
        return min(math.sqrt(1 + ratio), schedule.MOST_STALENESS)

    @property
    def unfinished(self) -> bool:
        """Whether it has yet to do the least that is worth doing: one cooling, and one hint."""
        return not self._coolings or (self._standing.hint is not self._hint and self._hint_is_due)

    @property
    def _hint_is_due(self) -> bool:
        return self._hinted.seconds <= schedule.HINTS_SHARE * self.seconds

    def reseed(self, seed: int) -> None:
        self._walker.random = np.random.default_rng(seed)

    def step(self) -> None:
        standing, walker, hinted = self._standing, self._walker, self._hinted
        if standing.hint is not None and standing.hint is not self._hint and self._hint_is_due:
            self._hint = standing.hint
            hinted.start_from(self._limits.nearest_to(self._hint))
            hinted.descend(lambda: standing.done)
            self._offer(hinted)
            return
        if not self._temperatures:
            walker.start_from(self._limits.nearest_to(standing.counts))
            stages = min(_FIRST_STAGES * _SLOWING ** min(self._coolings, 50), _MOST_STAGES)
            shares = np.geomspace(*self._range, int(stages))
            self._temperatures = [0.0, *(shares * walker.typical_loss).tolist()]
        walker.sweep(self._temperatures.pop(), _SWEEPS_PER_STAGE)
        self._coolings += not self._temperatures
        affordable = self._scoring_seconds < shared_schedule.PUBLISHING_SHARE * self.seconds
        if affordable or not self._temperatures:
            self._offer(walker)

    def _offer(self, walker: Walker) -> None:
        if (cost := walker.best_cost) < min(self._offered, self._standing.upper):
            best = walker.best
            assert best is not None
            self._offered, self._found_at = cost, self.seconds
            self._standing.offer(best)
            self._scoring_seconds += schedule.SCORED_PAIR * best.sum() * len(self._standing.reach)
