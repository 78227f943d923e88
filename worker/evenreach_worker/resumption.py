"""A resumed solve starts from the stored plan and bound, and never reports a worse plan."""

import numpy as np

from evenreach.evaluation import broken_limits, score_plan
from evenreach.events import BoundRaised, Emit, Event, PlanFound, Start
from evenreach.numbers import Floats
from evenreach.plan import Plan
from evenreach.problem import Problem
from evenreach.resolution import at_most
from evenreach_worker.solver.model.reporter import serves_well_enough


def resume(problem: Problem, start: Start, emit: Emit) -> Emit:
    """Report what is already known, and return the callback to give the solver."""
    if start.lower:
        emit(BoundRaised(start.lower))
    if start.centers is None:
        return emit
    stored = score_plan(problem, start.centers)
    # The plan of a neighbouring question may break this one's limits, and is then only a hint.
    if any(broken_limits(problem, stored)) or not serves_well_enough(problem, stored):
        return emit
    emit(PlanFound(stored))
    best = _merits(problem, stored)

    def emit_unless_worse(event: Event) -> None:
        nonlocal best
        if isinstance(event, PlanFound):
            merits = _merits(problem, event.plan)
            better, worse = ~at_most(problem, best, merits), ~at_most(problem, merits, best)
            if worse[np.argmax(better | worse)]:
                return
            best = merits
        emit(event)

    return emit_unless_worse


def _merits(problem: Problem, plan: Plan) -> Floats:
    """Values to compare in turn; the lower one is the better."""
    if problem.objective == "lexicographic":
        return np.sort(plan.disutilities)[::-1]
    if problem.seeks_coverage:
        # Its ties are broken in several ways, which the solver knows best.
        return np.array([plan.objective])
    return np.array([plan.objective, plan.disutilities.max(), plan.disutilities @ problem.weights])
