"""The one function that scores a plan. No solver's own objective value is ever reported."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from evenreach.distances import Network
from evenreach.errors import name_some
from evenreach.numbers import SHARE_DECIMALS, Floats, Ints, complement, tidy
from evenreach.plan import Plan
from evenreach.problem import Problem
from evenreach.resolution import NOISE, at_most

_CELLS_AT_ONCE = 250_000


def score_plan(problem: Problem, centers: ArrayLike) -> Plan:
    """Score the plan with a center at each of these site positions, repeats included."""
    opened = np.sort(np.asarray(centers, dtype=np.int64))
    nearest, distances = nearest_centers(problem, opened, problem.r + 1)
    disutilities = weigh(problem.q, distances)
    covered = coverage = None
    if problem.targets is not None:
        in_time = at_most(problem, distances[:, : problem.r], problem.targets[:, np.newaxis])
        covered = in_time @ problem.coverage_q
        coverage = share(covered, problem.weights)
    if problem.serves_all and np.isinf(disutilities).any():
        objective = math.inf
    elif problem.objective == "max_coverage":
        objective = complement(coverage or 0.0)
    elif problem.objective == "minsum":
        objective = math.fsum(disutilities * problem.weights)
    elif problem.objective == "fewest_centers":
        objective = len(opened)
    else:
        objective = float(disutilities.max())
    return Plan(opened, nearest, distances, disutilities, tidy(objective), covered, coverage)


def share(covered: Floats, weights: Floats) -> float:
    """The weighted mean of some users' coverage."""
    return round(math.fsum(covered * weights) / math.fsum(weights), SHARE_DECIMALS)


def least_coverage(problem: Problem) -> float:
    """The lowest reported coverage that keeps `min_coverage`, or 0 if there is none."""
    # A share halfway between two last decimals may have been rounded either way.
    return max(0.0, round((problem.min_coverage or 0.0) - NOISE, SHARE_DECIMALS))


def weigh(q: tuple[float, ...], distances: Floats) -> Floats:
    """Equation (1) for each row of distances in rising order."""
    total = np.zeros(len(distances))
    for rank, weight in enumerate(q):
        total += weight * distances[:, rank]
    return total


def nearest_centers(problem: Problem, centers: Ints, count: int) -> tuple[Ints, Floats]:
    """Each user's `count` nearest centers and their distances; the earlier center wins a tie."""
    user_count = len(problem.users)
    nearest = np.full((user_count, count), -1, dtype=np.int64)
    distances = np.full((user_count, count), np.inf)
    if not len(centers):
        return nearest, distances
    # A network pays for a whole search from each center, however few users are asked for.
    whole = isinstance(problem.distances, Network)
    batch = user_count if whole else max(1, _CELLS_AT_ONCE // len(centers))
    for start in range(0, user_count, batch):
        users = slice(start, start + batch)
        block = np.ascontiguousarray(problem.travel(centers, users).T)
        rows = np.arange(len(block))
        for rank in range(min(count, len(centers))):
            closest = block.argmin(axis=1)
            nearest[users, rank] = centers[closest]
            distances[users, rank] = block[rows, closest]
            block[rows, closest] = np.inf
    nearest[np.isinf(distances)] = -1
    return nearest, distances


def broken_limits(problem: Problem, plan: Plan) -> Iterator[str]:
    """A sentence for each limit on centers that the plan does not keep."""
    counts = np.bincount(plan.centers, minlength=len(problem.sites))
    if problem.p is not None and len(plan.centers) > problem.p:
        yield f"The plan has {len(plan.centers)} centers, but p is {problem.p}."
    for at_fault, wording in (
        (counts > problem.capacity, "more centers than allowed at"),
        (counts < problem.minimum, "no center at the required"),
    ):
        if ids := [problem.sites[site].id for site in np.flatnonzero(at_fault)]:
            yield f"The plan has {wording} {name_some(ids)}."
    moved = int(np.maximum(problem.current - counts, 0).sum())
    if problem.max_relocations is not None and moved > problem.max_relocations:
        yield f"The plan relocates {moved} centers, but at most {problem.max_relocations} may move."
