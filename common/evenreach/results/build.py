"""Turns what is known about a solve, or a given plan, into the result document."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from evenreach.distances import Matrix
from evenreach.errors import name_some
from evenreach.evaluation import broken_limits, least_coverage, score_plan
from evenreach.events import InputWarning
from evenreach.numbers import SHARE_DECIMALS, tidy
from evenreach.options import Options
from evenreach.plan import Plan
from evenreach.problem import Problem
from evenreach.progress import Progress, relative_gap, stated_bounds
from evenreach.resolution import at_most
from evenreach.results.comparison import compare
from evenreach.results.document import Result, Unserved, UserResult
from evenreach.results.inspection import doubtful_units, inspect
from evenreach.results.summary import shown, stated_objective, summarise


def build_result(
    problem: Problem, options: Options, progress: Progress, seconds: float, *, final: bool
) -> Result:
    """Needs no distances, so it stays quick after the solver has been killed."""
    plan, infeasible = progress.plan, progress.infeasible
    bounds = (None if infeasible else progress.lower, plan.objective if plan else None)
    lower, upper = stated_bounds(problem.objective, *bounds)
    maximised = problem.objective == "max_coverage"
    result = Result(
        final=final,
        outcome=progress.outcome,
        stop_reason=progress.stop_reason if final else None,
        method=options.method,
        seconds=round(seconds, 3),
        objective=lower if maximised else upper,
        lower_bound=None if maximised else lower,
        upper_bound=upper if maximised else None,
        gap=0.0 if progress.outcome == "optimal" else relative_gap(lower, upper),
        unit=problem.unit,
        travel=problem.travel_kind,
        resolution=progress.resolution,
        proven_values=progress.proven_values if problem.objective == "lexicographic" else None,
        warnings=list(progress.inspected.warnings),
        steps=list(progress.steps),
    )
    if options.method != "auto":
        result = replace(
            result,
            completed_steps=sum(step.verdict != "timeout" for step in progress.steps),
            step_seconds=round(sum(step.seconds for step in progress.steps), 3),
        )
    if progress.radius:
        result = replace(result, radius=progress.radius.radius, guarantee=progress.radius.guarantee)
    if infeasible:
        unserved = [Unserved(*user) for user in infeasible.unserved]
        return replace(result, reason=infeasible.reason, unserved=unserved)
    return _with_plan(result, problem, plan, progress.inspected.today) if plan else result


def evaluate(problem: Problem, centers: Sequence[int]) -> Result:
    """Score a given plan. It is `infeasible` if some user reaches fewer than r of its centers."""
    plan = score_plan(problem, centers)
    inspected = inspect(problem)
    unserved = np.isinf(plan.disutilities) & problem.serves_all
    stranded = [problem.users[user].id for user in np.flatnonzero(unserved)]
    broken = list(broken_limits(problem, plan))
    cap, floor = problem.max_disutility, problem.min_coverage
    if cap is not None and not at_most(problem, plan.disutilities.max(), cap):
        broken.append(f"The plan leaves a user above max_disutility, {cap:g}.")
    if (plan.coverage or 0) < least_coverage(problem):
        broken.append(f"The plan's coverage is below min_coverage, {floor:g}.")
    too_few = f"Fewer than {problem.r}" if problem.r > 1 else "None"
    reason = f"{too_few} of the plan's centers can reach {name_some(stranded)}."
    result = Result(
        final=True,
        outcome="infeasible" if stranded else "feasible",
        stop_reason="finished",
        method="evaluation",
        seconds=0.0,
        objective=stated_objective(problem, plan),
        lower_bound=None,
        gap=None,
        unit=problem.unit,
        travel=problem.travel_kind,
        reason=reason if stranded else None,
        warnings=[*inspected.warnings, *(InputWarning("broken_limit", text) for text in broken)],
    )
    return _with_plan(result, problem, plan, inspected.today)


def _with_plan(result: Result, problem: Problem, plan: Plan, today: Plan | None) -> Result:
    return replace(
        result,
        centers=[problem.sites[site].id for site in plan.centers],
        users=_describe_users(problem, plan),
        summary=summarise(problem, plan),
        comparison=compare(problem, today, plan) if today else None,
        warnings=[*result.warnings, *doubtful_units(problem, plan)],
    )


def _describe_users(problem: Problem, plan: Plan) -> list[UserResult]:
    site_ids = [site.id for site in problem.sites]
    # A matrix's own numbers come back as they were written.
    as_written = isinstance(problem.distances, Matrix) and not problem.converts
    write = float if as_written else tidy
    covered = (
        [None] * len(problem.users)
        if plan.covered is None
        else plan.covered.round(SHARE_DECIMALS).tolist()
    )
    rows = zip(
        problem.users,
        plan.disutilities.tolist(),
        plan.nearest[:, : problem.r].tolist(),
        plan.distances[:, : problem.r].tolist(),
        covered,
        strict=True,
    )
    return [
        UserResult(
            id=user.id,
            disutility=shown(disutility),
            centers=[site_ids[site] for site in nearest if site >= 0],
            distances=[write(distance) for distance in distances if distance < math.inf],
            name=user.name,
            coverage=coverage,
        )
        for user, disutility, nearest, distances, coverage in rows
    ]
