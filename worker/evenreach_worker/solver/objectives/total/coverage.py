"""The greatest coverage, which is min-sum on a step: the least share missed."""

import time
from dataclasses import replace

import numpy as np

from evenreach.errors import name_some
from evenreach.evaluation import score_plan
from evenreach.events import InputWarning, StopReason
from evenreach.numbers import Ints
from evenreach.plan import Plan
from evenreach.problem import Problem
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.model.total import schedule
from evenreach_worker.solver.model.total.limits import SiteLimits, centers_of
from evenreach_worker.solver.model.total.rows import CostRows
from evenreach_worker.solver.model.total.standing import Standing, reach_of
from evenreach_worker.solver.model.total.steps import StepCosts, list_steps
from evenreach_worker.solver.model.total.trips import list_trips
from evenreach_worker.solver.objectives.total.contest import Contest
from evenreach_worker.solver.objectives.total.minsum import ensure_plan
from evenreach_worker.solver.search.total.ties import break_ties
from evenreach_worker.solver.search.total.walker import Walker

_MOST_IDS = 100


def solve_max_coverage(task: Task) -> StopReason:
    reporter = task.reporter
    if task.problem.serves_all and not ensure_plan(task):
        return "finished" if reporter.settled else "time_limit"
    if (steps := list_steps(task)) is None:
        reporter.offer(centers_of(SiteLimits.of(task.problem).nearest_to(task.problem.current)))
        return "time_limit"
    warn_of_unreached(task, steps.unreached)
    deadline = reporter.deadline
    reporter.deadline = before_ties(deadline)
    standing = cover(task, steps)
    reason = standing.conclude()
    reporter.deadline = deadline
    lower_the_mean(task, steps, standing.plan)
    return reason


def cover(
    task: Task, steps: StepCosts, enough: float | None = None, *, quick: bool = False
) -> Standing:
    """Miss as little as possible, or at most `enough`. Under a cap, the reporter needs a plan."""
    problem, limits = task.problem, SiteLimits.of(task.problem)
    if not problem.serves_all:
        task.reporter.offer(centers_of(_greedy_plan(steps.rows, limits)))
    standing = Standing(task, limits, steps.offset, enough)
    while not standing.done:
        trips = list_trips(task, limits.size, standing.reach) if problem.serves_all else None
        contest = Contest(task, standing, steps.rows, trips)
        contest.run(quick=quick)
        if quick and not contest.outgrown:
            break
    return standing


def before_ties(deadline: float) -> float:
    left = deadline - time.monotonic()
    return deadline - min(left * schedule.TIES_SHARE, schedule.LONGEST_TIES)


def lower_the_mean(task: Task, steps: StepCosts, plan: Plan) -> None:
    """Report a plan that covers no less and has shorter trips, if one turns up."""
    problem, reporter = task.problem, task.reporter
    limits = SiteLimits.of(problem)
    limits = limits if problem.p else replace(limits, size=len(plan.centers))
    if (trips := list_trips(task, limits.size, reach_of(plan))) is None:
        return
    walker = Walker(steps.rows, trips, limits, task.options.seed)
    counts = limits.nearest_to(np.bincount(plan.centers, minlength=len(problem.sites)))
    counts = break_ties(walker, counts, lambda: reporter.out_of_time)
    found = score_plan(problem, centers_of(counts))
    if _demerits(problem, found) < _demerits(problem, plan):
        reporter.offer(found.centers)


def warn_of_unreached(task: Task, users: Ints) -> None:
    problem = task.problem
    if ids := [problem.users[user].id for user in users]:
        share = problem.weights[users].sum() / problem.weights.sum()
        message = (
            f"No allowed site is within the target of {name_some(ids, 5)}, "
            f"{100 * share:.3g} % of the weight. No plan can cover them. Add a site near them, or "
            "give them a longer target."
        )
        task.reporter.emit(InputWarning("beyond_target", message, tuple(ids[:_MOST_IDS])))


def _greedy_plan(rows: CostRows, limits: SiteLimits) -> Ints:
    walker = Walker(rows, None, limits, seed=0)
    walker.start_from(limits.lower)
    walker.sweep(0.0, 1)
    assert walker.best is not None
    return walker.best


def _demerits(problem: Problem, plan: Plan) -> tuple[float, float, float]:
    """What it misses, then the weight that lacks centers, then the others' sum."""
    reached, weights = np.isfinite(plan.disutilities), problem.weights
    total = weights[reached] @ plan.disutilities[reached]
    return -(plan.coverage or 0.0), float(weights[~reached].sum()), float(total)
