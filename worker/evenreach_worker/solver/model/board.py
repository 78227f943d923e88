"""What the engine's parts know together: the best plan, and the bounds on its level.

A level is a worst disutility or, for `fewest_centers`, a number of centers. The parts only ever
ask one kind of question: can `budget` centers keep every user within `threshold`?
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from evenreach.numbers import Ints
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.instance import Instance


class Question(NamedTuple):
    threshold: int
    budget: int


class Part(Protocol):
    """Work is counted, not timed, so that one seed always gives one result."""

    @property
    def debt(self) -> float:
        """Estimated seconds of work, weighted. The part with the least goes next."""

    def step(self) -> None:
        """Do a short piece of work."""


@dataclass(eq=False)
class Board:
    """Exactly one of `threshold` and `budget` is fixed; the other is the level to minimise.

    No plan is below `lower`. Only plans below `upper` are wanted.
    """

    instance: Instance
    lower: int
    upper: int
    threshold: int | None = None
    budget: int | None = None
    plan: Ints | None = None

    def __post_init__(self) -> None:
        self._audit = Audit(self.instance)

    @property
    def closed(self) -> bool:
        return self.lower >= self.upper

    def question(self, level: int) -> Question:
        return Question(
            level if self.threshold is None else self.threshold,
            level if self.budget is None else self.budget,
        )

    def offer(self, plan: Ints) -> None:
        """Take a plan that keeps the limits on centers, if it is the best so far."""
        instance = self.instance
        # A prover limits only the new slots, so its plan may keep too few of today's centers.
        least = max(len(plan), instance.fewest, instance.staying + int(instance.new[plan].sum()))
        plan = instance.filled(plan, self.budget or least)
        level = self._audit.worst(plan)
        if self.threshold is not None:
            level = len(plan) if level <= self.threshold else self.upper
        self.merge(self.lower, level, plan)

    def needs(self, level: int, centers: int) -> None:
        """Note a proof that a plan at this level would need at least so many centers."""
        if centers > self.question(level).budget:
            self.lower = max(self.lower, level + 1)
        elif self.budget is None:
            self.lower = max(self.lower, centers)

    def merge(self, lower: int, upper: int, plan: Ints | None) -> None:
        self.lower = max(self.lower, lower)
        if upper < self.upper:
            self.upper, self.plan = upper, plan
