"""Runs the method that a request names."""

import time

from evenreach.events import StopReason
from evenreach.model_size import check_model_fits
from evenreach_worker.solver.model.rankings import Rankings
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.paper.bisection import bisect
from evenreach_worker.solver.paper.bounds import Bounds
from evenreach_worker.solver.paper.initial_phase import InitialPhase
from evenreach_worker.solver.paper.models import Models
from evenreach_worker.solver.paper.steps import Steps

_PREPARATION_SHARE = 1 / 4


def solve_by_paper(task: Task) -> StopReason:
    check_model_fits(task.problem, task.options, task.resources)
    rankings = Rankings(task)
    bounds = Bounds(task, rankings)
    reason = _search(task, rankings, bounds)
    if bounds.lower < bounds.upper:
        return reason
    if bounds.has_plan:
        task.reporter.claim_optimal()
    else:
        problem = task.problem
        task.reporter.claim_infeasible(
            f"No plan with p = {problem.p} lets every user reach {problem.r} of its centers, given "
            "the unreachable pairs and any required or forbidden sites. Raise p or shorten q."
        )
    return "finished"


def _search(task: Task, rankings: Rankings, bounds: Bounds) -> StopReason:
    options, deadline = task.options, task.reporter.deadline
    models = Models(task, rankings)
    if options.method == "initial_phase":
        phase = InitialPhase(task, rankings, bounds, models.radii)
        reason = bisect(task, phase, deadline)
        phase.publish()
        return reason
    if options.initial_phase and not bounds.has_plan:
        bisect(task, InitialPhase(task, rankings, bounds, models.radii), _share_of_time(task))
    steps = Steps(task, rankings, bounds, models)
    return _descend(task, steps) if models.use == "ex" else bisect(task, steps, deadline)


def _descend(task: Task, steps: Steps) -> StopReason:
    """Minimise h below the best plan. As printed that is one step, unless the grid rounds."""
    needs_bound = task.options.accelerate
    while steps.lower < steps.upper:
        if task.reporter.close_enough:
            return "gap"
        if needs_bound and steps.has_plan:
            steps.raise_lower_by_clauses(_share_of_time(task))
            needs_bound = False
        elif steps.ask(steps.upper - 1, task.reporter.deadline) == "timeout":
            return "time_limit" if task.reporter.out_of_time else "step_time_limit"
    return "finished"


def _share_of_time(task: Task) -> float:
    now = time.monotonic()
    return now + (task.reporter.deadline - now) * _PREPARATION_SHARE
