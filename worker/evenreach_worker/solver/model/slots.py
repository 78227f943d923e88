"""The limits on centers, as rules about slots that are open or closed.

A site that can hold several centers is several slots, used in order. A forbidden site has none.
"""

from functools import cached_property

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach.problem import Problem
from evenreach_worker.solver.backends.builder import runs


class Slots:
    """A plan is an array of slots. `room` counts each site's, and `copy` numbers them from 0.

    `new` marks the slots that hold no center today. Since one more center never hurts, "at least
    `staying` of today's centers stay" is the same as a limit on the new slots.
    """

    def __init__(self, problem: Problem) -> None:
        today, moves = problem.current, problem.max_relocations
        self.staying = 0 if moves is None else max(0, int(today.sum()) - moves)
        # A site's centers after the r-th serve nobody, and are worth keeping only if already there.
        self.room: Ints = np.minimum(problem.capacity, np.maximum(problem.r, today))
        self.site_of, self.copy = runs(self.room)
        self.slot_count = len(self.site_of)
        self.required: Flags = self.copy < problem.minimum[self.site_of]
        self.new: Flags = self.copy >= today[self.site_of]
        #: No legal plan is smaller.
        self.fewest = max(problem.r, self.least_with(np.flatnonzero(self.required)))

    @cached_property
    def limited(self) -> Flags:
        """The slots that count towards the limit on new ones: none, if there is no such limit."""
        return self.new & (self.staying > 0)

    def least_with(self, plan: Ints) -> int:
        """The size of a plan with these slots and enough of today's."""
        return max(len(plan), self.staying + int(self.new[plan].sum()))

    def sites_of(self, plan: Ints) -> Ints:
        return self.site_of[plan]

    def slots_of(self, sites: Ints) -> Ints:
        """The slots of a plan given by sites, without centers that could serve nobody."""
        counts = np.bincount(sites, minlength=len(self.room))
        return np.flatnonzero(self.copy < counts[self.site_of])

    def best(self, merits: Floats, size: int) -> Ints:
        """The legal plan of this size with the largest sum of its slots' merits."""
        order = np.argsort(np.where(self.required, -np.inf, -merits), kind="stable")
        new, size = self.new[order], min(size, self.slot_count)
        return self.slots_of(
            self.site_of[order[~new | (new.cumsum() <= size - self.staying)][:size]]
        )

    def filled(self, plan: Ints, size: int) -> Ints:
        """The plan with slots added up to `size`: the required, then today's, then any."""
        merits = np.where(self.new, 0.0, 1.0)
        merits[self.slots_of(self.sites_of(plan))] += 2
        return self.best(merits, size)
