"""Small random coverage problems and their exact answers, computed apart from the product."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np

from evenreach.errors import InputError
from evenreach.events import BoundRaised, PlanFound
from evenreach.problem import busy_weights
from tests.enumeration import random_problem, run


def coverage_problem(seed, *, fewest=False, **kinds):
    """With targets at and between the distances, some of them the users' own."""
    rng = random.Random(seed)
    problem = random_problem(seed, objective="minsum", **kinds)
    values = problem.distances.values
    targets = np.sort(values[np.isfinite(values)]).tolist()
    targets = targets[: 1 + len(targets) * rng.choice([1, 2, 3]) // 4]
    own = rng.random() < 0.5
    more = {
        "users": tuple(
            replace(user, target=rng.choice([None, rng.choice(targets)]) if own else None)
            for user in problem.users
        ),
        "target": targets[-1],
        "objective": "max_coverage",
    }
    if rng.random() < 0.3:
        more["q"] = busy_weights(rng.choice([0.3, 0.6]), problem.r)
    if fewest:
        least = rng.choice([0.1, 0.25, 0.4, 0.5, 0.6, 0.75, 0.9, 1])
        return replace(
            problem, **more | {"objective": "fewest_centers"}, p=None, min_coverage=least
        )
    try:
        return replace(problem, **more, p=rng.choice([1, 2, problem.p, problem.p]))
    except InputError:
        return replace(problem, **more)


def covering_plans(problem):
    """The size, coverage and weighted sum of each plan within the limits and the cap."""
    exact = lambda value: Fraction(str(value))  # noqa: E731
    q, weights = list(map(exact, problem.q)), [exact(user.weight) for user in problem.users]
    columns = [
        sorted((exact(d), site) for site, d in enumerate(column) if d < math.inf)
        for column in problem.travel(np.arange(len(problem.sites))).T.tolist()
    ]
    targets = [exact(problem.target if u.target is None else u.target) for u in problem.users]
    for counts in product(*(range(site.minimum, site.capacity + 1) for site in problem.sites)):
        moved = sum(max(0, site.current - n) for site, n in zip(problem.sites, counts, strict=True))
        if not 0 < sum(counts) <= (problem.p or math.inf):
            continue
        if problem.max_relocations is not None and moved > problem.max_relocations:
            continue
        reached = [[d for d, site in column for _ in range(counts[site])] for column in columns]
        values = [
            sum(w * d for w, d in zip(q, trips, strict=False)) if len(trips) >= len(q) else math.inf
            for trips in reached
        ]
        if problem.max_disutility is not None and max(values) > exact(problem.max_disutility):
            continue
        covered = sum(
            weight * sum(q[: sum(d <= target for d in trips)])
            for weight, trips, target in zip(weights, reached, targets, strict=True)
        )
        total = sum(w * v for w, v in zip(weights, values, strict=True) if w)
        yield sum(counts), covered / sum(weights) / max(1, sum(q)), total


def assert_covers_exactly(problem, options=None, **more):
    """The outcome, the objective, and every plan and bound on the way."""
    plans = list(covering_plans(problem))
    if problem.min_coverage is None:
        best = min((float(1 - coverage) for _, coverage, _ in plans), default=None)
    else:
        least = Fraction(str(problem.min_coverage))
        best = min((size for size, coverage, _ in plans if coverage >= least), default=None)
    progress, events = run(problem, options, **more)
    assert progress.stop_reason == "finished"
    assert progress.outcome == ("infeasible" if best is None else "optimal")
    if best is not None:
        assert all(e.plan.objective >= best - 1e-12 for e in events if isinstance(e, PlanFound))
        assert all(e.lower <= best + 1e-12 for e in events if isinstance(e, BoundRaised))
        resolution = (progress.resolution or 0) + 1e-12
        assert abs(progress.plan.objective - best) <= resolution
        assert abs(progress.lower - best) <= resolution
    return progress, plans
