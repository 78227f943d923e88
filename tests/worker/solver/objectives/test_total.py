from dataclasses import replace

import numpy as np
import pytest

from evenreach.distances import Matrix
from evenreach.events import BoundRaised, PlanFound, Start
from evenreach.options import Options, Resources
from evenreach_worker.solver.model.total import trips
from tests.enumeration import (
    assert_solves_exactly,
    assert_true_bounds,
    matrix_problem,
    optimum,
    random_problem,
    run,
)
from tests.worker.solver.awkward import assert_solves_to_its_resolution, awkward_problem
from tests.worker.solver.objectives.total_stages import each_kind, stages  # noqa: F401


def without_geometry(seed, sites, users, p, q=(1,), **more):
    """Unrelated distances give a weak relaxation, so the proof has to branch."""
    rows = np.random.default_rng(seed).integers(1, 100, (sites, users))
    return matrix_problem(rows, p, q, objective="minsum", **more)


@each_kind
@pytest.mark.usefixtures("stages")
def test_matches_enumeration(limits):
    for seed in range(12):
        assert_solves_exactly(random_problem(seed, objective="minsum", **limits))


@each_kind
@pytest.mark.usefixtures("stages")
def test_numbers_beyond_the_solvers_tolerances_match_enumeration(limits):
    for seed in range(760, 772):
        assert_solves_to_its_resolution(awkward_problem(seed, objective="minsum", **limits))


@pytest.mark.usefixtures("stages")
def test_problems_that_need_branching_match_enumeration():
    assert_solves_exactly(without_geometry(0, 12, 40, 3))
    assert_solves_exactly(without_geometry(1, 11, 30, 4, (1, 0.3), max_disutility=85))


@pytest.mark.usefixtures("stages")
def test_a_tight_cap_on_shared_sites_matches_enumeration():
    for seed in range(20):
        fairest = optimum(random_problem(seed, fleets=True))
        if fairest is not None:
            problem = random_problem(seed, fleets=True, objective="minsum")
            assert_solves_exactly(replace(problem, max_disutility=fairest))


@pytest.mark.usefixtures("stages")
def test_a_huge_code_leaves_the_proof_exact():
    """One user has it from every site. Of two others, one has it in any plan of one center."""
    rows = np.random.default_rng(0).integers(1, 60, (9, 15))
    rows[:, 0] = rows[:4, 1] = rows[4:, 2] = 999_999_999
    for p in (1, 3):
        problem = matrix_problem(rows, p, weights=[1000] + [1] * 14, objective="minsum")
        progress = assert_solves_exactly(problem, tolerance=0)
        assert progress.resolution is None


def test_a_cap_with_a_huge_code_and_a_tiny_weight_is_found_infeasible():
    rows = [[np.pi, 2**31 - 1], [2**31 - 1, 1], [9, 9]]
    problem = matrix_problem(rows, 2, (1, 1e-9), objective="minsum", max_disutility=4)
    assert run(problem)[0].outcome == "infeasible"


@pytest.mark.parametrize("factor", [1 / 60, np.pi, 1e-9, 1e9])
def test_the_unit_changes_nothing(factor):
    for seed in range(8):
        problem = random_problem(seed, objective="minsum", fleets=True, capped=seed % 2)
        cap = problem.max_disutility and problem.max_disutility * factor
        values = Matrix(problem.distances.values * factor)
        before, after = (
            run(problem)[0],
            run(replace(problem, distances=values, max_disutility=cap))[0],
        )
        assert after.outcome == before.outcome
        assert (after.upper or 0) == pytest.approx((before.upper or 0) * factor, rel=1e-12, abs=0)


@pytest.mark.usefixtures("stages")
def test_lists_that_start_too_short_grow(monkeypatch):
    monkeypatch.setattr(trips, "_LEAST_LISTED", 1)
    monkeypatch.setattr(trips, "_LISTED_PER_NEEDED", 0.1)
    monkeypatch.setattr(trips, "_SPARE_REACH", 1.0)
    for seed in range(10):
        assert_solves_exactly(random_problem(seed, objective="minsum", capped=seed % 2))


def test_a_cap_shows_what_fairness_costs():
    problem = matrix_problem([[0, 10], [4, 6]], 1, weights=[100, 1], objective="minsum")
    assert assert_solves_exactly(problem).upper == 10
    assert assert_solves_exactly(replace(problem, max_disutility=6)).upper == 406
    assert assert_solves_exactly(replace(problem, max_disutility=5.9)).outcome == "infeasible"


def test_a_user_of_no_weight_must_still_be_reached():
    problem = matrix_problem([[0, None], [4, 6]], 1, weights=[1, 0], objective="minsum")
    assert assert_solves_exactly(problem).plan.centers.tolist() == [1]


def test_a_resumed_solve_ends_at_the_optimum():
    assert_solves_exactly(without_geometry(0, 10, 20, 3), start=Start((0, 1, 2), 5.0))


def test_a_requested_gap_stops_the_proof():
    progress, _ = run(without_geometry(0, 100, 100, 8), Options(gap=0.3))
    assert (progress.outcome, progress.stop_reason) == ("feasible", "gap")
    assert 0.7 * progress.upper <= progress.lower < progress.upper


def test_a_time_limit_leaves_a_plan_and_a_bound_that_has_moved():
    run(without_geometry(0, 4, 4, 2))
    progress, events = run(without_geometry(0, 150, 150, 10), Options(time_limit=2))
    assert (progress.outcome, progress.stop_reason) == ("feasible", "time_limit")
    assert 0 < progress.lower < progress.upper
    assert sum(isinstance(event, PlanFound | BoundRaised) for event in events) > 3


def test_lists_past_the_memory_limit_leave_a_plan_and_a_true_bound():
    problem = without_geometry(0, 30, 2000, 2)
    values = problem.distances.values
    best = np.minimum(values[:, np.newaxis], values).sum(axis=2).min()
    run(without_geometry(0, 4, 4, 2))
    progress, events = run(problem, Options(time_limit=1), resources=Resources(memory_mb=1))
    assert progress.lower > 0
    assert_true_bounds(events, best)


def test_a_proof_beside_a_huge_code_states_what_it_leaves_open():
    rows = np.column_stack([np.random.default_rng(0).integers(0, 10, (7, 8)), np.full(7, 1e15)])
    progress, _ = run(matrix_problem(rows, 3, objective="minsum"))
    assert progress.outcome == "optimal"
    assert 1 < progress.resolution < 100
