import random
from itertools import combinations

import numpy as np
import pytest

from evenreach_worker.solver.model.covering import separation
from evenreach_worker.solver.model.covering.rows import RowFinder
from tests.enumeration import matrix_problem
from tests.worker.solver.parts import finder_for, instance_of

USER = np.array([0])


def users(count):
    """A finder for one user, a threshold, all plans of r centers, and which of them keep it."""
    for seed in range(count):
        rng, r = random.Random(seed), 1 + seed % 5
        distances = sorted(rng.randint(0, 12) for _ in range(rng.randint(r, 9)))
        q = sorted((rng.randint(1, 5) for _ in range(r)), reverse=True)
        instance = instance_of(matrix_problem([[d] for d in distances], r, q))
        plans = np.array(list(combinations(range(len(distances)), r)))
        values = instance.table(np.arange(len(distances)))[0, plans] @ instance.q
        threshold = float(rng.choice(values))
        yield finder_for(instance), threshold, plans, values <= threshold


def fractional_plan(finder, threshold):
    shares = [0, 0, 0.2, 0.5, 1]
    return np.random.default_rng(int(threshold)).choice(
        shares, finder.neighbours.instance.slot_count
    )


def keeps(plan, rings):
    return any((plan < size).sum() > rank for rank, size in enumerate(rings))


def test_a_clause_rules_out_the_failing_plan_and_no_good_one():
    for finder, threshold, plans, good in users(200):
        for failing in plans[~good][::7]:
            (rings,) = finder.against_each(failing, USER, threshold).rings
            assert not keeps(failing, rings)
            assert all(keeps(plan, rings) for plan in plans[good])


@pytest.mark.parametrize("sums", [False, True], ids=["clauses", "distance sums"])
def test_a_violated_row_cuts_off_the_fractional_plan_and_no_good_one(sums, monkeypatch):
    if sums:
        monkeypatch.setattr(separation, "most_violated", lambda *_: 0)
    found = 0
    for finder, threshold, plans, good in users(400):
        opened = fractional_plan(finder, threshold)
        for weights in RowFinder(finder, sums=sums).violated(opened, threshold, 1).matrix.toarray():
            found += 1
            assert weights @ opened < 1
            assert weights[plans[good]].sum(axis=1).min() > 1 - 1e-13
    assert found > 50


def test_a_row_against_a_whole_plan_cuts_it_off_whatever_r():
    for finder, threshold, plans, good in users(100):
        for failing in plans[~good][::7]:
            (weights,) = RowFinder(finder).against(failing, USER, threshold, 1).matrix.toarray()
            assert weights[failing].sum() < 1
            assert weights[plans[good]].sum(axis=1).min() > 1 - 1e-13
