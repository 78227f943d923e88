"""The one rule for numbers: no answer depends on the unit, a huge code or a tiny weight."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from evenreach.distances import Matrix, Metric
from evenreach.places import Site, User
from evenreach.problem import Problem, busy_weights
from evenreach.results.build import build_result
from evenreach.schemas.request import load_request
from tests.enumeration import (
    assert_solves_exactly,
    legal_plans,
    matrix_problem,
    random_problem,
    run,
)

pytestmark = pytest.mark.usefixtures("no_enumeration")

OBJECTIVES = ["minmax", "lexicographic", "fewest_centers", "minsum", "max_coverage"]


def solved(name):
    request = load_request(json.loads((Path(__file__).parent / f"cases/{name}.json").read_text()))
    options = replace(request.options, time_limit=120)
    progress, _ = run(request.problem, options)
    assert progress.stop_reason == "finished"
    return progress, build_result(request.problem, options, progress, 0.0, final=True)


def worst_first(progress):
    return sorted(progress.plan.disutilities, reverse=True)


@pytest.mark.parametrize(
    ("name", "objective"),
    [
        ("exactly-at-cap", 1),
        ("gives-up-fewest", 9),
        ("gives-up-minmax", 6.0901012646),
        ("sum-of-integers", 999999999161),
    ],
)
def test_a_reported_fault_has_its_right_value(name, objective):
    progress, _ = solved(name)
    assert progress.outcome == "optimal"
    assert progress.plan.objective == pytest.approx(objective, abs=1e-10, rel=0)


@pytest.mark.parametrize(
    ("name", "values"), [("tie-coordinates", [0.4, 0.2, 0.2]), ("tie-minutes", [10, 10 / 3, 5 / 3])]
)
def test_rounding_breaks_no_tie(name, values):
    progress, _ = solved(name)
    assert (progress.outcome, worst_first(progress)) == ("optimal", pytest.approx(values))


def test_a_code_under_a_tiny_weight_still_breaks_a_cap():
    assert solved("cap-crash")[0].outcome == "infeasible"


def test_a_user_exactly_at_a_standard_is_within_it():
    (standard,) = solved("exactly-at-standard")[1].summary.standards
    assert standard.share == 1


def test_the_median_does_not_depend_on_the_unit_of_the_weights():
    assert solved("median")[1].summary.percentiles["50"] == 10


def test_a_solve_that_is_not_proven_uses_its_time():
    document = json.loads((Path(__file__).parent / "cases/gives-up-lexicographic.json").read_text())
    request = load_request(document)
    progress, _ = run(request.problem, replace(request.options, time_limit=0.5))
    assert progress.stop_reason == ("finished" if progress.optimal else "time_limit")


def hard_on_ties(seed, objective):
    """Many ties, at times a long q or huge codes, and a cap that a plan meets exactly."""
    problem, rng = random_problem(seed, statuses=seed % 2), np.random.default_rng(seed)
    values = rng.integers(0, 7, problem.distances.values.shape).astype(float)
    if seed % 3 == 0:
        values[rng.random(values.shape) < 0.2] = rng.choice([99_999, 2**31 - 1])
    q = busy_weights(0.05, problem.r) if seed % 4 == 0 else problem.q
    return asked(replace(problem, distances=Matrix(values), q=q), objective, rng)


def on_a_lattice(seed, objective):
    rng = np.random.default_rng(seed)
    points = [{"x": x, "y": y} for x, y in rng.integers(0, 5, (14, 2)).astype(float).tolist()]
    sites = tuple(Site(str(index), **point) for index, point in enumerate(points[:6]))
    users = tuple(User(str(index), **point) for index, point in enumerate(points[5:]))
    problem = Problem(sites, users, Metric("euclidean"), 3, (1.0, 1.0, 0.5)[: 1 + seed % 3])
    return asked(problem, objective, rng)


def asked(problem, objective, rng):
    worst = sorted(float(max(values)) for _, values in legal_plans(problem))
    cap = worst[rng.integers(1 + len(worst) // 4)]
    if objective == "fewest_centers":
        return replace(problem, objective=objective, p=None, max_disutility=cap)
    if objective in ("minsum", "max_coverage"):
        return replace(problem, objective=objective, max_disutility=cap, target=2.0)
    return replace(problem, objective=objective)


def in_other_unit(problem, factor, shift=0.0):
    def moved(places):
        return tuple(replace(at, x=at.x * factor + shift, y=at.y * factor - shift) for at in places)

    cap, target = (x and x * factor for x in (problem.max_disutility, problem.target))
    problem = replace(problem, max_disutility=cap, target=target)
    if isinstance(problem.distances, Matrix):
        return replace(problem, distances=Matrix(problem.distances.values * factor))
    return replace(problem, sites=moved(problem.sites), users=moved(problem.users))


def fixed_by_objective(problem, factor=1.0):
    progress, _ = run(problem)
    assert (progress.outcome, progress.stop_reason) == ("optimal", "finished")
    if problem.objective in ("fewest_centers", "max_coverage"):
        return [progress.plan.objective]
    assert (progress.resolution or 0) <= 1e-6 * progress.plan.objective
    values = worst_first(progress) if problem.objective == "lexicographic" else [progress.upper]
    return [value / factor for value in values]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_answer_depends_on_the_unit(objective):
    for seed in range(7):
        for problem in (hard_on_ties(seed, objective), on_a_lattice(seed, objective)):
            expected = pytest.approx(fixed_by_objective(problem), rel=1e-11)
            for factor in (1 / 60, math.pi, 1e-9, 1e9):
                assert fixed_by_objective(in_other_unit(problem, factor), factor) == expected


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_answer_depends_on_the_origin_of_the_coordinates(objective):
    for seed in range(7):
        problem = on_a_lattice(seed, objective)
        moved = in_other_unit(problem, 0.1, shift=5_400_000.1)
        expected = pytest.approx(fixed_by_objective(problem), rel=1e-7)
        assert fixed_by_objective(moved, 0.1) == expected


@pytest.mark.parametrize("objective", ["minmax", "lexicographic", "minsum"])
def test_converted_distances_and_a_normalised_q_are_still_exact(objective):
    rows = np.random.default_rng(0).integers(0, 4000, (7, 9))
    q = (1 / 1.3, 0.2 / 1.3, 0.1 / 1.3)
    units = {"input_unit": "m", "wanted_unit": "minutes", "speed": 47.0, "delay": 1.5}
    problem = matrix_problem(rows, 4, q, objective=objective, **units)
    progress = assert_solves_exactly(problem)
    assert (progress.resolution, progress.lower) == (None, progress.plan.objective)


def test_a_reported_worst_case_is_a_cap_that_can_be_kept():
    for seed in range(20):
        problem = matrix_problem(np.random.default_rng(seed).uniform(1, 9, (6, 6)), 2, (1, 1 / 3))
        cap = run(problem)[0].plan.objective
        fewest = replace(problem, p=None, objective="fewest_centers", max_disutility=cap)
        assert run(fewest)[0].plan.objective == 2


def test_large_coordinates_keep_their_noise_when_each_site_has_a_delay():
    sites = (Site("a", x=5400000.1, y=0.0, delay=1.0), Site("b", x=0.0, y=0.0))
    users, limits = (User("u", x=5400500.4, y=0.0),), {"max_disutility": 501.3}
    problem = Problem(sites, users, Metric("euclidean"), None, objective="fewest_centers", **limits)
    assert run(problem)[0].outcome == "optimal"
