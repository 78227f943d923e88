from dataclasses import replace

import numpy as np
import pytest

from evenreach.events import BoundRaised, PlanFound, Start
from evenreach.options import Options, Resources
from tests.enumeration import (
    assert_solves_exactly,
    assert_true_bounds,
    matrix_problem,
    optimum,
    random_problem,
    run,
)
from tests.worker.solver.awkward import assert_solves_to_its_resolution, awkward_problem

LIMITS = {
    "plain": {},
    "statuses": {"statuses": True},
    "fleets": {"fleets": True},
    "capped": {"capped": True},
    "combined": {"statuses": True, "fleets": True, "capped": True},
}
each_kind = pytest.mark.parametrize("limits", LIMITS.values(), ids=LIMITS)


def without_geometry(seed, sites, users, p, q=(1,), **more):
    """Unrelated distances give a weak relaxation, so the proof has to branch."""
    rows = np.random.default_rng(seed).integers(1, 100, (sites, users))
    return matrix_problem(rows, p, q, objective="minsum", **more)


@each_kind
def test_matches_enumeration(limits):
    for seed in range(25):
        assert_solves_exactly(random_problem(seed, objective="minsum", **limits))


@each_kind
def test_numbers_beyond_the_solvers_tolerances_match_enumeration(limits):
    for seed in range(760, 780):
        assert_solves_to_its_resolution(awkward_problem(seed, objective="minsum", **limits))


def test_problems_that_need_branching_match_enumeration():
    for seed in range(3):
        assert_solves_exactly(without_geometry(seed, 12, 40, 3))
        assert_solves_exactly(without_geometry(seed, 11, 30, 4, (1, 0.3), max_disutility=85))


def test_a_tight_cap_on_shared_sites_matches_enumeration():
    for seed in range(60):
        fairest = optimum(random_problem(seed, fleets=True))
        if fairest is not None:
            problem = random_problem(seed, fleets=True, objective="minsum")
            assert_solves_exactly(replace(problem, max_disutility=fairest))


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


def test_a_model_past_the_memory_limit_leaves_a_plan_and_a_true_bound():
    problem = without_geometry(0, 10, 400, 3)
    run(without_geometry(0, 4, 4, 2))
    progress, events = run(problem, Options(time_limit=1), resources=Resources(memory_mb=1))
    assert progress.plan is not None
    assert_true_bounds(events, optimum(problem))
