"""Chooses the method for an objective that adds up over the users."""

from evenreach.events import StopReason
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.objectives.total.coverage import solve_max_coverage
from evenreach_worker.solver.objectives.total.fewest import solve_fewest_covering
from evenreach_worker.solver.objectives.total.minsum import solve_minsum


def solve_total(task: Task) -> StopReason:
    """For min-sum, and for any problem that seeks coverage."""
    if task.problem.objective == "minsum":
        return solve_minsum(task)
    if task.problem.objective == "max_coverage":
        return solve_max_coverage(task)
    return solve_fewest_covering(task)
