"""Min-sum: the least weighted sum of disutilities."""

from evenreach.events import StopReason
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.model.total.limits import SiteLimits
from evenreach_worker.solver.model.total.standing import Standing, reach_of
from evenreach_worker.solver.model.total.trips import TripCosts, list_trips
from evenreach_worker.solver.objectives.total.contest import Contest
from evenreach_worker.solver.objectives.worst_case.solve import find_any_plan
from evenreach_worker.solver.search.polish import lower_mean


def solve_minsum(task: Task) -> StopReason:
    reporter = task.reporter
    if not ensure_plan(task):
        return "finished" if reporter.settled else "time_limit"
    limits = SiteLimits.of(task.problem)
    _swap(task, limits.size)
    assert reporter.plan is not None
    if (trips := list_trips(task, limits.size, reach_of(reporter.plan))) is None:
        return "time_limit"
    standing = Standing(task, limits, trips.offset)
    while trips is not None and not standing.done:
        guide: TripCosts | None = trips
        if trips.cramped and task.problem.max_disutility is None:
            guide = list_trips(task, limits.size, standing.reach, sampled=True)
        if guide is not None:
            Contest(task, standing, trips.rows, guide).run()
        if not standing.done:
            trips = list_trips(task, limits.size, standing.reach)
    return standing.conclude()


def ensure_plan(task: Task) -> bool:
    """Have the reporter hold a plan that serves every user. False if none was found."""
    if task.reporter.plan is None and (first := find_any_plan(task)) is not None:
        task.reporter.offer(first)
    return task.reporter.plan is not None


def _swap(task: Task, size: int) -> None:
    """Plain swaps need no lists, and their plan shows how long the lists have to be."""
    instance, reporter = task.instance, task.reporter
    assert reporter.plan is not None
    start = instance.filled(instance.slots_of(reporter.plan.centers), size)
    swapped = lower_mean(instance, start, task.problem.weights, task.cap, reporter.deadline)
    reporter.offer(instance.sites_of(swapped))
