"""What the solver's parts know together: the best plan, and the bounds on its level.

A level is a worst disutility or, for `fewest_centers`, a number of centers. The parts only ever
ask one kind of question: can `budget` centers keep every user within `threshold`?
"""

import math
from typing import NamedTuple, Protocol

from evenreach.numbers import Ints
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.scale import CEILING, COUNTS


class Question(NamedTuple):
    threshold: float
    budget: int


class Part(Protocol):
    """Work is counted, not timed, so that one seed always gives one result."""

    @property
    def debt(self) -> float:
        """Estimated seconds of work, weighted. The part with the least goes next."""

    def step(self) -> None:
        """Do a short piece of work."""


class Board:
    """With a `budget`, the level is the worst disutility. Without, it is the number of centers.

    No plan is below `lower`. `plan` is at `upper`, and a better one would be at most `wanted`.
    """

    def __init__(self, instance: Instance, budget: int | None, cap: float = CEILING) -> None:
        self.instance, self._cap, self._audit = instance, cap, Audit(instance)
        self.budget = budget and min(budget, instance.slot_count)
        self.levels = instance.scale if budget else COUNTS
        self.lower = 0.0 if budget else float(instance.fewest)
        self.wanted = cap if budget else float(instance.slot_count)
        self.upper = math.inf
        self.plan: Ints | None = None

    @property
    def closed(self) -> bool:
        return self.lower > self.wanted

    def question(self, level: float) -> Question:
        return Question(level, self.budget) if self.budget else Question(self._cap, int(level))

    def offer(self, plan: Ints) -> None:
        """Take a plan that keeps the limits on centers, if it is the best so far."""
        # A prover limits only the new slots, so its plan may keep too few of today's centers.
        size = self.budget or max(self.instance.fewest, self.instance.least_with(plan))
        plan = self.instance.filled(plan, size)
        if (worst := self._audit.worst(plan)) <= self._cap:
            self.merge(self.lower, worst if self.budget else len(plan), plan)

    def needs(self, level: float, centers: int) -> None:
        """Note a proof that a plan at this level would need at least so many centers."""
        if centers > self.question(level).budget:
            self.lower = max(self.lower, self.levels.above(level))
        elif self.budget is None:
            self.lower = max(self.lower, centers)

    def merge(self, lower: float, upper: float, plan: Ints | None) -> None:
        self.lower = max(self.lower, lower)
        if upper <= self.wanted:
            self.upper, self.wanted, self.plan = upper, self.levels.below(upper), plan
