"""Roads as lines in a GIS file."""

import pytest

from evenreach.errors import InputError
from tests.common.formats.files import travel
from tests.extracts import places_csv, position
from tests.roads.maps import reading, routed, there_and_back

A, B = (0, 0), (2, 0)
AROUND = [A, (0, 3), (2, 3), B]
USERS = places_csv(a=A, b=B)


def layer(*roads):
    """Each road is its properties and then its lines."""
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {
                "type": "MultiLineString",
                "coordinates": [[position(*point)[::-1] for point in line] for line in lines],
            },
        }
        for properties, *lines in roads
    ]
    return {"type": "FeatureCollection", "features": features}


def test_bare_lines_give_kilometres_which_a_speed_turns_into_minutes():
    roads = layer(({}, AROUND))
    problem = routed(roads, users=places_csv(a=(0, -0.25), b=B))
    assert (problem.unit, travel(problem)) == ("km", [[0, 8.25], [8.25, 0]])
    problem = routed(roads, {"speed": 30}, users=USERS)
    assert (problem.unit, travel(problem)[0]) == ("minutes", [0, 16])


@pytest.mark.parametrize(
    ("direct", "around", "expected"),
    [
        ({"speed_kmh": 30}, {"speed_kmh": 60}, (240, 240)),
        ({"Speed (mph)": 10}, {"Speed (mph)": 37.2823}, (447.4, 447.4)),
        ({"minutes": 1.5, "oneway": "yes"}, {"minutes": 7}, (90, 420)),
        ({"seconds": 0}, {"seconds": 7}, (0, 0)),
        ({"highway": "tertiary", "oneway": -1}, {"highway": "trunk", "maxspeed": 75}, (480, 180)),
        ({"highway": "primary", "access": "private"}, {"highway": "tertiary"}, (720, 720)),
        ({"speed": 0}, {"speed": 1}, (288, 288)),
        ({"type": "Local", "kph": 60}, {"type": "Primary", "kph": 60}, (120, 120)),
        ({"highway": "['tertiary', 'service']"}, {"highway": "tertiary"}, (180, 180)),
        ({"highway": None}, {"highway": "trunk", "other_tags": '"maxspeed"=>"75"'}, (480, 480)),
        ({"fclass": "footway"}, {"fclass": "tertiary"}, (720, 720)),
        (
            {"fclass": "tertiary", "oneway": "T", "maxspeed": 0, "tunnel": "F"},
            {"fclass": "tertiary", "oneway": "B", "maxspeed": 0, "tunnel": "F"},
            (720, 180),
        ),
    ],
)
def test_attributes_give_the_times(direct, around, expected):
    assert there_and_back(layer((direct, [A, B]), (around, AROUND)), A, B) == expected


def test_the_parts_of_a_feature_share_its_time():
    roads = layer(({"minutes": 4}, [A, (0.5, 0)], [(0.5, 0), B]))
    assert there_and_back(roads, A, (0.5, 0)) == (60, 60)


def test_lines_join_at_an_inner_point_and_across_a_small_gap():
    roads = layer(({}, [A, (1, 0), B]), ({}, [(1, 0), (1, 1)]), ({}, [(1, 1.0005), (1, 2.0005)]))
    assert there_and_back(roads, A, (1, 2.0005), unit="km") == (3, 3)


def test_lines_that_do_not_connect_are_reported():
    problem = routed(layer(({}, AROUND), ({}, [(5, 0), (7, 0)])), users=USERS)
    (warning,) = problem.warnings
    assert "20% of its roads do not connect" in warning.message


@pytest.mark.parametrize(("driver", "ending"), [("GPKG", "gpkg"), ("ESRI Shapefile", "shp.zip")])
def test_a_projected_layer_gives_the_same_times(tmp_path, driver, ending):
    geopandas = pytest.importorskip("geopandas")
    roads = layer(({"speed": 60, "oneway": "yes"}, [A, B]), ({"speed": 60, "oneway": "no"}, AROUND))
    path = tmp_path / f"roads.{ending}"
    geopandas.GeoDataFrame.from_features(roads, crs=4326).to_crs(32636).to_file(path, driver=driver)
    lat, lon = zip(position(*A), position(*B), strict=True)
    users = geopandas.GeoDataFrame({"id": ["a", "b"]}, geometry=geopandas.points_from_xy(lon, lat))
    users.set_crs(4326).to_crs(32636).to_file(tmp_path / "users.gpkg")
    problem = routed(path.read_bytes(), users=(tmp_path / "users.gpkg").read_bytes())
    assert travel(problem) == [[0, 2], [8, 0]]


@pytest.mark.parametrize(
    ("properties", "given", "message"),
    [
        ({"speed": "fast"}, {}, "feature 1, column 'speed': 'fast' is not a number"),
        ({"oneway": "maybe"}, {}, "'maybe' is not known"),
        ({"highway": "footway"}, {}, "None of its lines is a road"),
        ({"cost": 3}, {"cost_column": "cost"}, "Call it minutes, seconds"),
        ({}, {"siren_factor": "1.3"}, "no class, speed or time"),
        ({}, {"users": None}, "--users"),
    ],
)
def test_faults_are_named(properties, given, message):
    with pytest.raises(InputError) as caught:
        reading(layer((properties, [A, B])), **{"users": USERS} | given)
    assert message in str(caught.value)
