from dataclasses import replace

import numpy as np
import pytest

from evenreach.distances import Matrix, Metric
from evenreach.evaluation import score_plan
from evenreach.events import BoundRaised, Start
from evenreach.options import Options, Resources
from evenreach.places import Site, User
from evenreach.problem import Problem, busy_weights
from tests.enumeration import matrix_problem, run
from tests.worker.solver.objectives.coverage_cases import assert_covers_exactly, coverage_problem
from tests.worker.solver.objectives.total_stages import each_kind, stages  # noqa: F401


def covering(rows, p, target, q=(1,), **more):
    objective = "max_coverage" if p else "fewest_centers"
    return matrix_problem(rows, p, q, objective=objective, target=target, **more)


def without_geometry(seed, sites, users, p, target, q=(1,), **more):
    """Unrelated distances give a weak relaxation, so the proof has to branch."""
    rng = np.random.default_rng(seed)
    rows, weights = rng.integers(1, 100, (sites, users)), rng.integers(1, 9, users).tolist()
    return covering(rows, p, target, q, weights=weights, **more)


def towns(count, p, target, **more):
    points = np.random.default_rng(count).uniform((48, 17), (49, 18), (count, 2)).tolist()
    sites, users = (
        tuple(kind(str(index), lat=lat, lon=lon) for index, (lat, lon) in enumerate(points))
        for kind in (Site, User)
    )
    return Problem(
        sites, users, Metric("haversine"), p, (1.0,), "max_coverage", target=target, **more
    )


@each_kind
@pytest.mark.usefixtures("stages")
def test_the_greatest_coverage_matches_enumeration(limits):
    for seed in range(10):
        assert_covers_exactly(coverage_problem(seed, **limits))


@each_kind
@pytest.mark.usefixtures("stages")
def test_the_fewest_centers_match_enumeration(limits):
    for seed in range(10, 20):
        assert_covers_exactly(coverage_problem(seed, fewest=True, **limits))


@pytest.mark.usefixtures("stages")
def test_problems_that_need_branching_match_enumeration():
    assert_covers_exactly(without_geometry(0, 11, 40, 3, 25))
    assert_covers_exactly(without_geometry(1, 10, 30, 4, 30, (0.5, 0.25), max_disutility=48))
    assert_covers_exactly(without_geometry(2, 9, 40, None, 25, min_coverage=0.8))


@each_kind
def test_among_equal_coverage_the_mean_is_lowest(limits):
    for seed in range(20, 32):
        problem = coverage_problem(seed, **limits)
        progress, plans = assert_covers_exactly(problem)
        if plans:
            counted = problem.weights > 0
            total = progress.plan.disutilities[counted] @ problem.weights[counted]
            assert total == pytest.approx(min((-share, sum_) for _, share, sum_ in plans)[1])


@pytest.mark.parametrize("factor", [1 / 60, np.pi, 1e-9, 1e9])
def test_the_unit_changes_nothing(factor):
    for seed in range(6):
        problem = coverage_problem(seed, fewest=seed % 2, fleets=True, capped=seed % 3 == 0)
        scaled = replace(
            problem,
            distances=Matrix(problem.distances.values * factor),
            users=tuple(replace(u, target=u.target and u.target * factor) for u in problem.users),
            target=problem.target * factor,
            max_disutility=problem.max_disutility and problem.max_disutility * factor,
        )
        (before, _), (after, _) = run(problem), run(scaled)
        assert (after.outcome, after.upper) == (before.outcome, before.upper)


def test_a_trip_that_adds_up_to_the_target_is_within_it():
    progress, _ = run(covering([[0.1, 5], [5, 5]], 1, 0.3, delay=0.2))
    assert (progress.outcome, progress.plan.coverage) == ("optimal", 0.5)


def test_busy_vehicles_share_the_best_base():
    rows, sites = [[1, 20], [20, 1]], [{"max_centers": 3}] * 2
    problem = covering(rows, 3, 9, busy_weights(0.5, 3), sites=sites, weights=[3, 1])
    assert run(problem)[0].plan.coverage == (3 * 0.75 + 0.5) / 4


def test_users_whom_no_site_reaches_in_time_are_named():
    rows, sites = [[1, 10, None, 12], [9, 9, 9, 1]], [{}, {"status": "forbidden"}]
    progress, _ = run(covering(rows, 1, 5, sites=sites, weights=[1, 1, 2, 0]))
    (warning,) = progress.inspected.warnings
    assert (warning.code, warning.ids) == ("beyond_target", ("u2", "u3", "u4"))
    assert "75 % of the weight" in warning.message
    assert (progress.outcome, progress.plan.coverage) == ("optimal", 0.25)


def test_a_coverage_out_of_reach_says_what_the_most_is():
    progress, _ = run(covering([[1, 1, 20], [1, 20, 20]], None, 9, min_coverage=0.9))
    assert "the coverage is 0.6667 (66.67 %) at most" in progress.infeasible.reason
    assert "'u3'" in progress.infeasible.reason
    progress, _ = run(covering([[1], [1]], None, 9, busy_weights(0.5, 2), min_coverage=0.9))
    assert "no user's own coverage can pass 0.75" in progress.infeasible.reason


def test_a_cap_shows_what_fairness_costs():
    problem = covering([[0, 10], [4, 6]], 1, 3, weights=[9, 1])
    for cap, coverage in ((None, 0.9), (10, 0.9), (6, 0.0)):
        progress, _ = run(replace(problem, max_disutility=cap), start=Start((0,)))
        assert (progress.outcome, progress.plan.coverage) == ("optimal", coverage)
    assert run(replace(problem, max_disutility=5.9))[0].outcome == "infeasible"


def test_a_resumed_solve_ends_at_the_optimum():
    assert_covers_exactly(without_geometry(0, 9, 20, 3, 20), start=Start((0, 1, 2), 0.01))
    fewest = without_geometry(0, 9, 20, None, 30, min_coverage=0.9)
    assert_covers_exactly(fewest, start=Start(tuple(range(9)), 2))


def test_coordinates_give_what_their_matrix_does():
    """There are enough of them to be sifted in blocks, and one trip is exactly the target."""
    problem = towns(800, 4, 1.0)
    matrix = problem.travel(np.arange(800))
    problem = replace(problem, target=np.sort(matrix[0])[30])
    direct, listed = run(problem)[0], run(replace(problem, distances=Matrix(matrix)))[0]
    assert (direct.outcome, direct.upper) == ("optimal", listed.upper)


def test_a_requested_gap_stops_the_proof():
    progress, _ = run(without_geometry(0, 200, 300, 12, 8), Options(gap=0.3))
    assert (progress.outcome, progress.stop_reason) == ("feasible", "gap")
    assert 1 - progress.upper >= 0.7 * (1 - progress.lower)


@pytest.mark.parametrize("more", [{"p": 12}, {"p": None, "min_coverage": 0.95}])
def test_a_time_limit_on_two_cores_leaves_a_plan_and_a_bound(more):
    run(without_geometry(0, 9, 20, 3, 20))
    problem = without_geometry(0, 200, 300, target=8, **more)
    progress, _ = run(problem, Options(time_limit=1.5), resources=Resources(threads=2))
    assert (progress.outcome, progress.stop_reason) == ("feasible", "time_limit")
    assert 0 <= progress.lower < progress.upper


def test_lists_past_the_memory_limit_leave_a_plan_and_a_true_bound():
    problem = towns(500, 2, 30.0)
    best = run(problem)[0]
    progress, events = run(problem, Options(time_limit=1), resources=Resources(memory_mb=1))
    assert best.outcome == "optimal"
    assert progress.plan.objective == score_plan(problem, progress.plan.centers).objective < 1
    assert all(event.lower <= best.upper for event in events if isinstance(event, BoundRaised))


@pytest.mark.parametrize(
    ("busy", "weight", "share"), [(0.15, 7, 0.6999920265625), (0.55, 3, 0.2916958078125)]
)
def test_a_coverage_halfway_between_two_last_decimals_can_be_asked_for(busy, weight, share):
    more = {"sites": [{"max_centers": 8}], "weights": [weight, 10 - weight], "min_coverage": share}
    progress, _ = run(covering([[1, 9]], None, 2, busy_weights(busy, 7), **more))
    assert (progress.outcome, progress.upper) == ("optimal", 6)
