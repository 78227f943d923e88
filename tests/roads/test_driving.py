"""Times on small extracts, worked out by hand. An ordinary road takes 60 seconds a kilometre."""

import numpy as np
import pytest

from evenreach.errors import InputError
from evenreach.results.inspection import inspect
from tests.common.formats.files import travel, workbook
from tests.extracts import Extract, places_csv
from tests.roads.maps import routed, there_and_back, trips

A, B = (0, 0), (2, 0)
DIRECT, AROUND = 120, 480


def with_detour(**tags):
    """A road of 2 km with these tags, and an ordinary way round of 8 km."""
    return Extract().road(A, (1, 0), B, **tags).road(A, (0, 3), (2, 3), B)


def warnings(problem):
    return {warning.code: warning for warning in inspect(problem).warnings}


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, (DIRECT, DIRECT)),
        ({"oneway": "yes"}, (DIRECT, AROUND)),
        ({"oneway": "-1"}, (AROUND, DIRECT)),
        ({"oneway": "reversible"}, (AROUND, AROUND)),
        ({"oneway": "yes", "oneway__motor_vehicle": "no"}, (DIRECT, DIRECT)),
        ({"highway": "motorway"}, (DIRECT, AROUND)),
        ({"highway": "motorway", "oneway": "no"}, (DIRECT, DIRECT)),
    ],
)
def test_one_ways(tags, expected):
    assert there_and_back(with_detour(**tags), A, B) == expected


def test_a_roundabout_is_driven_one_way_round():
    ring = [(0, 0), (0.1, 0), (0.1, 0.1), (0, 0.1), (0, 0)]
    roads = Extract().road(*ring, junction="roundabout")
    roads.road((-1, 0), (0, 0)).road((0.1, 0), (1.1, 0))
    assert there_and_back(roads, (-1, 0), (1.1, 0)) == (60 + 6 + 60, 60 + 18 + 60)


@pytest.mark.parametrize(
    ("tags", "car", "emergency"),
    [
        ({"access": "private"}, AROUND, DIRECT),
        ({"access": "destination"}, DIRECT, DIRECT),
        ({"access": "agricultural; destination"}, DIRECT, DIRECT),
        ({"access": "no", "motorcar": "yes"}, DIRECT, DIRECT),
        ({"access": "no"}, AROUND, AROUND),
        ({"access": "no", "emergency": "yes"}, AROUND, DIRECT),
        ({"access": "no", "bus": "designated"}, AROUND, DIRECT),
        ({"motor_vehicle": "no"}, AROUND, DIRECT),
        ({"emergency": "no"}, DIRECT, AROUND),
        ({"highway": "service", "service": "emergency_access"}, AROUND, DIRECT),
        ({"highway": "pedestrian"}, AROUND, DIRECT),
        ({"highway": "track", "motor_vehicle": "destination"}, AROUND, DIRECT),
        ({"highway": "track", "motor_vehicle": "yes"}, DIRECT, DIRECT),
        ({"highway": "footway"}, AROUND, AROUND),
        ({"highway": "construction"}, AROUND, AROUND),
        ({"oneway": "-1"}, AROUND, AROUND),
        ({"oneway": "-1", "oneway__emergency": "no"}, AROUND, DIRECT),
    ],
)
def test_who_may_use_a_road(tags, car, emergency):
    assert there_and_back(with_detour(**tags), A, B)[0] == car
    assert there_and_back(with_detour(**tags), A, B, emergency_access=True)[0] == emergency


@pytest.mark.parametrize(
    ("tags", "car", "emergency"),
    [
        ({"barrier": "toll_booth"}, DIRECT, DIRECT),
        ({"barrier": "gate", "access": "private"}, AROUND, DIRECT),
        ({"barrier": "bollard"}, AROUND, AROUND),
        ({"barrier": "bollard", "motor_vehicle": "no"}, AROUND, AROUND),
        ({"barrier": "bollard", "bollard": "removable"}, AROUND, DIRECT),
    ],
)
def test_barriers(tags, car, emergency):
    roads = with_detour().node((1, 0), **tags)
    assert there_and_back(roads, A, B) == (car, car)
    assert there_and_back(roads, A, B, emergency_access=True) == (emergency, emergency)


@pytest.mark.parametrize(
    ("tags", "speeds"),
    [
        ({}, (40, 40)),
        ({"maxspeed": "100"}, (80, 80)),
        ({"maxspeed": "30 mph"}, (38.624, 38.624)),
        ({"maxspeed": "DE:urban"}, (40, 40)),
        ({"maxspeed": "DE:zone:30"}, (24, 24)),
        ({"maxspeed": "signals"}, (40, 40)),
        ({"maxspeed": "100", "maxspeed__backward": "50"}, (80, 40)),
        ({"maxspeed": "100", "surface": "gravel"}, (40, 40)),
    ],
)
def test_speed_limits(tags, speeds):
    found = there_and_back(Extract().way(A, B, highway="tertiary", **tags), A, B)
    assert found == pytest.approx([7200 / speed for speed in speeds], abs=0.05)


def island(**ferry):
    """5 km of mainland, 3 km of water and 1 km of island."""
    roads = Extract().road((0, 0), (5, 0)).road((8, 0), (9, 0))
    return roads.way((5, 0), (6, 0), (8, 0), route="ferry", **ferry) if ferry else roads


@pytest.mark.parametrize(
    ("tags", "crossing"),
    [
        ({"duration": "00:20"}, 1200),
        ({"duration": "1:05:30"}, 3930),
        ({"duration": "20"}, 1200),
        ({"duration": "PT1H5M"}, 3900),
        ({"motorcar": "yes"}, 2160),
    ],
)
def test_a_ferry_keeps_its_timetable_whatever_the_sirens(tags, crossing):
    assert there_and_back(island(**tags), A, (9, 0)) == (360 + crossing, 360 + crossing)
    assert there_and_back(island(**tags), A, (9, 0), siren_factor="1.5")[0] == 240 + crossing


@pytest.mark.parametrize("ferry", [{}, {"motorcar": "no"}])
def test_an_island_without_a_car_ferry_joins_the_mainland_with_a_warning(ferry):
    problem = routed(island(**ferry), users=places_csv(port=A, isle=(9, 0)))
    # 5 km of road, then 4 km at the 40 km/h of the way to the road.
    assert travel(problem)[0] == [0, 5 + 6]
    warning = warnings(problem)["far_from_road"]
    assert warning.ids == ("isle",)
    assert "'isle' (4.0 km)" in warning.message


def test_a_large_island_keeps_its_own_roads():
    roads = Extract().road((0, 0), (200, 0))
    for step in range(1000):
        roads.road((step / 10, 9), ((step + 1) / 10, 9))
    assert trips(roads, A, (0, 9), (3, 9))[1] == [np.inf, 0, 180]


def test_places_join_a_road_between_its_junctions():
    found = trips(with_detour(oneway="yes"), (0.5, 0), (1.5, -0.1), (0.5, 0), B)
    # 100 m to the road take 9 s. The way back is the rest of the street, around, and on again.
    assert found[0] == [0, 60 + 9, 0, 90]
    assert found[1] == [9 + 30 + AROUND + 30, 0, 9 + 30 + AROUND + 30, 9 + 30]


def test_neighbours_far_from_the_road_do_not_go_out_to_it():
    assert there_and_back(Extract().road(A, B), (1, 3), (1, 3.2)) == (18, 18)


@pytest.mark.parametrize("tags", [{"highway": "motorway", "oneway": "no"}, {"tunnel": "yes"}])
def test_no_place_joins_a_motorway_or_a_tunnel(tags):
    assert there_and_back(with_detour(**tags), A, (0.4, 0.001))[0] == pytest.approx(36, abs=0.2)


def test_no_place_joins_a_one_way_that_cannot_be_left():
    roads = Extract().road(A, B).road(B, (2, 0.4), oneway="yes")
    assert there_and_back(roads, A, (2, 0.4)) == (120 + 36, 120 + 36)


def test_roads_that_cross_without_a_shared_node_do_not_join():
    roads = Extract().road(A, (1, 0), B).road(B, (2, 1), (1, 1), (1, 0, "bridge"), (1, -1))
    assert there_and_back(roads, A, (1, -1))[0] == 360


@pytest.mark.parametrize(
    "table",
    [
        "tertiary,60\n",
        "\ufeffClass;Speed (km/h)\r\nTertiary;60,0\r\n",
        "class\tmph\ntertiary\t37.28\n",
        workbook(speeds=[["class", "km/h"], ["tertiary", 60]]),
    ],
    ids=["bare", "semicolons", "mph", "workbook"],
)
def test_a_file_replaces_rows_of_the_table(table):
    roads = Extract().way(A, B, highway="tertiary").way(B, (3, 0), highway="residential")
    assert there_and_back(roads, A, (3, 0), road_speeds=table)[0] == 120 + 144


def test_the_table_opens_and_closes_classes_and_can_make_limits_a_cap():
    assert there_and_back(with_detour(highway="track"), A, B, road_speeds="track,30")[0] == DIRECT
    assert there_and_back(with_detour(highway="trunk"), A, B, road_speeds="trunk,0")[0] == AROUND
    capped = "secondary,90\nshare_of_limit,0"
    assert there_and_back(with_detour(), A, B, road_speeds=capped)[0] == 7200 / 75


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"road_speeds": "class,kmh\nmotorwy,100"}, "line 2: 'motorwy' is not in the table"),
        ({"road_speeds": "trunk,fast"}, "line 1: 'fast' does not fit trunk. Give 1 to 300"),
        ({"road_speeds": "off_road,0"}, "Give 1 to 300 km/h."),
        ({"road_speeds": "trunk,50\ntrunk,60"}, "given twice"),
        ({"road_speeds": "class,kmh"}, "It has no speeds"),
        ({"siren_factor": "30"}, "siren_factor: Give a number from 0.1 to 5"),
        ({"siren_factor": "nan"}, "siren_factor: Give a number"),
    ],
)
def test_bad_speeds_are_refused(given, message):
    with pytest.raises(InputError) as caught:
        there_and_back(with_detour(), A, B, **given)
    assert message in str(caught.value)
