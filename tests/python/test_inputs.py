"""Each way to give the input means the same on this machine and through the client."""

import json
from dataclasses import fields

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import evenreach
from evenreach import Client, InputError
from evenreach.client import fields as keywords
from evenreach.draft import PARTS
from evenreach.formats import ReadOptions
from evenreach.schemas.form import FORM_FIELDS
from evenreach.schemas.request import RequestSchema
from evenreach.schemas.simulation import SimulationSchema

TIMES = pd.DataFrame([[4, 9], [7, 8], [6, 2]], ["north", "south", "east"], ["Alton", "Brook"])
TOWNS = pd.DataFrame(
    {"name": ["Brook", "Alton"], "lat": [47.0, 47.1], "lon": [9.5, 9.5], "population": [100, 300]}
)


@pytest.fixture(params=["this machine", "the client"])
def ask(request):
    if request.param == "this machine":
        yield evenreach
    else:
        with Client(request.getfixturevalue("service").url) as client:
            yield client


def test_the_keywords_are_the_names_that_the_api_takes():
    assert keywords.RequestFields.__annotations__.keys() == RequestSchema().fields.keys()
    assert keywords.SimulationFields.__annotations__.keys() == SimulationSchema().fields.keys()
    assert keywords.ReadFields.__annotations__.keys() == {f.name for f in fields(ReadOptions)}
    assert keywords.Fields.__annotations__.keys() >= {*FORM_FIELDS, *PARTS}


def test_files_are_read_with_their_options_and_sites_are_found_by_name(ask, tmp_path):
    (TIMES.T * 60).to_csv(path := tmp_path / "times.csv")
    sites = [{"id": id_, "name": f"{id_}, Main St"} for id_ in TIMES.index]
    asked = {"rows": "users", "input_unit": "seconds", "unit": "minutes", "p": 2}
    result = ask.solve(path, sites=sites, users=TOWNS, required=["south, Main St"], **asked)
    assert (result.objective, result.unit, result.centers) == (6, "minutes", ["south", "east"])
    assert "times.csv" in result.reading


def test_a_frame_of_pairs_is_not_taken_for_a_matrix(ask):
    pairs = pd.DataFrame(
        {"from_id": [1, 1, 2, 2], "to_id": [11, 12, 11, 12], "travel_time": [4, 9, 6, 7]}
    )
    result = ask.solve(distances=pairs, p=1)
    assert (result.objective, result.centers) == (7, ["2"])


@pytest.mark.parametrize(
    "given",
    [
        {"distances": TIMES, "users": TOWNS},
        {"distances": TIMES[["Brook", "Alton"]].to_numpy(), "users": TOWNS, "sites": TIMES.index},
        {"distances": TIMES.set_axis([1, 0], axis=1), "users": TOWNS[["population"]]},
        {
            "distances": TIMES.set_axis([7, 3], axis=1),
            "users": TOWNS[["population"]].set_axis([3, 7]),
        },
        {
            "distances": pd.DataFrame(TIMES[["Brook", "Alton"]].to_numpy()),
            "users": TOWNS.sort_values("name"),
            "sites": TIMES.index,
        },
    ],
)
def test_a_population_column_weighs_the_right_users(ask, given):
    assert ask.evaluate(**given, centers=["north"]).summary.mean_disutility == 5.25


def test_a_geodataframe_brings_its_coordinate_system(ask):
    points = gpd.points_from_xy(TOWNS.lon, TOWNS.lat, crs=4326)
    towns = gpd.GeoDataFrame(TOWNS[["name", "population"]], geometry=points).to_crs(3857)
    result = ask.evaluate(users=towns, current={"Alton": 1})
    assert (round(result.objective, 2), result.unit) == (11.12, "km")


def test_targets_by_zone_and_room_at_sites_are_keywords(ask):
    users = [{"id": "Alton", "zone": "urban"}, {"id": "Brook", "zone": "rural"}]
    asked = {"distances": TIMES, "users": users, "target": {"urban": 4, "rural": 8}}
    result = ask.evaluate(**asked, centers={"north": 2}, max_centers=2)
    assert (result.summary.coverage, result.centers, result.warnings) == (0.5, ["north"] * 2, [])


def test_a_question_can_be_based_on_a_result(ask):
    today = ask.evaluate(distances=TIMES, centers=["north"], input_unit="minutes", target=5)
    best = ask.solve(based_on=today, p=1, current="north")
    assert (best.objective, best.unit, best.comparison.before.objective) == (6, "minutes", 9)
    assert ask.solve(based_on=best, p=2, target=None).summary.coverage is None


def test_a_plan_can_be_a_file(ask, tmp_path):
    (plan := tmp_path / "plan.csv").write_text("station,vehicles\nnorth,2\n")
    today = ask.evaluate(TIMES, current=plan)
    assert today.centers == ask.evaluate(based_on=today, centers=str(plan)).centers == ["north"] * 2


def test_calls_are_generated_listed_or_read_from_a_log(ask, tmp_path):
    plan = ask.evaluate(distances=TIMES, input_unit="minutes", centers=["north"])
    generated = ask.simulate(based_on=plan, calls_per_hour=0.5, days=20, scene_minutes=10)
    assert 150 < generated.simulation.calls < 350
    calls = pd.DataFrame({"minute": [0, 600], "user": ["Brook", "Alton"]})
    (log := tmp_path / "log.csv").write_text(
        "time,place\n2024-03-01 08:00,Brook\n2024-03-01 18:00,Alton\n"
    )
    for given in (calls, log):
        assert ask.simulate(based_on=plan, calls=given).simulation.responses == [9, 4]


def test_keywords_ask_a_request_file_another_question(ask, tmp_path):
    request = {"distances": {"matrix": TIMES.to_numpy().tolist()}, "p": 3, "q": [1, 1]}
    (path := tmp_path / "request.json").write_text(json.dumps(request))
    result = ask.solve(str(path), objective="fewest_centers", max_disutility=6, q=None)
    assert result.centers == ["3"]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"required": [0, 0, 1]}, "a value for each site"),
        ({"forbidden": pd.Series([True, False, False])}, "a value for each site"),
        ({"current": np.array([0, 2, 0])}, "a value for each site"),
        ({"current": pd.Series({"1": 2, "2": 3})}, "a dict of counts"),
        ({"weight_column": "people"}, "there is none"),
        ({"nodes": TOWNS}, "roads"),
        ({"distances": "missing.csv"}, "Cannot read"),
        ({"distances": "haversin"}, "haversine"),
        ({"timelimit": 1}, "time_limit"),
        ({"based_on": "0" * 32}, "based_on"),
    ],
)
def test_what_would_be_misread_or_ignored_is_refused(ask, given, words):
    with pytest.raises(InputError, match=words):
        ask.solve({"distances": TIMES.to_numpy(), "p": 1}, **given)


def test_read_gives_plain_json_that_solves(ask, tmp_path):
    TIMES.where(TIMES != 8).to_csv(path := tmp_path / "times.csv")
    request = evenreach.read(path, users=TOWNS)
    assert "3 sites" in request.reading
    assert json.loads(json.dumps(request, allow_nan=False)) == request
    assert ask.solve(request, p=1).objective == 6
