"""How many centers each site has in the plans that are still of interest."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from evenreach.numbers import Floats, Ints
from evenreach.problem import Problem
from evenreach_worker.solver.backends.builder import runs
from evenreach_worker.solver.model.slots import Slots

Counts = NDArray[np.signedinteger]


@dataclass(frozen=True, eq=False)
class SiteLimits:
    """A plan is a count for each site, from `lower` to `upper` and at most `size` in all.

    As one more center never hurts, "at least `staying` of `today`'s centers stay" is the same as
    a limit on the new ones.
    """

    lower: Ints
    upper: Ints
    today: Ints
    staying: int
    size: int

    @classmethod
    def of(cls, problem: Problem) -> Self:
        slots = Slots(problem)
        size = min(problem.p or slots.slot_count, slots.slot_count)
        return cls(problem.minimum, slots.room, problem.current, slots.staying, size)

    @property
    def most_new(self) -> int:
        return self.size - self.staying

    @property
    def fewest(self) -> int:
        """No plan within the limits is smaller."""
        new = int(np.maximum(self.lower - self.today, 0).sum())
        return max(int(self.lower.sum()), self.staying + new)

    @property
    def possible(self) -> bool:
        kept = np.minimum(self.upper, self.today).sum() >= self.staying
        return bool(kept and self.fewest <= self.size and (self.lower <= self.upper).all())

    def within(self, lower: Counts, upper: Counts) -> Self:
        return replace(
            self, lower=np.maximum(self.lower, lower), upper=np.minimum(self.upper, upper)
        )

    def affordable(self, reduced_costs: Floats, room: float) -> Self:
        """Each center off a site's cheapest count adds its reduced cost, up to `room` in all."""
        prices, span = np.abs(reduced_costs), self.upper - self.lower
        dear = prices * span > room
        span[dear] = room / prices[dear]
        return self.within(
            np.where(reduced_costs < 0, self.upper - span, 0),
            np.where(reduced_costs > 0, self.lower + span, self.upper),
        )

    def nearest_to(self, shares: Floats | Ints) -> Ints:
        """A fractional plan, rounded to a full one within the limits."""
        sites, copies = runs(self.upper)
        demerits = np.where(copies < self.lower[sites], -np.inf, copies - shares[sites])
        order = np.argsort(demerits, kind="stable")
        new = (copies >= self.today[sites])[order]
        chosen = order[~new | (new.cumsum() <= self.most_new)][: self.size]
        return np.bincount(sites[chosen], minlength=len(shares))


def centers_of(counts: Ints) -> Ints:
    return np.repeat(np.arange(len(counts)), counts)
