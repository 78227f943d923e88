"""Minimises the weighted sum: a plan by search, a bound by ascent, then the proof on CBC."""

from evenreach.events import StopReason
from evenreach.model_size import ModelSize
from evenreach_worker.solver.model.rankings import Rankings
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.objectives.total.ascent import Ascent
from evenreach_worker.solver.objectives.total.bounds import Bounds
from evenreach_worker.solver.objectives.total.master import Master
from evenreach_worker.solver.objectives.total.search import Search
from evenreach_worker.solver.objectives.total.terms import SiteLimits, Terms
from evenreach_worker.solver.objectives.worst_case.solve import find_any_plan

_STEPS_BETWEEN_SEARCHES = 100
_MOST_STEPS = 3000


def solve_minsum(task: Task) -> StopReason:
    reporter = task.reporter
    if reporter.plan is None:
        first = find_any_plan(task)
        if first is None:
            return "finished" if reporter.settled else "time_limit"
        reporter.offer(first)
    rankings = Rankings(task)
    bounds = Bounds(task, rankings)
    if _prove(task, rankings, bounds):
        bounds.claim_optimal()
        return "finished"
    return "gap" if reporter.close_enough else "time_limit"


def _prove(task: Task, rankings: Rankings, bounds: Bounds) -> bool:
    limits = SiteLimits(task.problem)
    search = Search(task, bounds, limits)
    search.improve(bounds.plan.centers)
    while not bounds.done:
        ascent = _ascend(task, bounds, limits, search)
        if bounds.done:
            break
        upper = limits.upper.copy()
        upper[ascent.hopeless_sites(bounds.target)] = 0
        limits.narrow(limits.lower, upper, bounds.plan.centers)
        if _model_size(ascent, limits).megabytes <= task.resources.memory_mb:
            master = Master(task, rankings, bounds, limits, search, ascent.radii)
            master.relax()
            if master.branch():
                return True
            if master.outgrown:
                continue
        # The model is too large, or CBC has failed. Better plans may still turn up.
        while not bounds.done:
            search.shake(ascent.shares)
    return bounds.closed


def _model_size(ascent: Ascent, limits: SiteLimits) -> ModelSize:
    """About three cuts a term."""
    terms, within = ascent.radii.size, ascent.listed_within_radii(limits.upper > 0)
    return ModelSize(3 * terms, terms, 3 * (within + terms))


def _ascend(task: Task, bounds: Bounds, limits: SiteLimits, search: Search) -> Ascent:
    ascent = Ascent(task, Terms(task.problem), limits, bounds.plan.distances)
    for step in range(1, _MOST_STEPS):
        if ascent.converged or bounds.done:
            break
        ascent.step(bounds.upper)
        if step % 10 == 1:
            bounds.raise_lower(ascent.bound)
        if step % _STEPS_BETWEEN_SEARCHES == 0:
            search.improve(limits.nearest_to(ascent.shares))
    bounds.raise_lower(ascent.bound)
    return ascent
