"""The part that finds plans: cools the best plan down again and again, each time more slowly."""

import math

import numpy as np

from evenreach.numbers import Floats
from evenreach_worker.solver.model.total.standing import Standing
from evenreach_worker.solver.search.total.walker import Walker

# Temperatures, as shares of what a typical center saves.
_HOT, _COLD = 0.025, 0.002
_FIRST_STAGES, _SLOWING = 8, 1.6
_SWEEPS_PER_STAGE = 3
_SHARE_FOR_HINTS = 0.25
_FRESH_SECONDS = 0.05
_SECONDS_PER_SCORED_PAIR = 1.5e-8


class Annealing:
    def __init__(self, standing: Standing, walker: Walker, hinted: Walker) -> None:
        """`hinted` is a second walker, which descends from the provers' fractional plans."""
        self._standing, self._walker, self._hinted = standing, walker, hinted
        self._temperatures: list[float] = []
        self._stages = float(_FIRST_STAGES)
        self._offered = np.inf
        self._hint: Floats | None = None
        self._scoring_seconds = self._found_at = 0.0
        for each in (walker, hinted):
            each.start_from(each.limits.nearest_to(standing.counts))
            each.descend(lambda: standing.done)
            each.weigh_penalties(each.typical_loss)
        self._offer(walker)

    @property
    def seconds(self) -> float:
        return self._walker.seconds + self._hinted.seconds + self._scoring_seconds

    @property
    def cooled(self) -> bool:
        return not self._temperatures

    @property
    def staleness(self) -> float:
        """From 1 while it finds better plans, up to 4."""
        return min(4.0, math.sqrt(1 + self.seconds / (2 * self._found_at + _FRESH_SECONDS)))

    def step(self) -> None:
        standing, walker, hinted = self._standing, self._walker, self._hinted
        in_budget = hinted.seconds <= _SHARE_FOR_HINTS * self.seconds or self._hint is None
        if standing.hint is not self._hint and standing.hint is not None and in_budget:
            self._hint = standing.hint
            hinted.start_from(hinted.limits.nearest_to(self._hint))
            hinted.descend(lambda: standing.done)
            self._offer(hinted)
            return
        if self.cooled:
            walker.start_from(walker.limits.nearest_to(standing.counts))
            shares = np.geomspace(_COLD, _HOT, int(self._stages))
            self._temperatures = [0.0, *(shares * walker.typical_loss).tolist()]
            self._stages *= _SLOWING
        walker.sweep(self._temperatures.pop(), _SWEEPS_PER_STAGE)
        if self.cooled or self._scoring_seconds < self.seconds / 10:
            self._offer(walker)

    def _offer(self, walker: Walker) -> None:
        cost, best = sum(walker.best_costs), walker.best
        if best is not None and cost < min(self._offered, self._standing.upper):
            self._offered, self._found_at = cost, self.seconds
            self._standing.offer(best)
            pairs = best.sum() * len(self._standing.reach)
            self._scoring_seconds += 2 * _SECONDS_PER_SCORED_PAIR * pairs
