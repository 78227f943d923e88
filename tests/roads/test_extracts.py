"""Extracts as files: their forms, their places and their faults."""

import bz2
import gzip
import re
from pathlib import Path

import pytest

from evenreach.errors import InputError
from evenreach.formats.readers.roads.maps import is_extract
from evenreach.formats.readers.roads.speeds import SPEEDS
from evenreach.jobs.codec import decode_request, encode_request
from evenreach.options import Request
from evenreach.results.inspection import inspect
from evenreach.schemas.limits import Limits
from tests.common.formats.files import MATRIX, ids, travel, zipped
from tests.extracts import Extract, places_csv, position, valley
from tests.roads.maps import reading, routed

XML, PBF = valley().xml(), valley().pbf()
MINUTES = [[0, 4, 10, 8], [4, 0, 6, 4], [10, 6, 0, 8], [8, 4, 8, 0]]


def refusal(roads, **given):
    with pytest.raises(InputError) as caught:
        reading(roads, **given)
    return str(caught.value)


def ways_first(xml):
    head, opening, *objects, end = xml.splitlines()
    return b"\n".join([head, opening, objects[-1], *objects[:-1], end])


def with_points_in_ways(xml):
    """As Overpass writes them, here without any of the road's nodes."""
    for number, east in enumerate((0, 4, 10), 1):
        lat, lon = position(east, 0)
        xml = xml.replace(
            f'ref="{number}"'.encode(), f'ref="9{number}" lat="{lat}" lon="{lon}"'.encode()
        )
    return xml


FORMS = {
    "points in ways": with_points_in_ways(XML),
    "pbf": PBF,
    "xml": XML,
    "gzip": gzip.compress(XML),
    "bzip2": bz2.compress(XML),
    "zip": zipped({"maps/valley.osm.pbf": PBF}),
    "ways first": ways_first(XML),
    "drawn in an editor": valley().xml(first_id=-100),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_minutes(content):
    problem = routed(content)
    assert is_extract(content)
    assert (problem.unit, travel(problem)) == ("minutes", MINUTES)


@pytest.mark.parametrize(
    "content", [MATRIX.encode(), b"", b"<osmosis/>", b"BZh9 broken", b"\x1f\x8b", b"PK\x03\x04"]
)
def test_other_files_are_not_extracts(content):
    assert not is_extract(content)


def test_the_settlements_are_the_users_and_the_reading_says_which_lack_a_population():
    users = routed(PBF).users
    assert [(user.id, user.name, user.weight, user.zone) for user in users] == [
        ("n1", "Ford", 5000, "urban"),
        ("n2", "Mill", 800, "rural"),
        ("n3", "Top", 1, "rural"),
        ("n4", "Alp", 20, "rural"),
    ]
    description = reading(PBF).description
    assert "No population is given for 1 of them: 'Top'." in description
    assert [(each.code, each.ids) for each in routed(PBF).warnings] == [("no_population", ("n3",))]
    assert "© OpenStreetMap contributors" in description


@pytest.mark.parametrize("text", ["12345", "12 345", "12.345", "ca. 12'345", "12345 (2021)"])
def test_populations_as_people_write_them(text):
    assert routed(valley().node((0, 0), population=text)).users[0].weight == 12345


def test_files_of_places_replace_the_settlements():
    problem = routed(PBF, sites=places_csv(depot=(2, 0)))
    assert (ids(problem.sites), travel(problem)) == (["depot"], [[2, 2, 8, 6]])
    problem = routed(PBF, users=places_csv(a=(2, 0), b=(3, 0)))
    assert (ids(problem.sites), travel(problem)) == (["a", "b"], [[0, 1], [1, 0]])


def test_stations_come_from_points_outlines_and_relations():
    def outline(east):
        return [(east, 0.01), (east + 0.02, 0.01), (east + 0.02, 0.03), (east, 0.03), (east, 0.01)]

    roads = valley().way(*outline(7), amenity="fire_station", name="Hose")
    roads.way(*outline(9)).relation(amenity="fire_station")
    roads.way(*outline(1), emergency="ambulance_station")

    def today(kind):
        return [site for site in routed(roads, stations=kind).sites if site.current]

    assert ids(today("ambulance")) == ["n5"]
    assert ids(today("both")) == ["n5", "w2", "r1"]
    hose, _ = today("fire")
    assert (hose.name, (hose.lat, hose.lon)) == ("Hose", pytest.approx(position(7.01, 0.02)))
    assert "It holds no fire station" in refusal(PBF, stations="fire")


def test_a_station_that_is_a_site_already_is_not_added_again():
    sites = routed(PBF, sites=places_csv(n5=(1, 0), new=(6, 0)), stations="ambulance").sites
    assert [(site.id, site.current) for site in sites] == [("n5", 1), ("new", 0)]


def test_far_and_outside_places_are_named_also_after_the_job_is_stored():
    bounds = '<bounds minlat="0" minlon="29.9" maxlat="0.2" maxlon="30.1"/>'
    content = XML.replace(b"<node", bounds.encode() + b"<node", 1)
    problem = routed(content, users=places_csv(near=(1, 0.4), far=(1, 0.6), away=(30, 0)))
    stored = decode_request(encode_request(Request(problem))).problem
    found = {warning.code: warning for warning in inspect(stored).warnings}
    assert (found["far_from_road"].ids, found["outside_map"].ids) == (("far",), ("away",))
    assert "'away' (20.0 km)" in found["outside_map"].message
    assert travel(stored) == travel(problem)


def test_a_road_ends_where_the_extract_lacks_its_points():
    roads = valley().road((0, 0), (0, -0.1), (5, -0.1), (10, -0.1), (10, 0), maxspeed="200")
    content = re.sub(rb'<node id="7".*\n', b"", roads.xml())
    assert travel(routed(content)) == MINUTES
    assert "lacks 1 of its roads' points" in reading(content).description


@pytest.mark.parametrize(
    "content",
    [PBF[:40], PBF[:-20], PBF[:-30] + bytes(30), XML[:-40]],
    ids=["header", "cut", "overwritten", "xml"],
)
def test_a_damaged_extract_is_refused(content):
    assert "cut short or damaged" in refusal(content)


def test_what_an_extract_lacks_is_named():
    assert "no road that a car can use" in refusal(Extract().way((0, 0), (1, 0), highway="path"))
    assert "--users" in refusal(Extract().road((0, 0), (1, 0)))
    assert "latitude and longitude" in refusal(PBF, users="id,x,y\na,500000,5400000\n")
    assert "swapped" in refusal(PBF, users="id,lon,lat\na,0.1001,30.0101\nb,0.1002,30.0202\n")


def test_the_limits_are_enforced():
    assert "EVENREACH_MAX_ROAD_POINTS" in refusal(PBF, limits=Limits(max_road_points=2))
    assert "4 settlements (give --sites" in refusal(PBF, limits=Limits(max_cells=15))


def test_the_docs_show_the_table_of_speeds():
    page = (Path(__file__).parents[2] / "docs" / "roads.md").read_text(encoding="utf-8")
    shown = re.findall(r"`([a-z_]+)` \| ([\d.]+) ", page)
    assert {name: float(speed) for name, speed in shown} == SPEEDS
