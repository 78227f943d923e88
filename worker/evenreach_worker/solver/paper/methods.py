"""Runs the method that a request names."""

import time

from evenreach.events import StopReason
from evenreach.model_size import check_model_fits
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.paper.bisection import bisect
from evenreach_worker.solver.paper.initial_phase import InitialPhase
from evenreach_worker.solver.paper.record import Record
from evenreach_worker.solver.paper.steps import Steps

_PREPARATION_SHARE = 1 / 4


def solve_by_paper(task: Task) -> StopReason:
    check_model_fits(task.problem, task.options, task.resources)
    record = Record(task)
    reason = _search(task, record)
    if not record.closed:
        return reason
    if record.plan is not None:
        task.reporter.claim_optimal()
    else:
        problem = task.problem
        task.reporter.claim_infeasible(
            f"No plan with p = {problem.p} lets every user reach {problem.r} of its centers, given "
            "the unreachable pairs and any required or forbidden sites. Raise p or shorten q."
        )
    return "finished"


def _search(task: Task, record: Record) -> StopReason:
    options, deadline = task.options, task.reporter.deadline
    if options.method == "initial_phase":
        phase = InitialPhase(record)
        reason = bisect(task, phase, phase.ask, deadline)
        phase.publish()
        return reason
    if options.initial_phase and record.plan is None:
        phase = InitialPhase(record)
        bisect(task, phase, phase.ask, _share_of_time(task))
    steps = Steps(record)
    if steps.models.use == "ex":
        return _descend(task, record, steps)
    return bisect(task, record, steps.ask, deadline)


def _descend(task: Task, record: Record, steps: Steps) -> StopReason:
    """Minimise h below the best plan. As printed that is one step, unless the grid rounds."""
    needs_bound = task.options.accelerate
    while not record.closed:
        if task.reporter.close_enough:
            return "gap"
        if needs_bound and record.plan is not None:
            steps.raise_lower_by_clauses(_share_of_time(task))
            needs_bound = False
        elif steps.ask(record.wanted, task.reporter.deadline) == "timeout":
            return "time_limit" if task.reporter.out_of_time else "step_time_limit"
    return "finished"


def _share_of_time(task: Task) -> float:
    now = time.monotonic()
    return now + (task.reporter.deadline - now) * _PREPARATION_SHARE
