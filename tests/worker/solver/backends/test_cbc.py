import gc
import math
import signal
import time
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from evenreach_worker.solver.backends import cbc
from evenreach_worker.solver.backends.cbc import LinearProgram, Model, solve_mip


def covering(rows, cost=None):
    matrix = csr_array(np.array(rows, dtype=float))
    count, size = matrix.shape
    cost = np.ones(size) if cost is None else np.array(cost, dtype=float)
    columns = (np.zeros(size), np.ones(size), np.ones(size, bool))
    return Model(cost, *columns, matrix, np.ones(count), np.full(count, np.inf))


def hard_covering(size, density=0.08):
    rng = np.random.default_rng(0)
    rows = (rng.random((size, size)) < density) | np.eye(size, dtype=bool)
    return covering(rows, rng.integers(5, 9, size))


def in_seconds(seconds):
    return time.monotonic() + seconds


TRIANGLE = covering([[1, 1, 0], [0, 1, 1], [1, 0, 1]])


def test_the_same_model_can_be_solved_twice():
    for _ in range(2):
        answer = solve_mip(TRIANGLE, in_seconds(60))
        assert (answer.status, answer.bound, answer.solution.sum()) == ("optimal", 2, 2)


@pytest.mark.parametrize("most", [1.0, 1.5], ids=["relaxation", "search"])
def test_an_infeasible_model_has_no_solution(most):
    model = covering([[1, 1, 0], [0, 1, 1], [1, 0, 1], [1, 1, 1]])
    answer = solve_mip(replace(model, row_upper=np.array([2, 2, 2, most])), in_seconds(60))
    assert (answer.status, answer.solution, answer.bound) == ("infeasible", None, math.inf)


def test_empty_rows_and_columns_at_the_end_are_kept():
    answer = solve_mip(covering([[1, 0, 0]], cost=[1, 1, -1]), in_seconds(60))
    assert answer.solution.tolist() == [1, 0, 1]
    assert solve_mip(covering([[1, 1], [0, 0]]), in_seconds(60)).status == "infeasible"


def test_a_time_out_that_cbc_calls_infeasible_is_not_believed():
    # It happens when the limit falls within CBC's preprocessing, so the limit is swept.
    model = hard_covering(60)
    for seconds in np.exp(np.random.default_rng(0).uniform(-8, -4.5, 2000)):
        answer = solve_mip(model, in_seconds(5), cpu_seconds=seconds)
        assert answer.status != "infeasible"
        assert answer.bound < math.inf
        if answer.claimed == "problem proven infeasible":
            return
    pytest.fail("CBC never gave the false verdict, so this test no longer covers it.")


def test_the_deadline_stops_a_search_that_would_take_hours():
    answer = solve_mip(hard_covering(2500, 0.02), in_seconds(0.2))
    assert (answer.status, answer.bound) == ("stopped", -math.inf)


def test_a_past_deadline_proves_nothing():
    assert solve_mip(covering([[0]]), in_seconds(-1)).status == "stopped"


def test_an_interrupt_keeps_the_best_solution(monkeypatch):
    # CBC heeds it only once it has finished its cuts at the root.
    monkeypatch.setattr(cbc, "_INTERRUPT_GRACE_SECONDS", 30)
    model = hard_covering(140, 0.1)
    answers = (solve_mip(model, in_seconds(seconds)) for seconds in (0.3, 1, 5))
    answer = next(answer for answer in answers if answer.solution is not None)
    assert (model.matrix @ answer.solution > 0.999).all()


def test_ctrl_c_still_works_after_cbc_has_run():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        solve_mip(TRIANGLE, in_seconds(60))
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, before)


def test_early_stops_claim_no_optimum():
    model = hard_covering(90, 0.1)
    best = solve_mip(model, in_seconds(600)).bound
    for limit in ({"first_solution": True}, {"max_nodes": 0}):
        answer = solve_mip(model, in_seconds(600), **limit)
        assert answer.bound <= best + 1e-6 <= model.cost @ answer.solution + 2e-6


def test_a_relaxation_follows_its_rows():
    relaxation = LinearProgram(TRIANGLE)
    assert relaxation.solve_until(in_seconds(60))
    first = relaxation.solution
    assert relaxation.proven_bound()[0] == pytest.approx(1.5)

    relaxation.add_rows(csr_array([[1.0, 1, 1]]), np.array([2.5]), np.array([np.inf]))
    assert relaxation.solve()
    assert relaxation.proven_bound()[0] == pytest.approx(2.5)

    relaxation.keep_rows(np.array([True, True, True, False]))
    gc.collect()
    assert relaxation.solve()
    assert relaxation.proven_bound()[0] == pytest.approx(1.5)
    del relaxation
    assert first.tolist() == [0.5] * 3


def test_the_bound_of_an_unfinished_relaxation_is_true():
    relaxation = LinearProgram(hard_covering(200))
    assert not relaxation.solve(max_iterations=20)
    early = relaxation.proven_bound()[0]
    assert not relaxation.solve_until(in_seconds(-1))
    assert relaxation.solve_until(in_seconds(60))
    assert early < relaxation.proven_bound()[0]
