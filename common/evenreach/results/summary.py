"""The figures that explain a plan."""

import math

import numpy as np

from evenreach.evaluation import share, weigh
from evenreach.numbers import Floats, tidy
from evenreach.plan import Plan
from evenreach.problem import Problem
from evenreach.resolution import at_most, weighted_percentiles
from evenreach.results.document import CenterResult, StandardShare, Summary, ZoneSummary

_PERCENTILES = (50, 90, 95, 99)


def shown(value: float) -> float | None:
    """A number for a document, where unreachable is null."""
    return tidy(value) if math.isfinite(value) else None


def stated_objective(problem: Problem, plan: Plan) -> float | None:
    return plan.coverage if problem.objective == "max_coverage" else shown(plan.objective)


def summarise(problem: Problem, plan: Plan) -> Summary:
    values, weights = plan.disutilities, problem.weights
    worst = float(values.max())
    worst_users = np.flatnonzero(at_most(problem, worst, values))
    all_served = math.isfinite(worst)
    percentiles = weighted_percentiles(values, weights, _PERCENTILES)
    return Summary(
        worst_users=[problem.users[user].id for user in worst_users],
        worst_disutility=shown(worst),
        mean_disutility=_mean(values, weights),
        percentiles={str(k): shown(v) for k, v in zip(_PERCENTILES, percentiles, strict=True)},
        gini=round(_gini(values, weights), 4) if all_served else None,
        standards=[_share_within(problem, plan, limit) for limit in problem.standards],
        centers=_describe_centers(problem, plan),
        coverage=plan.coverage,
        zones=_describe_zones(problem, plan),
    )


def _mean(values: Floats, weights: Floats) -> float | None:
    if not (weights.any() and np.isfinite(values).all()):
        return None
    return _statistic(np.average(values, weights=weights))


def _statistic(value: float) -> float:
    """Three decimals, or four significant digits where the unit makes values small."""
    return round(float(value), 3) if value >= 1 else float(f"{value:.4g}")


def _gini(values: Floats, weights: Floats) -> float:
    order = np.argsort(values)
    shares = weights[order] / weights.sum()
    lorenz = np.cumsum(values[order] * shares)
    if lorenz[-1] == 0:
        return 0.0
    area = np.sum(shares * (2 * lorenz - values[order] * shares)) / lorenz[-1]
    return max(0.0, float(1 - area))


def _share_within(problem: Problem, plan: Plan, limit: float) -> StandardShare:
    within = problem.weights[at_most(problem, plan.distances[:, 0], limit)].sum()
    return StandardShare(limit, round(float(within / problem.weights.sum()), 6))


def _describe_zones(problem: Problem, plan: Plan) -> list[ZoneSummary]:
    described = []
    for zone, users in problem.zones.items():
        values, weights = plan.disutilities[users], problem.weights[users]
        coverage = None
        if plan.covered is not None and weights.any():
            coverage = share(plan.covered[users], weights)
        mean, worst = _mean(values, weights), shown(values.max())
        described.append(ZoneSummary(zone, tidy(weights.sum()), coverage, mean, worst))
    return described


def _describe_centers(problem: Problem, plan: Plan) -> list[CenterResult]:
    # The extra last slot takes the -1 of users who reach no center.
    slots = len(problem.sites) + 1
    served_first = np.zeros(slots)
    np.add.at(served_first, plan.nearest[:, 0], problem.weights)
    worst_if_lost = np.full(slots, plan.disutilities.max())
    for rank in range(problem.r):
        without = weigh(problem.q, np.delete(plan.distances, rank, axis=1))
        np.maximum.at(worst_if_lost, plan.nearest[:, rank], without)
    return [
        CenterResult(
            id=problem.sites[site].id,
            name=problem.sites[site].name,
            count=int(count),
            weight_served_first=tidy(served_first[site]),
            worst_if_lost=shown(worst_if_lost[site]),
        )
        for site, count in zip(*np.unique(plan.centers, return_counts=True), strict=True)
    ]
