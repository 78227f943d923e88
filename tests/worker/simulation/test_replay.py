"""Listed calls against figures worked by hand, and against a plain calendar of events."""

import heapq
from collections import deque

import numpy as np
import pytest

from tests.worker.simulation.cases import call, codes, line, run


def responses(document, *calls, **simulation):
    return run(document, calls=list(calls), **simulation).simulation.responses


def by_calendar(times, points, bases, hospitals, calls, return_speed, delay, turnout):
    """The rules as they are worded, one event at a time."""
    answers, waiting = [None] * len(calls), deque()
    free = {vehicle: (base, -1e9) for vehicle, base in enumerate(bases)}
    events = [(each["minute"], number, None, None) for number, each in enumerate(calls)]

    def trip(vehicle, user, now):
        (place, since), base = free[vehicle], bases[vehicle]
        way = times[place, base] / return_speed
        if now == since:
            return times[place, user] + delay
        if now >= since + way:
            return times[base, user] + delay + turnout
        point = points[place] + (now - since) / way * (points[base] - points[place])
        return times[np.linalg.norm(points - point, axis=1).argmin(), user] + delay

    heapq.heapify(events)
    while events:
        now, number, vehicle, place = heapq.heappop(events)
        if vehicle is None:
            waiting.append(number)
        else:
            free[vehicle] = (place, now)
        if waiting and free:
            each = calls[number := waiting.popleft()]
            place = int(each["user"])
            drive, vehicle = min((trip(vehicle, place, now), vehicle) for vehicle in free)
            del free[vehicle]
            answers[number] = now + drive - each["minute"]
            done = now + drive + each["scene_minutes"]
            if each["handover_minutes"] is not None:
                hospital = min(hospitals, key=lambda hospital: times[place, hospital])
                done, place = done + times[place, hospital] + each["handover_minutes"], hospital
            heapq.heappush(events, (done, number, vehicle, place))
    return answers


@pytest.mark.parametrize("seed", range(30))
def test_random_regions_agree_with_the_calendar_call_for_call(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(4, 30))
    points = random.random((count, 2)) * 30
    times = np.linalg.norm(points[:, None] - points, axis=2) * random.uniform(1, 1.5, (count,) * 2)
    bases = random.integers(count, size=random.integers(1, 7)).tolist()
    hospitals = random.choice(count, 2, replace=False).tolist()
    speed, (delay, turnout) = random.uniform(0.5, 1.2), random.integers(3, size=2).tolist()
    calls = [
        call(minute, str(random.integers(count)), random.exponential(15), handover)
        for minute in random.random(150) * 150 * random.uniform(50, 150) / len(bases)
        for handover in [random.exponential(15) if random.random() < 0.5 else None]
    ]
    rows = random.permutation(count)
    document = {
        "sites": [{"id": int(row), "delay": turnout} for row in rows],
        "users": [{"id": n, "x": x, "y": y} for n, (x, y) in enumerate(points.tolist())],
        "distances": {"matrix": times[rows], "unit": "minutes"},
        "centers": bases,
        "delay": delay,
    }
    expected = by_calendar(times, points, bases, hospitals, calls, speed, delay, turnout)
    found = responses(document, *calls, hospitals=hospitals, return_speed=speed)
    assert found == pytest.approx(expected, abs=1e-9)


def road(*positions):
    names = [chr(97 + n) for n in range(len(positions))]
    edges = [
        [names[n], names[n + 1], positions[n + 1] - positions[n]] for n in range(len(names) - 1)
    ]
    distances = {"network": {"edges": edges}, "unit": "minutes"}
    return {"users": [{"id": name} for name in names], "distances": distances}


def square(*positions):
    places = [{"id": chr(97 + n)} for n in range(len(positions))]
    matrix = np.abs(np.subtract.outer(positions, positions)).tolist()
    return {"sites": places, "users": places, "distances": {"matrix": matrix, "unit": "minutes"}}


@pytest.mark.parametrize("region", [line, road, square])
def test_the_full_model_by_hand(region):
    calls = [
        call(0, "c", handover=5),  # 20 out, 10 on scene, 10 to d, 5 there: free at d at 45
        call(40, "c"),  # waits 5, then 10 from d: free at c at 65, and home at 105
        call(83, "c", scene=0),  # 9 along the way home, so nearest to b
        call(500, "b"),
    ]
    document = region(0, 10, 20, 30) | {"centers": ["a"]}
    figures = run(document, calls=calls, hospitals=["a", "d"], return_speed=0.5).simulation
    assert figures.model == "full"
    assert figures.responses == [20, 15, 10, 10]
    assert (figures.queued_share, figures.mean_wait, figures.mean_response) == (0.25, 1.25, 13.75)
    assert figures.busy_fraction == pytest.approx((45 + 20 + 10 + 20) / 520)


def test_without_times_between_users_a_vehicle_is_free_once_home():
    document = {"distances": {"matrix": [[4, 6]], "unit": "minutes"}, "centers": ["1"], "delay": 1}
    figures = run(document, calls=[call(0, "1"), call(16, "2")], return_speed=0.8).simulation
    assert figures.model == "round_trip"
    assert figures.responses == [5, (5 + 10 + 5 - 16) + 7]


def test_a_vehicle_that_is_nearly_home_counts_as_at_its_base():
    document = line(20, 30, sites=[{"id": "base", "x": 0, "y": 0}], centers=["base"], delay=2)
    assert responses(document, call(0, "a"), call(50, "b")) == [22, 32]


def test_a_tie_goes_to_the_first_in_the_plan():
    for centers in (["a", "c"], ["c", "a"]):
        figures = run(line(0, 5, 10, centers=centers), calls=[call(0, "b")]).simulation
        assert [(each.id, each.calls) for each in figures.centers] == [
            *zip(centers, [1, 0], strict=True)
        ]


def test_responses_keep_the_order_of_the_list_and_the_unit_of_the_result():
    document = line(0, 5, centers=["a"], unit="seconds", target=300)
    figures = run(document, calls=[call(1, "a"), call(0, "b")]).simulation
    assert figures.responses == [(14 + 5) * 60, 300]
    assert figures.within_target == 0.5


def test_a_call_waits_for_a_vehicle_that_can_reach_it_and_holds_up_no_other():
    matrix = [[2, None, None], [None, 3, None], [9, 9, 9]]
    document = {"distances": {"matrix": matrix, "unit": "minutes"}, "centers": [1, 2], "target": 20}
    result = run(document, calls=[call(0, "1"), call(1, "1"), call(2, "2"), call(3, "3")])
    figures = result.simulation
    assert figures.responses == [2, 15, 3, None]
    assert (figures.unanswered, figures.within_target) == (1, 0.75)
    assert figures.mean_response == pytest.approx(20 / 3)
    assert "unanswered_calls" in codes(result)


def test_one_way_roads_strand_no_vehicle():
    edges = [["a", "b", 4], ["a", "c", 6]]
    document = road(0, 1, 2) | {"centers": ["a"]}
    document["distances"]["network"] = {"edges": edges, "directed": True}
    result = run(document, calls=[call(0, "b", handover=9), call(1, "c")], hospitals=["c"])
    assert result.simulation.responses == [4, (4 + 10 + 4 - 1) + 6]
    assert "no_hospital" in codes(result)


def test_times_that_a_list_lacks_are_drawn():
    calls = [{"minute": 0, "user": "b"}, {"minute": 1, "user": "b"}]
    given = {"scene_minutes": 7, "handover_minutes": 3, "variability": 0, "hospitals": ["c"]}
    document = line(0, 5, 9, centers=["a"])
    assert responses(document, *calls, **given, transport_share=1) == [5, 5 + 7 + 4 + 3 - 1 + 4]
    assert "assumed_time" in codes(run(document, calls=calls))
