"""Everything that a method needs for one solve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evenreach.events import Start
from evenreach.numbers import Floats
from evenreach.options import Options, Resources
from evenreach.problem import Problem
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.reporter import Reporter
from evenreach_worker.solver.model.scale import Scale


@dataclass(frozen=True)
class Task:
    """The distances are a matrix or a metric. The reporter holds any earlier plan and bound.

    A `start` that breaks this problem's limits is not in the reporter, but may be a good hint.
    """

    problem: Problem
    options: Options
    resources: Resources
    scale: Scale
    reporter: Reporter
    start: Start

    @cached_property
    def instance(self) -> Instance:
        return Instance(self.problem, self.scale)

    @property
    def cap(self) -> float:
        """`max_disutility`, scaled."""
        return self.scale.at_most(self.problem.max_disutility)

    @cached_property
    def best_possible(self) -> Floats:
        """Each user's scaled disutility with every slot open."""
        return Audit(self.instance).disutilities(np.arange(self.instance.slot_count))

    @property
    def first_bound(self) -> float:
        """What is known of the least worst disutility before any proof of this attempt."""
        return max(float(self.best_possible.max()), self.scale.at_least(self.reporter.lower))
