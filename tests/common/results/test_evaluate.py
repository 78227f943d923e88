"""Every figure here can be checked by hand from the table below."""

import numpy as np
import pytest
from msgspec.structs import astuple

from evenreach.results.build import evaluate
from evenreach.results.inspection import inspect, remote_users
from evenreach.schemas.request import load_request

DISTANCES = [
    # a, b, c, d
    [0, 2, 6, 10],  # north
    [4, 2, 2, 6],  # middle
    [10, 8, 4, 0],  # south
]
USERS = [{"id": id_, "weight": weight} for id_, weight in zip("abcd", (50, 30, 15, 5), strict=True)]


def score(centers, matrix=DISTANCES, north=None, middle=None, south=None, **fields):
    sites = {"north": north, "middle": middle, "south": south}
    document = {
        "sites": [{"id": id_, **(more or {})} for id_, more in sites.items()],
        "users": USERS,
        "distances": {"matrix": matrix},
        "centers": centers,
        **fields,
    }
    request = load_request(document, kind="evaluation")
    return evaluate(request.problem, request.centers)


def problem_of(matrix):
    return load_request({"distances": {"matrix": matrix}, "p": 1}).problem


def test_a_plan_is_scored_and_nothing_is_claimed_about_the_optimum():
    result = score(["middle", "north"], q=[1, 0.1])
    assert [(user.disutility, user.centers, user.distances) for user in result.users] == [
        (0.4, ["north", "middle"], [0, 4]),
        (2.2, ["north", "middle"], [2, 2]),
        (2.6, ["middle", "north"], [2, 6]),
        (7.0, ["middle", "north"], [6, 10]),
    ]
    assert (result.outcome, result.objective, result.lower_bound) == ("feasible", 7, None)


def test_the_summary_is_weighted():
    summary = score(["north"], standards=[0, 2, 9.9]).summary  # disutilities 0, 2, 6, 10
    assert (summary.worst_users, summary.worst_disutility) == (["d"], 10)
    assert summary.mean_disutility == (30 * 2 + 15 * 6 + 5 * 10) / 100 == 2
    assert summary.percentiles == {"50": 0, "90": 6, "95": 6, "99": 10}
    assert [standard.share for standard in summary.standards] == [0.5, 0.8, 0.95]
    differences = 50 * (30 * 2 + 15 * 6 + 5 * 10) + 30 * (15 * 4 + 5 * 8) + 15 * 5 * 4
    assert summary.gini == differences / (100**2 * 2) == 0.665


@pytest.mark.parametrize("distance", [0, 3])
def test_equal_service_has_no_inequality_and_everyone_is_worst(distance):
    summary = score(["north"], matrix=[[distance] * 4] * 3).summary
    assert (summary.gini, summary.worst_users) == (0, list("abcd"))


def test_each_center_shows_whom_it_serves_and_what_its_loss_costs():
    centers = score(["north", "middle", "south"], q=[1, 0.5]).summary.centers
    assert [(c.id, c.weight_served_first, c.worst_if_lost) for c in centers] == [
        ("north", 80, 4 + 0.5 * 10),  # a
        ("middle", 15, 4 + 0.5 * 6),  # c
        ("south", 5, 6 + 0.5 * 10),  # d
    ]


def test_two_centers_at_a_site_are_nearest_and_second_nearest():
    result = score(["middle", "middle"], middle={"max_centers": 2}, q=[1, 0.5])
    assert (result.objective, result.users[3].centers) == (9, ["middle", "middle"])
    (center,) = result.summary.centers
    assert (center.count, center.weight_served_first, center.worst_if_lost) == (2, 100, None)


def test_the_objective_is_the_requested_one():
    assert score(["north"], objective="minsum").objective == 200
    assert score(["north", "south"], objective="fewest_centers", max_disutility=9).objective == 2


def test_a_plan_that_strands_a_user_is_infeasible_and_names_it():
    result = score(["north"], matrix=[[0, 2, None, 10], *DISTANCES[1:]])
    assert (result.outcome, result.objective, result.users[2].disutility) == (
        "infeasible",
        None,
        None,
    )
    assert "'c'" in result.reason
    assert result.summary.mean_disutility is None


def test_a_plan_is_compared_with_todays():
    comparison = score(["middle", "south"], north={"current": 1}).comparison
    assert (comparison.before.objective, comparison.after.objective) == (10, 4)
    assert comparison.before.disutilities == [0, 2, 6, 10]
    assert comparison.after.disutilities == [4, 2, 2, 0]
    assert comparison.relocations == 1
    assert [astuple(move) for move in comparison.moves] == [("north", "middle"), (None, "south")]


def test_moves_pair_sites_that_lie_close_together():
    towns = [{"id": str(x), "x": x, "y": 0} for x in (0, 100, 101, 1)]
    sites = [town | {"current": int(index < 2)} for index, town in enumerate(towns)]
    document = {"sites": sites, "users": towns, "distances": {"metric": "euclidean"}, "p": 2}
    moves = evaluate(load_request(document).problem, [2, 3]).comparison.moves
    assert {astuple(move) for move in moves} == {("0", "1"), ("100", "101")}


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"p": 1}, "2 centers, but p is 1"),
        ({"north": {"status": "forbidden"}}, "more centers than allowed at 'north'"),
        ({"south": {"status": "required"}}, "no center at the required 'south'"),
        ({"south": {"current": 1}, "max_relocations": 0}, "relocates 1"),
        ({"objective": "minsum", "max_disutility": 5.9}, "above max_disutility"),
    ],
)
def test_a_given_plan_that_breaks_a_limit_is_scored_with_a_warning(fields, words):
    (warning,) = score(["north", "middle"], **fields).warnings
    assert warning.code == "broken_limit"
    assert words in warning.message


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        (DISTANCES, []),
        ([[900, 999], [700, None]], []),
        ([[0, 5], [0, 7]], [("zero_distances", ("1",))]),
        ([[3, 9999], [400, 7]], [("huge_distance", ("2",))]),
        ([[2147483647, 5], [4, 7]], [("huge_distance", ("1",))]),
    ],
)
def test_suspicious_distances_get_a_warning(matrix, expected):
    warnings = inspect(problem_of(matrix)).warnings
    assert [(warning.code, warning.ids) for warning in warnings] == expected


def test_a_user_is_remote_only_if_it_alone_fixes_the_objective():
    problem = problem_of(DISTANCES)
    (warning,) = remote_users(problem, np.array([1.0, 2, 50, 3]), 50)
    assert (warning.code, warning.ids) == ("remote_user", ("3",))
    assert not list(remote_users(problem, np.array([1.0, 2, 50, 3]), 51))
    assert not list(remote_users(problem, np.array([1.0, 50, 50, 3]), 50))
