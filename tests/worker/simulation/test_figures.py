"""What the result says of a run."""

import numpy as np
import pytest

from evenreach.schemas.request import load_request
from evenreach_worker.simulation import region
from evenreach_worker.simulation.ranks import weights_from_ranks
from evenreach_worker.simulation.simulate import simulate
from tests.worker.simulation.cases import call, codes, erlang, holds, line, run

LOAD = {"calls_per_hour": 2, "scene_minutes": 25, "days": 60}


def test_a_seed_fixes_the_calls_whatever_the_plan():
    def figures(seed, centers):
        return run(line(0, 5, 12, centers=centers, seed=seed), **LOAD).simulation

    first = figures(1, ["a", "b"])
    assert first == figures(1, ["a", "b"])
    assert first.mean_response != figures(2, ["a", "b"]).mean_response
    other = figures(1, ["c", "c", "b"])
    assert [user.calls for user in other.users] == [user.calls for user in first.users]


def test_todays_figures_are_those_of_todays_plan_alone():
    document = line(0, 5, 12, target=6)
    document["sites"] = [user | {"current": int(user["id"] != "c")} for user in document["users"]]
    both, alone = (
        run(document | plan, **LOAD).simulation for plan in ({"centers": ["b", "c"]}, {})
    )
    assert both.today.mean_response == alone.mean_response
    assert both.difference.within_target == pytest.approx(both.within_target - alone.within_target)
    assert both.histogram.width == both.today.histogram.width
    assert alone.difference.mean_response == 0


def test_users_zones_vehicles_and_histogram_add_up_to_the_whole():
    document = line(0, 5, 12, 20, centers=["a", "c", "c"], target=6)
    for user, more in zip(
        document["users"], [{"zone": "west"}] * 2 + [{"target": 0}, {"weight": 0}], strict=True
    ):
        user |= more
    figures = run(document, **LOAD).simulation
    assert [zone.zone for zone in figures.zones] == ["west", None]
    assert (figures.users[3].calls, figures.users[3].mean_response) == (0, None)
    for parts in (figures.users[:3], figures.zones):
        counts = [part.calls for part in parts]
        assert sum(counts) == figures.calls
        for name in ("mean_response", "within_target"):
            mean = np.average([getattr(part, name) for part in parts], weights=counts)
            assert mean == pytest.approx(getattr(figures, name))
    assert holds(figures.zones[0].intervals["within_target"], figures.zones[0].within_target)
    assert sum(center.calls for center in figures.centers) == figures.calls
    busy = np.mean([center.utilisation for center in figures.centers])
    assert busy == pytest.approx(figures.busy_fraction)
    assert sum(figures.histogram.shares) + figures.histogram.beyond == pytest.approx(1)


def test_ranks_count_from_each_users_nearest_center():
    calls = [call(0, "c"), call(1, "c"), call(2, "c"), call(500, "a")]
    figures = run(line(0, 5, 12, centers=["a", "b", "c"]), calls=calls).simulation
    assert figures.rank_shares == [0.5, 0.25, 0.25]
    assert figures.q == [0.5, 0.25, 0.25]
    assert figures.percentiles == {"50": 0, "90": 12, "95": 12, "99": 12}
    assert figures.intervals == {}


@pytest.mark.parametrize("seed", range(20))
def test_a_solve_accepts_the_q_of_any_shares(seed):
    random = np.random.default_rng(seed)
    shares = random.dirichlet(np.full(random.integers(1, 26), random.choice([0.05, 1, 50])))
    q = weights_from_ranks(shares, most=len(shares))
    assert sum(q) == pytest.approx(1)
    assert load_request(line(*range(25), p=len(shares), q=q)).problem.q == tuple(q)


def test_q_asks_for_no_more_centers_than_reach_every_user():
    document = {"distances": {"matrix": [[1, 2], [2, None]], "unit": "minutes"}, "centers": [1, 2]}
    assert run(document, **LOAD).simulation.q == [1]


def test_a_today_that_reaches_nobody_misses_every_target_and_has_no_mean():
    document = {"distances": {"matrix": [[1], [None]], "unit": "minutes"}, "centers": [1]}
    result = run(document | {"sites": [{"id": 1}, {"id": 2, "current": 1}], "target": 5}, **LOAD)
    today = result.simulation.today
    assert (today.unanswered, today.within_target, today.mean_response) == (today.calls, 0, None)
    assert "unanswered_today" in codes(result)


def test_a_share_that_was_never_seen_is_not_said_to_be_zero():
    low, high = run(erlang(20, 1), days=30).simulation.intervals["queued_share"]
    assert low == 0 < high < 0.01


def test_a_period_without_calls_has_no_figures():
    figures = run(erlang(1, 1e-6, target=5), days=1).simulation
    assert (figures.calls, figures.mean_response, figures.q) == (0, None, None)


def test_with_too_many_users_a_sample_of_stops_does_nearly_as_well(monkeypatch):
    points = np.random.default_rng(0).random((400, 2)) * 20
    users = [{"id": n, "x": x, "y": y} for n, (x, y) in enumerate(points.tolist())]
    document = line(centers=[0, 1, 2]) | {"users": users}
    load = LOAD | {"hospitals": [7], "transport_share": 0.5, "handover_minutes": 10}
    exact = run(document, **load)
    monkeypatch.setattr(region, "MAX_CELLS", 400 * 80)
    coarse = run(document, **load)
    assert (codes(exact), codes(coarse)) == ([], ["few_stops"])
    mean = exact.simulation.mean_response
    assert coarse.simulation.mean_response == pytest.approx(mean, rel=0.03)


def test_progress_is_told_in_stages():
    stages = []
    request = load_request(
        erlang(500, 100) | {"simulation": LOAD | {"calls_per_hour": 20}}, kind="simulation"
    )
    simulate(request, on_stage=stages.append)
    shares = [stage.share for stage in stages]
    assert len(shares) > 2
    assert shares == sorted(shares)
