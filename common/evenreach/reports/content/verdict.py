"""The answer in a sentence, and exactly what is proven of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from evenreach.evaluation import share
from evenreach.reports.content.parts import Figure
from evenreach.reports.content.question import aims
from evenreach.reports.content.words import Words, counted, joined
from evenreach.reports.figures import amount, percent
from evenreach.reports.study import Service, Study
from evenreach.results.document import Summary

_STOPS = {
    "time_limit": "The time ran out.",
    "step_time_limit": "Steps of the search ran out of time.",
    "gap": "The search ended once it was as close as was asked for.",
    "cancelled": "The search was stopped.",
    "finished": "The method ended without a proof.",
    None: "The search had not ended.",
}


@dataclass(frozen=True)
class Proof:
    proven: bool
    label: str
    text: str


def answer(study: Study, words: Words) -> str:
    plan, problem = study.plan, study.problem
    if plan is None:
        impossible = study.result.outcome == "infeasible"
        return "No plan can do what was asked." if impossible else "No plan was found."
    stations = counted(len(plan.summary.centers), "station")
    fleet = f"With {counted(len(plan.centers), 'vehicle')} at {stations}"
    claims = [_worst(study, plan, words)]
    if plan.in_time is not None and not (problem.serves_all or words.plain_coverage):
        # Where only coverage was asked for, a weighted worst case would be beside the point.
        in_time = percent(share(plan.in_time.astype(np.float64), problem.weights))
        claims = [f"{in_time} of {words.demand} can be reached within {words.target}"]
    if problem.objective == "minsum" and plan.summary.mean_disutility is not None:
        claims.insert(0, _mean(study, plan, words))
    if plan.summary.coverage is not None:
        first = problem.seeks_coverage or study.request.kind != "solve"
        claims.insert(0 if first else 1, _coverage(study, plan, words))
    return f"{fleet}, {', and '.join(claims[:2])}."


def _worst(study: Study, plan: Service, words: Words) -> str:
    summary = plan.summary
    if summary.worst_disutility is None:
        count, r = int(np.isinf(plan.disutilities).sum()), study.problem.r
        vehicles = f"fewer than {r} vehicles" if r > 1 else "no vehicle"
        return f"{vehicles} can reach {counted(count, 'place')}"
    worst = _beside_today(study, plan, lambda each: Figure(each.worst_disutility, "amount"))
    return f"the worst {words.measure} is {worst}, for {words.some_places(summary.worst_users)}"


def _mean(study: Study, plan: Service, words: Words) -> str:
    mean = _beside_today(study, plan, lambda each: Figure(each.mean_disutility, "amount"))
    return f"the mean {words.measure} is {mean}"


def _coverage(study: Study, plan: Service, words: Words) -> str:
    coverage = _beside_today(study, plan, lambda each: Figure(each.coverage, "share"))
    return f"the {words.coverage} is {coverage}"


def _beside_today(study: Study, plan: Service, figure: Callable[[Summary], Figure]) -> str:
    unit, today = study.problem.unit, study.today
    text = figure(plan.summary).text(unit)
    if today is None or (before := figure(today.summary)).value is None:
        return text
    return f"{text} (today {before.text(unit)})"


def proof(study: Study, words: Words) -> Proof:
    result = study.result
    if study.request.kind != "solve":
        text = "This plan was given, not searched for. Another may do better."
        return Proof(False, "Scored, not optimised.", text)
    if result.outcome == "infeasible":
        return Proof(True, "Proven infeasible.", _impossible(study, words))
    if result.outcome == "optimal":
        return Proof(True, "Proven optimal.", _optimal(study, words))
    stop = _STOPS[result.stop_reason]
    if result.outcome == "unknown":
        stop += " A plan may still exist."
    return Proof(False, "Not proven.", f"{stop} {_bound(study, words)}".strip())


def _impossible(study: Study, words: Words) -> str:
    problem = study.problem
    no_plan = "Under these rules, no plan" if problem.p is None else _no_plan(study)
    reach = f"every place is in reach of {counted(problem.r, 'vehicle')}"
    return f"{no_plan} can ensure that {joined(aims(problem, words)) or reach}."


def _optimal(study: Study, words: Words) -> str:
    no_plan, aside = _no_plan(study), _rounding(study)
    match study.problem.objective:
        case "fewest_centers":
            fewer = f"fewer than {counted(len(study.result.centers), 'vehicle')}"
            return (
                f"Under these rules, no plan with {fewer} meets the standard. The number is "
                "proven, not the choice of stations."
            )
        case "max_coverage":
            return f"{no_plan} has a higher {words.coverage}{aside}."
        case "minsum":
            return f"{no_plan} has a lower mean {words.measure}{aside}."
        case "lexicographic":
            return (
                f"{no_plan} has a lower worst {words.measure}; none with the same worst has a "
                f"lower second worst; and so on through every place{aside}."
            )
    return f"{no_plan} has a lower worst {words.measure}{aside}."


def _bound(study: Study, words: Words) -> str:
    """What is proven short of the whole. Every figure is rounded so that it stays true."""
    problem, result = study.problem, study.result
    lower, no_plan = result.lower_bound or 0.0, _no_plan(study)
    nothing = "Nothing is known yet of how much better a plan could be." if study.plan else ""
    if problem.objective == "max_coverage":
        most = percent(result.upper_bound, "up", none="")
        if result.upper_bound is None or most.startswith("100"):
            return nothing
        return f"{no_plan} raises the {words.coverage} above {most}."
    if problem.objective == "fewest_centers":
        needed = math.ceil(lower - 1e-9)
        return (
            f"Under these rules, it takes at least {needed:,} vehicles." if needed > 1 else nothing
        )
    if proven := result.proven_values:
        text = f"{no_plan} has a lower worst {words.measure}{_rounding(study)}."
        if proven > 1:
            text += f" Taken from the worst on, the first {proven:,} figures cannot be bettered."
        return f"{text} The other places might be served more fairly."
    if lower <= 0:
        return nothing
    which = "worst"
    if problem.objective == "minsum":
        which, lower = "mean", lower / math.fsum(problem.weights)
    floor = f"{no_plan} has a {which} {words.measure} below {amount(lower, problem.unit, 'down')}"
    if not result.gap:
        return f"{floor}."
    return f"{floor}, so the best is at most {percent(result.gap, 'up')} lower than this plan's."


def _no_plan(study: Study) -> str:
    return f"Under these rules, no plan with {counted(study.problem.p or 0, 'vehicle')}"


def _rounding(study: Study) -> str:
    """The inputs give the size of these errors."""
    return ", rounding errors aside" if study.result.resolution else ""
