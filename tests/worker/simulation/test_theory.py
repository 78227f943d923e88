"""Generated calls against what queueing theory knows exactly."""

import numpy as np
import pytest

from evenreach.schemas.request import load_request
from evenreach_worker.simulation.calls import draw_workload
from tests.worker.simulation.cases import call, codes, erlang, erlang_figures, holds, line, run


def test_erlang_c():
    figures = run(erlang(5, 3.5, target=10), days=1000).simulation
    for name, exact in erlang_figures(5, 3.5, target=10).items():
        low, high = figures.intervals[name]
        assert low <= exact <= high, name
        assert high - low < 0.3 * exact, name
    assert figures.calls == pytest.approx(3.5 * 24 * 1000, rel=0.01)


def test_the_hypercube_example():
    """Larson and Odoni, Urban Operations Research, 5.5.3. Tiny trips give the preferences."""
    preferences = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0]]
    document = {
        "users": [{"id": n, "weight": rate} for n, rate in enumerate([0.5, 0.25, 0.35, 0.4])],
        "distances": {"matrix": np.array(preferences).T * 1e-6, "unit": "minutes"},
        "centers": ["1", "2", "3"],
    }
    result = run(document, calls_per_hour=1.5, scene_minutes=60, variability=1, days=3000)
    for center, exact in zip(result.simulation.centers, [0.5574, 0.4734, 0.4693], strict=True):
        assert holds(center.interval, exact)
        assert center.interval[1] - center.interval[0] < 0.02


@pytest.mark.parametrize(("vehicles", "load", "days"), [(2, 1.0, 100), (5, 3.0, 100)])
def test_about_95_percent_of_the_intervals_hold_the_exact_value(vehicles, load, days):
    exact = erlang_figures(vehicles, load, target=20)
    runs = [run(erlang(vehicles, load, target=20, seed=seed), days=days) for seed in range(150)]
    for name, value in exact.items():
        held = np.mean([holds(each.simulation.intervals[name], value) for each in runs])
        assert 0.9 <= held < 1, name


def test_intervals_allow_for_rare_queues_that_come_in_clusters():
    exact = erlang_figures(20, 12, target=20)["within_target"]
    runs = [run(erlang(20, 12, target=20, seed=seed), days=20).simulation for seed in range(60)]
    assert np.mean([holds(each.intervals["within_target"], exact) for each in runs]) >= 0.93


def test_the_interval_of_a_difference_holds_the_exact_one():
    sites = [{"id": "base", "max_centers": 3, "current": 2}]
    exact = erlang_figures(3, 1, 0)["mean_wait"] - erlang_figures(2, 1, 0)["mean_wait"]
    runs = [run(erlang(3, 1, sites=sites, seed=seed), days=150).simulation for seed in range(100)]
    held = [holds(each.difference.intervals["mean_response"], exact) for each in runs]
    assert 0.9 <= np.mean(held) < 1
    first = runs[0]
    assert first.today.calls == first.calls
    change = first.mean_response - first.today.mean_response
    assert first.difference.mean_response == pytest.approx(change)


@pytest.mark.parametrize("variability", [0, 0.5, 1.5])
def test_one_vehicle_waits_as_pollaczek_and_khinchine_say(variability):
    """The trip out, the delay and the slower trip home all keep it busy: 5 + 1 + 14 + 10."""
    document = {"distances": {"matrix": [[5, 5]], "unit": "minutes"}, "centers": ["1"], "delay": 1}
    figures = run(
        document,
        calls_per_hour=1,
        scene_minutes=14,
        variability=variability,
        return_speed=0.5,
        days=4000,
    ).simulation
    wait = (30**2 + (14 * variability) ** 2) / 60 / (2 * (1 - 0.5))
    assert figures.model == "round_trip"
    assert figures.mean_response == pytest.approx(wait + 6, rel=0.03)
    assert figures.busy_fraction == pytest.approx(0.5, rel=0.01)


def test_calls_follow_the_weights_the_profile_and_the_transport_share():
    document = line(0, 5, 9, centers=["a"])
    for user, weight in zip(document["users"], [1, 3, 0], strict=True):
        user["weight"] = weight
    profile = [0] * 6 + [1] * 12 + [4] * 6
    simulation = {"calls_per_hour": 10, "hourly_profile": profile, "days": 200.5}
    simulation |= {"hospitals": ["c"], "transport_share": 0.3, "handover_minutes": 12}
    request = load_request(document | {"simulation": simulation}, kind="simulation")
    workload = draw_workload(request.problem, request.simulation, seed=0)
    calls = workload.calls
    hours = np.bincount((calls.times // 60 % 24).astype(int), minlength=24)
    assert hours / hours.sum() == pytest.approx(np.array(profile) / 36, rel=0.1)
    assert len(calls.times[workload.measured]) == pytest.approx(48_000, rel=0.02)
    assert workload.start > 0
    assert calls.times[-1] < workload.end
    assert np.bincount(calls.users) / len(calls.users) == pytest.approx([0.25, 0.75], abs=0.01)
    assert np.isfinite(calls.handovers).mean() == pytest.approx(0.3, abs=0.01)
    assert np.nanstd(calls.handovers) == pytest.approx(6, rel=0.03)


@pytest.mark.parametrize(("load", "days"), [(2, 365), (2.1, 365), (2.4, 2), (40, 30)])
def test_a_load_that_cannot_be_carried_has_no_mean(load, days):
    users = [{"id": "town", "zone": "all"}, {"id": "village"}]
    result = run(erlang(2, load, target=10, users=users), days=days)
    figures = result.simulation
    assert figures.overloaded
    assert "overloaded" in codes(result)
    assert (figures.mean_response, figures.mean_wait, figures.within_target) == (None,) * 3
    assert (figures.q, figures.histogram, figures.intervals) == (None, None, {})
    assert set(figures.percentiles.values()) == {None}
    assert {each.mean_response for each in [*figures.users, *figures.zones]} == {None}


def test_a_heavy_load_and_a_busy_evening_are_carried():
    assert not run(erlang(2, 1.9)).simulation.overloaded
    evening = [1] * 18 + [5] * 6
    assert not run(erlang(2, 1.5), hourly_profile=evening).simulation.overloaded


def test_travel_can_be_what_overloads_a_fleet():
    result = run(line(0, 100, centers=["a"]), calls_per_hour=1.05, scene_minutes=10)
    assert result.simulation.overloaded


def test_one_overloaded_island_is_named():
    document = {
        "users": [{"id": "main", "weight": 10}, {"id": "island", "weight": 1.2}],
        "sites": [{"id": "m", "max_centers": 30}, {"id": "i"}],
        "distances": {"matrix": [[1, None], [None, 1]], "unit": "minutes"},
        "centers": ["m"] * 30 + ["i"],
    }
    assert run(document, calls_per_hour=11.2, scene_minutes=60, days=60).simulation.overloaded


def test_a_wide_region_that_never_queues_is_not_overloaded():
    """Under a queue its vehicles would cross the country and fall behind, but none forms."""
    document = line(*range(0, 2000, 100), centers=[chr(97 + n) for n in range(20)] * 6)
    figures = run(document, calls_per_hour=15, scene_minutes=60, days=30).simulation
    assert not figures.overloaded
    assert figures.queued_share == 0


def test_a_queue_that_forms_late_and_never_clears_is_named():
    """The same region copes for weeks, until one burst sets its vehicles crossing the country."""
    document = line(*range(0, 2000, 100), centers=[chr(97 + n) for n in range(20)] * 3)
    places = np.random.default_rng(0).integers(20, size=12_000)
    calls = [call(8 * n, chr(97 + place), scene=60) for n, place in enumerate(places)]
    assert not run(document, calls=calls).simulation.overloaded
    burst = [call(8 * 11_400, "a", scene=60)] * 200
    assert run(document, calls=calls + burst).simulation.overloaded


def test_an_overloaded_today_leaves_the_plan_its_figures():
    result = run(erlang(4, 2, sites=[{"id": "base", "max_centers": 4, "current": 1}]), days=50)
    figures = result.simulation
    assert figures.today.overloaded
    assert figures.mean_response is not None
    assert figures.difference.mean_response is None
    assert "overloaded_today" in codes(result)


def test_a_short_run_says_so():
    assert "short_run" in codes(run(erlang(2, 1.6), days=5))
    assert "short_run" not in codes(run(erlang(2, 1.6)))
