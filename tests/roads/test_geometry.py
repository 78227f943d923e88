"""Snapping and drawing, on random roads."""

import numpy as np
import pytest

from evenreach.formats.readers.roads.stretches import Ways, build_map
from evenreach.formats.readers.roads.tags import Drive
from evenreach.options import Request
from evenreach.roads.drawing import road_drawing
from evenreach.roads.geometry import nearest_on_segments
from evenreach.roads.road_map import STEPS_PER_DEGREE
from evenreach.schemas.request import dump_request, load_request
from evenreach_worker.routing.snapping import snap
from tests.common.formats.files import read, travel
from tests.extracts import Extract, places_csv, position
from tests.roads.maps import routed


def wandering_road(random, size):
    """One long road, with steps from metres to kilometres, as a way for every five of them."""
    steps = random.normal(size=(size, 2)) * 10 ** random.uniform(-4.5, -2, size=(size, 1))
    line = np.rint((np.array([60, 10]) + steps.cumsum(axis=0)) * STEPS_PER_DEGREE).astype(np.int32)
    nodes = (np.arange(0, size - 5, 5)[:, np.newaxis] + np.arange(6)).ravel()
    count = len(nodes) // 6
    ways = Ways(line[nodes], nodes, np.full(count, 6), np.zeros(count, int), [Drive(50, 50)])
    return build_map(ways, 40)[0], line[: nodes.max() + 1] / STEPS_PER_DEGREE


def metres_to(line, point):
    points = np.tile(point, (len(line) - 1, 1))
    return nearest_on_segments(points, line[:-1], line[1:])[1].min()


def test_a_place_joins_the_nearest_of_all_segments():
    random = np.random.default_rng(0)
    roads, line = wandering_road(random, 2000)
    places = line[random.integers(len(line), size=600)] + random.normal(size=(600, 2)) * 0.003
    nearest = [metres_to(line, place) for place in places]
    assert snap(roads, places).metres == pytest.approx(nearest, rel=1e-3, abs=0.01)


def test_the_drawing_joins_stretches_and_stays_close_to_the_road():
    roads, line = wandering_road(np.random.default_rng(1), 1000)
    (drawn,) = roads.drawing["minor"]
    assert len(drawn) < 0.8 * len(line)
    assert max(metres_to(np.array(drawn)[:, ::-1], point) for point in line) < 10


def test_the_drawing_has_classes_and_a_credit():
    roads = Extract().road((0, 0), (1, 0), (2, 0), highway="primary").road((2, 0), (2, 1))
    roads.road((2, 1), (3, 1), highway="service").way((0, 0), (0, 5), route="ferry")
    drawing = road_drawing(routed(roads, users=places_csv(a=(0, 0))).roads)
    lines = {
        each["properties"]["class"]: each["geometry"]["coordinates"] for each in drawing["features"]
    }
    assert (list(lines), drawing["credit"]) == (
        ["main", "major", "ferry"],
        "© OpenStreetMap contributors",
    )
    assert lines["major"] == [[[30.0, 0.1], [30.01799, 0.1]]]


def test_a_network_with_positions_is_drawn_and_takes_sites_by_their_coordinates():
    spots = {"a": (0, 0), "b": (1, 0), "c": (2, 1), "trap": (2, 1.2)}
    edges = "u,v,time,oneway\na,b,3,no\nb,c,4,no\nc,trap,1,yes\n"
    problem = read(edges, nodes=places_csv(**spots), users=places_csv(a=(0, 0)))
    features = road_drawing(problem.roads)["features"]
    lines = [line for each in features for line in each["geometry"]["coordinates"]]
    assert sum(len(line) - 1 for line in lines) == 3

    lat, lon = position(2, 1.19)
    sites = [
        {"id": "new", "lat": lat, "lon": lon},
        {"id": "a", "lat": lat, "lon": lon},
        {"id": "b"},
    ]
    again = load_request(dump_request(Request(problem)) | {"sites": sites}).problem
    assert [site.node for site in again.sites] == ["c", "c", None]
    assert travel(again) == [[7], [7], [3]]
