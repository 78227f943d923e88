from math import inf

import pytest

from tests.common.formats.files import ids, read, reading, refusal, travel

TIMES = [[60, None], [120.5, 30]]
LENGTHS = [[1, None], [2, 0.5]]
SOURCES = [[18.7, 49.2], [18.9, 49.1]]
TARGETS = [[18.5, 49.3], [18.6, 49.4]]


def located(points, **more):
    return [{"location": point, **more} for point in points]


def valhalla(points):
    return [{"lon": lon, "lat": lat} for lon, lat in points]


CELLS = [
    [
        {"from_index": i, "to_index": j, "time": TIMES[i][j], "distance": LENGTHS[i][j]}
        for j in (0, 1)
    ]
    for i in (0, 1)
]
BOTH = {"durations": TIMES, "distances": LENGTHS}
OSRM = {
    "code": "Ok",
    **BOTH,
    "sources": located(SOURCES, name="High St"),
    "destinations": located(TARGETS),
}
ANSWERS = [
    OSRM,
    {
        **BOTH,
        "sources": located(SOURCES, snapped_distance=3.5),
        "destinations": [*located(TARGETS[:1]), None],
        "metadata": {"service": "matrix"},
    },
    {"sources_to_targets": CELLS, "sources": valhalla(SOURCES), "targets": valhalla(TARGETS)},
    {"sources_to_targets": CELLS, "sources": [valhalla(SOURCES)], "targets": [valhalla(TARGETS)]},
]


@pytest.mark.parametrize("answer", ANSWERS)
def test_times_by_default_and_distances_by_option(answer):
    problem = read(answer)
    assert travel(problem) == [[60, inf], [120.5, 30]]
    assert (problem.sites[1].lon, problem.sites[1].lat, problem.users[0].lat) == (18.9, 49.1, 49.3)
    assert "used its durations, in seconds" in reading(answer).description.lower()
    assert travel(read(answer, cost_column="distance")) == [[1, inf], [2, 0.5]]


def test_valhallas_concise_answer():
    answer = {"sources_to_targets": BOTH, "units": "miles"}
    assert travel(read(answer)) == [[60, inf], [120.5, 30]]
    assert "in miles" in reading(answer, cost_column="distances").description


def test_an_answer_with_distances_alone_is_not_a_request():
    answer = {"distances": LENGTHS, "sources": located(SOURCES), "destinations": located(TARGETS)}
    assert travel(read(answer)) == [[1, inf], [2, 0.5]]
    assert "It has distances" in refusal(answer, cost_column="duration")


def test_estimated_cells_are_mentioned():
    assert "estimated 1 cell" in reading(OSRM | {"fallback_speed_cells": [[0, 0]]}).description


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ({"code": "TooBig", "message": "Too many coordinates"}, "'Too many coordinates'"),
        ({"error": {"code": 6004, "message": "Over the limit"}}, "'Over the limit'"),
        ({"error_code": 154, "error": "Path too long"}, "'Path too long'"),
        (OSRM | {"durations": [[1, 2], [3]]}, "durations[1]: It has 1 cells"),
        (OSRM | {"durations": [[1, 2], [3, "4"]]}, "durations[1]"),
        (OSRM | {"durations": [[1, 2], [3, -400]]}, "durations[1][1]: -400 is negative"),
        (OSRM | {"sources": located(SOURCES[:1])}, "It lists 1 sources"),
        ({"sources_to_targets": CELLS[::-1]}, "out of order"),
    ],
)
def test_faults(answer, message):
    assert message in refusal(answer)


def test_a_places_file_in_another_order_is_noticed():
    header, first, second = "id,lon,lat\n", "n,18.701,49.2\n", "s,18.9,49.101\n"
    assert ids(read(OSRM, sites=header + first + second).sites) == ["n", "s"]
    assert "in the order in which the router got them" in refusal(
        OSRM, sites=header + second + first
    )


def test_osrm_s_slightly_negative_durations_are_zero():
    answer = {"code": "Ok", "durations": [[0, -0.4], [-1, 0]]}
    assert travel(read(answer)) == [[0, 0], [0, 0]]
    assert travel(read(answer, no_route="-1")) == [[0, 0], [inf, 0]]


def element(seconds):
    found = {"status": "OK", "duration": {"value": seconds}, "distance": {"value": 10 * seconds}}
    return found if seconds >= 0 else {"status": "ZERO_RESULTS"}


def route(origin, destination, seconds):
    """As the API writes it, without the fields that are 0."""
    fields = {
        "originIndex": origin,
        "destinationIndex": destination,
        "distanceMeters": 10 * seconds,
    }
    found = {"duration": f"{seconds}s", "condition": "ROUTE_EXISTS"}
    rest = found if seconds >= 0 else {"condition": "ROUTE_NOT_FOUND"}
    return {name: value for name, value in fields.items() if value > 0} | rest


@pytest.mark.parametrize(
    "answer",
    [
        {
            "origin_addresses": ["N", "S"],
            "rows": [
                {"elements": [element(0), element(5)]},
                {"elements": [element(7), element(-1)]},
            ],
            "status": "OK",
        },
        [route(1, 1, -1), route(0, 1, 5), route(1, 0, 7), route(0, 0, 0)],
        {"times": [[0, 5], [7, None]], "distances": [[0, 50], [70, None]], "info": {}},
        {"solution": {"times": [[0, 5], [7, None]], "distances": [[0, 50], [70, None]]}},
        {
            "matrix": {
                "numOrigins": 2,
                "numDestinations": 2,
                "errorCodes": [0, 3, 0, 1],
                "travelTimes": [0, 5, 7, 0],
                "distances": [0, 50, 70, 0],
            }
        },
    ],
)
def test_google_graphhopper_and_here(answer):
    times, lengths = read(answer), read(answer, cost_column="distance")
    assert (travel(times), times.unit) == ([[0, 5], [7, inf]], "seconds")
    assert (travel(lengths), lengths.unit) == ([[0, 50], [70, inf]], "m")


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ({"origin_addresses": [], "rows": [], "status": "REQUEST_DENIED"}, "'REQUEST_DENIED'"),
        ({"message": "Too many points", "hints": []}, "'Too many points'"),
        ([route(0, 1, 5), route(0, 1, 6)], "comes twice"),
        ([route(10**6, 10**6, 5)], "EVENREACH_MAX_USERS"),
        ({"matrix": {"numOrigins": 2, "numDestinations": 2, "travelTimes": [1]}}, "2 × 2"),
    ],
)
def test_their_faults(answer, message):
    assert message in refusal(answer)


def test_a_routes_answer_with_pairs_missing_is_warned_of():
    problem = read([route(0, 0, 1), route(0, 1, 5), route(1, 0, 7)])
    assert [each.code for each in problem.warnings] == ["unanswered_pairs"]
