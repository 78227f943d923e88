"""Each relaxation of a total alone: its bound and its reduced costs against every plan."""

from itertools import product

import numpy as np
import pytest

from evenreach_worker.solver.model.total.limits import SiteLimits
from evenreach_worker.solver.model.total.rows import CostLists, CostRows
from evenreach_worker.solver.provers.total.ascent import Ascent
from evenreach_worker.solver.provers.total.linear import Linear

SITES, USERS = 7, 20


def random_total(rng):
    """Steps or short lists, with sites that are fixed, shared or held by today's centers."""
    q = np.sort(rng.choice([1, 1, 0.5, 0.2], rng.integers(1, 4)))[::-1].copy()
    lengths, steps = rng.integers(1, SITES, USERS), rng.random() < 0.5
    sites = [rng.permutation(SITES)[:length] for length in lengths]
    costs = [np.sort(rng.integers(0, 1 if steps else 50, length)) * 1.0 for length in lengths]
    beyond = np.full(USERS, 1.0 if steps else 50.0)
    lists = CostLists.of(lengths, np.concatenate(sites), np.concatenate(costs))
    rows = CostRows.of(lists, SITES, beyond, rng.integers(0, 9, USERS) * 1.0, q)
    while True:
        lower, upper = rng.choice([0, 0, 0, 0, 1], SITES), rng.choice([0, 1, 1, 1, 2, 3], SITES)
        today, size = rng.choice([0, 0, 1, 2], SITES), int(rng.integers(2, 6))
        limits = SiteLimits(lower, upper, today, int(rng.choice([0, 0, 1, 2])), size)
        if limits.possible and lower.sum() < size < upper.sum():
            return rows, limits, list(zip(sites, costs, strict=True))


def costs_of_plans(rows, limits, lists):
    plans = np.array(list(product(*map(range, limits.lower, limits.upper + 1))))
    staying = np.minimum(plans, limits.today).sum(axis=1) >= limits.staying
    plans = plans[staying & (plans.sum(axis=1) <= limits.size)]
    totals = np.zeros(len(plans))
    for (sites, costs), beyond, weight in zip(lists, rows.beyond, rows.weights, strict=True):
        gathered = plans[:, sites].cumsum(axis=1)
        for rank, share in enumerate(rows.q):
            totals += weight * share * np.append(costs, beyond)[(gathered <= rank).sum(axis=1)]
    return plans, totals


def final_estimate(estimator, limits, cutoff):
    while not (estimate := estimator.estimate(limits, cutoff, None)).final:
        if estimate.bound > cutoff:
            break
    return estimate


@pytest.mark.parametrize("seed", range(40))
def test_no_plan_is_below_a_bound_or_lost_to_its_reduced_costs(seed):
    rows, limits, lists = random_total(np.random.default_rng(seed))
    plans, totals = costs_of_plans(rows, limits, lists)
    start, upper = plans[totals.argmax()], totals.max() + 1
    assert rows.cost(start) == pytest.approx(totals.max())
    ascent = Ascent(rows, start, upper)
    climbed = final_estimate(ascent, limits, upper)
    solved = final_estimate(Linear(rows, limits, ascent.radii, upper, None), limits, upper)
    # Both approach the same relaxation, which the simplex method reaches.
    assert solved.bound - 0.02 * upper <= climbed.bound <= solved.bound + 1e-9 * upper
    for estimate, cutoff in product((climbed, solved), np.quantile(totals, [0, 0.1, 0.5])):
        assert estimate.bound <= totals.min()
        narrowed = limits.affordable(estimate.reduced_costs, cutoff - estimate.bound)
        wanted = plans[totals <= cutoff]
        assert ((narrowed.lower <= wanted) & (wanted <= narrowed.upper)).all()
