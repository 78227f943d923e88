"""Everything that a method needs for one solve."""

from dataclasses import dataclass

from evenreach.options import Options, Resources
from evenreach.problem import Problem
from evenreach_worker.solver.model.reporter import Reporter
from evenreach_worker.solver.model.scaling import Scale


@dataclass(frozen=True)
class Task:
    """The distances are a matrix or a metric. The reporter holds any earlier plan and bound."""

    problem: Problem
    options: Options
    resources: Resources
    scale: Scale
    reporter: Reporter
