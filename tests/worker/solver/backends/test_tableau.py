import numpy as np
import pytest
from scipy.optimize import linprog

from evenreach_worker.solver.backends.tableau import Tableau


def test_the_bound_is_true_at_every_step_and_ends_at_the_optimum():
    refuted = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        lower = (rng.random(12) < 0.1) * 1.0
        rows = rng.random((9, 12)) * (rng.random((9, 12)) < 0.6)
        rows[-1] = -1.0 * (rng.random(12) < 0.7)
        sides = np.append(np.ones(8), -2)
        answer = linprog(np.ones(12), -rows, -sides, bounds=[(low, 1) for low in lower])
        best, tableau = answer.fun if answer.success else np.inf, Tableau(lower)
        for row, side in zip(rows, sides, strict=True):
            if not tableau.spent:
                tableau = tableau.with_row(row, side)
                tableau.solve(20.0, 1)
                assert tableau.proven_bound()[0] <= best + 1e-9
        if not tableau.spent:
            tableau.solve(20.0, 1000)
        refuted += tableau.spent
        assert tableau.proven_bound()[0] == pytest.approx(min(best, 20), abs=1e-3)
    assert 3 < refuted < 37
