"""Min-sum: the least weighted sum of disutilities."""

from evenreach.events import StopReason
from evenreach_worker.solver.model.instance import build_instance
from evenreach_worker.solver.model.scaling import CEILING
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.model.total.limits import SiteLimits
from evenreach_worker.solver.model.total.standing import Standing, reach_of
from evenreach_worker.solver.model.total.trips import list_trips
from evenreach_worker.solver.objectives.total.contest import Contest, Total
from evenreach_worker.solver.objectives.worst_case.solve import find_any_plan
from evenreach_worker.solver.search.polish import lower_mean


def solve_minsum(task: Task) -> StopReason:
    reporter = task.reporter
    if not ensure_plan(task):
        return "finished" if reporter.settled else "time_limit"
    _swap(task)
    assert reporter.plan is not None
    limits = SiteLimits.of(task.problem)
    if (trips := list_trips(task, limits.size, reach_of(reporter.plan))) is None:
        return "time_limit"
    standing = Standing(task, limits, trips.offset)
    while trips is not None and not standing.done:
        contest = Contest(task, standing, Total(trips.rows, trips))
        contest.open()
        contest.finish()
        if not standing.done:
            trips = list_trips(task, limits.size, standing.reach)
    return conclude(task, standing)


def ensure_plan(task: Task) -> bool:
    """Have the reporter hold a plan that serves every user. False if none was found."""
    if task.reporter.plan is None and (first := find_any_plan(task)) is not None:
        task.reporter.offer(first)
    return task.reporter.plan is not None


def conclude(task: Task, standing: Standing) -> StopReason:
    if standing.closed:
        standing.claim_optimal()
        return "finished"
    return "gap" if task.reporter.close_enough else "time_limit"


def _swap(task: Task) -> None:
    """Plain swaps need no lists, and their plan shows how long the lists have to be."""
    problem, reporter = task.problem, task.reporter
    assert reporter.plan is not None
    assert problem.p is not None
    instance = build_instance(problem, task.scale)
    cap = CEILING if problem.max_disutility is None else task.scale.at_most(problem.max_disutility)
    size = min(problem.p, instance.slot_count)
    start = instance.filled(instance.slots_of(reporter.plan.centers), size)
    swapped = lower_mean(instance, start, problem.weights, cap, reporter.deadline)
    reporter.offer(instance.sites_of(swapped))
