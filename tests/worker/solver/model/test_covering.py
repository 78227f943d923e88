import random
from itertools import combinations

import numpy as np

from evenreach_worker.solver.model.covering import clause_against, linear_form, most_violated
from evenreach_worker.solver.model.scaling import UNREACHABLE


def users(count):
    """A user's sorted distances, q, a threshold, and the positions of all plans of r centers."""
    for seed in range(count):
        rng, r = random.Random(seed), 1 + seed % 5
        distances = np.sort([rng.randint(0, 12) for _ in range(rng.randint(r, 9))])
        q = np.sort([rng.randint(1, 5) for _ in range(r)])[::-1].copy()
        plans = np.array(list(combinations(range(len(distances)), r)))
        yield distances, q, int(rng.choice(distances[plans] @ q)), plans


def keeps(plan, rings):
    return any((plan < size).sum() > rank for rank, size in enumerate(rings))


def test_a_clause_rules_out_the_failing_plan_and_no_good_one():
    for distances, q, threshold, plans in users(200):
        good = distances[plans] @ q <= threshold
        for failing in plans[~good][::7]:
            rings = clause_against(distances, UNREACHABLE, q, threshold, failing.copy())
            assert not keeps(failing, rings)
            assert all(keeps(plan, rings) for plan in plans[good])


def test_a_violated_linear_form_cuts_off_the_fractional_plan_and_no_good_one():
    found = 0
    for distances, q, threshold, plans in users(200):
        opened = np.random.default_rng(threshold).choice([0, 0, 0.2, 0.5, 1], len(distances))
        rings = np.zeros(len(q), np.int64)
        if most_violated(distances, UNREACHABLE, q, threshold, opened, rings) < 1:
            found += 1
            weights = np.pad(linear_form(rings), (0, len(distances) - rings[-1]))
            assert weights @ opened < 1
            assert weights[plans[distances[plans] @ q <= threshold]].sum(axis=1).min() > 1 - 1e-9
    assert found > 50
