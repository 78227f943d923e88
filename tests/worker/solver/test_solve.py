import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.instances import generated
from evenreach.distances import Matrix, Metric, Network
from evenreach.errors import InputError
from evenreach.events import BoundRaised, PlanFound, Start
from evenreach.options import Options, Resources
from evenreach.places import Site, User
from evenreach.problem import Problem
from tests.enumeration import (
    assert_solves_exactly,
    legal_plans,
    matrix_problem,
    optimum,
    random_problem,
    run,
)
from tests.worker.solver.awkward import assert_solves_to_its_resolution, awkward_problem

pytestmark = pytest.mark.usefixtures("no_enumeration")

Q = (1, 0.2, 0.1)
LIMITS = [{}, {"statuses": True}, {"fleets": True}, {"statuses": True, "fleets": True}]


def test_the_papers_example_has_a_better_plan_than_the_paper_shows():
    rows = [[7, 7], [7, 7], [7, 7], [6, 8], [10, 4], [10, 4]]
    progress, _ = run(matrix_problem(rows, 3, Q))
    assert (progress.outcome, progress.plan.objective, progress.lower) == ("optimal", 8.4, 8.4)


@pytest.mark.parametrize("limits", LIMITS, ids=str)
@pytest.mark.parametrize("objective", ["minmax", "fewest_centers"])
def test_matches_enumeration(objective, limits):
    for seed in range(80):
        assert_solves_exactly(random_problem(seed, objective=objective, **limits))


@pytest.mark.parametrize("limits", LIMITS, ids=str)
def test_lexicographic_matches_the_whole_sorted_vector(limits):
    for seed in range(50):
        problem = random_problem(seed, objective="lexicographic", **limits)
        progress = assert_solves_exactly(problem)
        if progress.plan is not None:
            best = min(sorted(values, reverse=True) for _, values in legal_plans(problem))
            assert sorted(progress.plan.disutilities, reverse=True) == pytest.approx(best)
            assert progress.proven_values == len(problem.users)


@pytest.mark.parametrize("objective", ["minmax", "lexicographic", "fewest_centers"])
def test_matches_enumeration_on_near_ties_huge_codes_and_long_decimals(objective):
    for seed in range(60):
        assert_solves_to_its_resolution(awkward_problem(seed, objective=objective, statuses=True))


@pytest.mark.parametrize("kind", ["haversine", "euclidean"])
def test_coordinates_give_a_bound_that_holds_for_the_unrounded_distances(kind):
    for seed in range(15):
        rng = np.random.default_rng(seed)
        spread = rng.choice([0.01, 1, 89])
        points = rng.uniform(-spread, spread, (17, 2)).tolist()
        places = [{"lat": a, "lon": 2 * b, "x": a, "y": b} for a, b in points]
        sites = tuple(Site(str(i), **place) for i, place in enumerate(places[:8]))
        users = tuple(User(str(j), **place) for j, place in enumerate(places[5:]))
        problem = Problem(sites, users, Metric(kind), 3, (1.0, 1 / 3, 0.1)[: 1 + seed % 3])
        progress = assert_solves_exactly(problem, tolerance=1e-6)
        assert progress.plan.objective - progress.lower <= progress.resolution


@pytest.mark.parametrize("code", [1e9, 2147483647, 1e15])
@pytest.mark.parametrize("decimals", [2, 17])
def test_a_routers_huge_code_does_not_blur_the_real_distances(code, decimals):
    rows = np.random.default_rng(1).uniform(0, 30, (9, 10)).round(decimals)
    rows[0, :4] = code
    problem = matrix_problem(rows, 6, [round(0.63 * 0.37**rank, 12) for rank in range(5)])
    best = assert_solves_to_its_resolution(problem).plan.objective
    ranked = assert_solves_to_its_resolution(replace(problem, objective="lexicographic"))
    assert ranked.proven_values == 10
    fewest = replace(problem, p=None, objective="fewest_centers", max_disutility=best - 0.005)
    assert_solves_to_its_resolution(fewest)


def test_long_distances_that_the_best_plan_needs_are_told_apart():
    line = np.random.default_rng(1).random(10) / 100 + np.repeat([0, 300, 1000], [4, 2, 4])
    assert_solves_exactly(matrix_problem(abs(line[:, None] - line), 1))


@pytest.mark.parametrize("objective", ["minmax", "lexicographic"])
def test_a_huge_code_under_a_tiny_weight_is_proven_all_the_same(objective):
    rows = [[1e15, 1 / 3], [1 / 7, 1e15], [1e15, 1e15]]
    assert_solves_exactly(matrix_problem(rows, 2, (1, 1e-15 / 3), objective=objective))


def test_centers_that_may_not_move_count_though_they_serve_nobody():
    sites = [{"current": 1}, {"current": 1}, {}, {}]
    limits = {"objective": "fewest_centers", "max_disutility": 1.0, "max_relocations": 0}
    problem = matrix_problem([[9, 9], [9, 9], [1, 9], [9, 1]], None, sites=sites, **limits)
    assert assert_solves_exactly(problem).plan.objective == 4


@pytest.mark.parametrize("p", [1, 20])
def test_lexicographic_ends_once_no_other_plan_is_left(p):
    progress, _ = run(replace(generated(2000, 20, p, (1,)), objective="lexicographic"))
    assert (progress.outcome, progress.proven_values) == ("optimal", 2000)


def test_a_network_keeps_the_shortest_parallel_edge_and_zero_lengths():
    edges = np.array([[0, 1], [0, 1], [1, 2], [2, 3]])
    network = Network(tuple("abcd"), edges[:, 0], edges[:, 1], np.array([5, 0.1, 0, 0.2]))
    problem = Problem((Site("a"),), tuple(map(User, "abcd")), network, 1)
    progress, _ = run(problem)
    assert progress.plan.disutilities.tolist() == [0, 0.1, 0.1, 0.3]
    with pytest.raises(InputError, match="'a' can be reached"):
        run(replace(problem, sites=(Site("b"),), distances=replace(network, directed=True)))


def test_too_few_centers_for_separate_areas_is_infeasible_with_a_reason():
    progress, _ = run(matrix_problem([[1, None], [None, 1], [2, None]], 1))
    assert progress.outcome == "infeasible"
    assert "p = 1" in progress.infeasible.reason
    assert "'u2'" in progress.infeasible.reason


def test_users_whom_no_number_of_centers_serves_are_named_with_their_best():
    rows = [[1, 8, 6.5], [2, 9, 7]]
    progress, _ = run(matrix_problem(rows, None, objective="fewest_centers", max_disutility=5.0))
    assert progress.infeasible.unserved == (("u2", 8), ("u3", 6.5))


def test_a_remote_user_gets_a_warning_and_the_spare_centers_still_help_others():
    rows = [[100, 0, 9, 9], [101, 9, 0, 9], [102, 9, 9, 0], [103, 8, 8, 8]]
    progress, _ = run(matrix_problem(rows, 2, weights=[1, 1, 0, 50]))
    assert progress.plan.centers.tolist() == [0, 2]
    assert [(w.code, w.ids) for w in progress.inspected.warnings] == [("remote_user", ("u1",))]


@pytest.mark.parametrize("limits", LIMITS, ids=str)
def test_no_single_swap_lowers_the_mean_without_raising_the_worst(limits):
    for seed in range(40):
        problem = random_problem(seed, **limits)
        plan = run(problem)[0].plan
        if plan is None:
            continue
        ours = np.bincount(plan.centers, minlength=len(problem.sites))
        for centers, values in legal_plans(problem):
            added = np.maximum(np.bincount(centers, minlength=len(ours)) - ours, 0).sum()
            values = np.array(values, dtype=float)
            if added <= 1 and values.max() <= plan.objective + 1e-9:
                assert values @ problem.weights >= plan.disutilities @ problem.weights - 1e-4


def test_a_resumed_solve_never_reports_worse_than_it_started_with():
    for seed in range(30):
        problem = random_problem(seed, fleets=True)
        if (best := optimum(problem)) is not None:
            centers, _ = min(legal_plans(problem), key=lambda plan: max(plan[1]))
            progress, events = run(problem, start=Start(tuple(centers), best))
            assert progress.outcome == "optimal"
            assert {e.plan.objective for e in events if isinstance(e, PlanFound)} == {best}
            assert {e.lower for e in events if isinstance(e, BoundRaised)} == {best}


def test_a_start_that_breaks_this_problems_limits_is_only_a_hint():
    problem = matrix_problem([[1, 9], [9, 1], [6, 6]], 1)
    assert_solves_exactly(problem, start=Start((0, 1)))
    capped = replace(problem, p=None, objective="fewest_centers", max_disutility=5.0)
    assert_solves_exactly(capped, start=Start((2,)))


def test_one_thread_and_one_seed_give_one_plan_and_more_threads_the_same_value():
    problem = generated(250, 250, 20, (1, 0.5, 0.2))
    first, again = (run(problem, Options(seed=7))[0] for _ in range(2))
    assert first.outcome == "optimal"
    assert first.plan.centers.tolist() == again.plan.centers.tolist()
    for threads in (2, 3):
        raced, _ = run(problem, resources=Resources(threads))
        assert raced.outcome == "optimal"
        assert math.isclose(raced.plan.objective, first.plan.objective, rel_tol=1e-9)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("options", "reason"), [(Options(time_limit=0.5), "time_limit"), (Options(gap=0.3), "gap")]
)
def test_an_unfinished_solve_gives_a_plan_and_claims_no_proof(options, reason, threads):
    progress, _ = run(generated(2000, 2000, 200, Q), options, resources=Resources(threads))
    assert (progress.outcome, progress.stop_reason) == ("feasible", reason)
    assert progress.upper * (1 - (options.gap or 1)) <= progress.lower < progress.upper


def test_a_read_only_or_transposed_matrix_is_solved_alike():
    problem = random_problem(2)
    values = np.asfortranarray(problem.distances.values)
    values.flags.writeable = False
    assert_solves_exactly(replace(problem, distances=Matrix(values)))


def test_after_warm_up_no_solve_compiles_anything():
    script = """
import gc, numba
from dataclasses import replace
from benchmarks.instances import generated
from evenreach.options import Options
from evenreach_worker.solver.solve import warm_up, warm_up_for
from tests.enumeration import random_problem, run

def signatures():
    functions = [f for f in gc.get_objects() if isinstance(f, numba.core.dispatcher.Dispatcher)]
    return {(f.__name__, str(signature)) for f in functions for signature in f.signatures}

warm_up()
warm_up_for(replace(generated(9, 9, 4, (1,)), objective="minsum"))
before = signatures()
run(generated(1500, 1500, 150, (1, 0.2, 0.1)), Options(time_limit=2))
for objective in ("lexicographic", "fewest_centers", "minsum"):
    run(replace(random_problem(7, fleets=True, objective=objective)))
for sites, p in ((20, 6), (150, 10)):
    run(generated(sites, sites, p, (1,) * 6), Options(time_limit=1.5))
run(random_problem(7), Options(method="ra_bg"))
print(sorted(name for name, _ in signatures() - before))
"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert printed.stdout.strip() == "[]", printed.stderr
