import json

import pytest

from evenreach.errors import InputError
from evenreach.formats import ReadOptions
from tests.common.formats.files import (
    MATRIX,
    answered,
    ids,
    read,
    refusal,
    survey,
    travel,
    warned,
    workbook,
)

TOWNS = (
    "code,town,lat,lon,Total persons\nza,Žilina,49.22,18.74,81000\nmt,Martin,49.07,18.92,53000\n"
)


def roles(found):
    return {column.name: column.role for column in found.columns}


def test_each_column_has_its_role():
    found = survey(TOWNS)
    (file,) = found.files
    assert (found.ready, file.kind, found.site_count, found.unit) == (True, "places", 2, "km")
    assert list(roles(file).values()) == ["id", "name", "lat", "lon", None]
    assert file.unused == ["Total persons"]
    assert file.rows[1] == ["mt", "Martin", "49.07", "18.92", "53000"]
    assert found.users[0] == {"id": "za", "name": "Žilina", "lat": 49.22, "lon": 18.74}


def test_the_roles_in_a_matrix_and_in_a_long_table():
    assert roles(survey(MATRIX).files[0]) == {"": "id", "a": "distance", "b": "distance"}
    found = survey("from_id,to_id,travel_time,mode\nn,a,4,car\nn,b,5,car\n").files[0]
    assert (found.kind, found.unused) == ("long", ["mode"])
    assert list(roles(found).values()) == ["origin", "destination", "cost", None]


def test_numbers_left_unused_are_warned_of_while_all_weights_are_one():
    assert "--weight-column 'Total persons'" in warned(TOWNS)["unused_numbers"].message
    assert not warned(TOWNS, weight_column="Total persons")
    assert not warned(TOWNS, weight_column="none")
    assert not warned(TOWNS.replace("Total persons", "postcode"))


def test_every_question_comes_at_once():
    text = ",a,b,c\nn,4,-1,0\ns,7,-1,0\n"
    found = survey(text, sites="id\nn\ns\nw\n")
    assert [question.answers[0].fields for question in found.questions] == [
        {"no_route": "-1"},
        {"drop_unmatched": "true"},
        {"drop_unreachable": "true"},
    ]
    assert not found.ready
    assert [warning.code for warning in found.warnings] == ["zero_distances"]
    assert len(refusal(text, sites="id\nn\ns\nw\n").splitlines()) == 3
    assert survey(text, sites="id\nn\ns\nw\n", **answered(text, sites="id\nn\ns\nw\n")).ready


def test_the_other_files_are_shown_beside_one_that_cannot_be_read():
    found = survey(",a\nn,soon\n", users=TOWNS, sites="id,lat,lon\nn,99,1\n")
    assert [question.part for question in found.questions] == ["distances", "sites"]
    assert roles(found.files[-1])["lat"] == "lat"


def test_every_role_can_be_corrected():
    text = "k,t,n,e,w,g,z,c,m,d,name\n7,Alton,49.2,18.7,5,8,urban,1,2,1.5,x\n"
    text += "9,Bury,49.3,18.8,6,15,rural,0,1,0,y\n"
    named = "id=k,name=t,lat=n,lon=e,weight=w,target=g,zone=z,current=c,max_centers=m,delay=d"
    problem = read(text, columns=named)
    user, site = problem.users[0], problem.sites[0]
    assert (user.id, user.name, user.lat, user.lon) == ("7", "Alton", 49.2, 18.7)
    assert (user.weight, user.target, user.zone) == (5, 8, "urban")
    assert (site.current, site.max_centers, site.delay) == (1, 2, 1.5)


def test_each_file_has_its_own_roles_and_a_role_can_be_taken_away():
    sites, stated = (
        "name,y1,x1,vehicles\nHQ,49.1,18.8,2\n",
        {"lat": "y1", "lon": "x1", "current": "none"},
    )
    problem = read(
        users=TOWNS, sites=sites, sites_columns=json.dumps(stated), users_columns="id=none"
    )
    assert (problem.sites[0].lat, problem.sites[0].current) == (49.1, 0)
    assert ids(problem.users) == ["1", "2"]
    assert "no column 'y2'" in refusal(users=TOWNS, sites=sites, sites_columns="lat=y2,lon=x1")


@pytest.mark.parametrize("text", ["lat", "height=a", '{"lat": 3}'])
def test_malformed_roles(text):
    with pytest.raises(InputError, match="columns"):
        ReadOptions(columns=text)


def test_targets_and_zones_are_taken_where_plain_and_delays_only_when_named():
    text = "id,x,y,target,zone,delay\na,0,0,8,urban,2\nb,3,4,15,rural,1\n"
    problem = read(text)
    assert [(user.target, user.zone) for user in problem.users] == [(8, "urban"), (15, "rural")]
    assert not problem.delays.any()
    assert read(text, delay_column="delay").delays.tolist() == [2, 1]
    assert read(text, target_column="none", zone_column="none").users[0].zone is None
    assert "no column 'goal'" in refusal(text, target_column="goal")


@pytest.mark.parametrize("cell", ["", "soon", "0", "-3"])
def test_a_column_that_is_only_called_target_refuses_nothing(cell):
    text = f"id,x,y,target\na,0,0,8\nb,3,4,{cell}\n"
    assert read(text).targets is None
    assert "unused_column" in warned(text)


def test_a_column_called_zone_can_be_the_ids():
    users = read("zone,x,y\nnorth,0,0\nsouth,3,4\n").users
    assert [(user.id, user.zone) for user in users] == [("north", None), ("south", None)]


def test_a_workbook_of_places_and_stations():
    places = [
        ["name", "latitude", "longitude", "population"],
        ["A", 49.2, 18.7, 9],
        ["B", 49, 19, 4],
    ]
    stations = [["name", "latitude", "longitude", "vehicles today"], ["HQ", 49.1, 18.8, 2]]
    problem = read(workbook(**{"Read me": [["Fill in"]], "Places": places, "Stations": stations}))
    assert (ids(problem.users), problem.current.tolist()) == (["A", "B"], [2])
    assert ids(read(workbook(Places=places, Stations=stations[:1])).sites) == ["A", "B"]


def test_ids_that_differ_only_in_case():
    text = "origin,destination,km\nSever,a,4\nSEVER,b,5\nJuh,a,6\nJuh,b,2\n"
    assert "'Sever', 'SEVER' differ only in case" in refusal(text)
    assert travel(read(text, ignore_case=True)) == [[4, 5], [6, 2]]
    assert len(read(text, ignore_case=False).sites) == 3


def test_sites_that_the_file_does_not_list_can_stay_as_forbidden():
    problem = read(MATRIX, sites="id\nsouth\neast\n", other_sites="forbid")
    assert answered(MATRIX, sites="id\nsouth\neast\n") == {"other_sites": "forbid"}
    assert [site.status for site in problem.sites] == ["forbidden", "candidate", "candidate"]
    assert ids(read(MATRIX, sites="id\nsouth\neast\n", other_sites="drop").sites) == [
        "south",
        "east",
    ]


def test_one_column_of_codes_under_a_heading():
    text = ",1391,1393\n1391,0,4\n1393,5,0\n"
    assert ids(read(text, sites="Base Locations\n1393\n1391\n").sites) == ["1391", "1393"]


def test_small_negative_distances_can_be_zero():
    text = ",a,b\nn,-0.2,9\ns,7,2\n"
    assert answered(text) == {"negative_as_zero": True}
    assert travel(read(text, negative_as_zero=True))[0] == [0, 9]


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"PAR1\x15\x04", "a Parquet file"),
        (b"\x93NUMPY\x01\x00", "a NumPy array"),
        (bytes(range(1, 200)), "binary data"),
        ("<!DOCTYPE html>\n<html lang='en'><body>1,2</body></html>", "a web page"),
        ('<?xml version="1.0"?><gpx version="1.1"></gpx>', "a GPX file"),
        ("<stations><s>1</s></stations>", "XML that begins with <stations>"),
        ({"type": "Topology", "arcs": []}, "TopoJSON"),
        ({"features": [{"attributes": {"a": 1}, "geometry": {"x": 1, "y": 2}}]}, "Esri JSON"),
        ({"stations": [1, 2]}, "JSON with the keys 'stations'"),
        ({"code": "Ok", "routes": [{"duration": 5}]}, "a router's answer for one route"),
        ([{"lat": 1, "lon": 2}], "a JSON list of objects"),
    ],
)
@pytest.mark.parametrize("part", ["distances", "users"])
def test_other_files_are_named(content, kind, part):
    message = refusal(**{part: content})
    assert kind in message
    assert "Evenreach reads" in message


def test_a_large_set_of_places_is_sampled_for_the_map():
    found = survey("x,y\n" + "".join(f"{n},{n % 7}\n" for n in range(6000)))
    assert (found.user_count, len(found.users), found.users[-1]["x"]) == (6000, 5000, 5999)
