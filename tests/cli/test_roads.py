"""Map extracts on the command line, and `evenreach matrix`."""

import json
from pathlib import Path

from tests.extracts import valley


def test_an_extract_alone_gives_a_plan_in_minutes(run):
    Path("valley.osm.pbf").write_bytes(valley().pbf())
    ran = run("solve", "valley.osm.pbf", "-p", 1)
    assert ran.code == 0
    assert "Top, at 6.0 min" in ran.out
    assert "'Alp' (2.0 km)" in " ".join(ran.lines)
    assert "© OpenStreetMap contributors" in " ".join(ran.err.split())


def test_the_matrix_of_an_extract_can_be_solved_again(run):
    Path("valley.osm").write_bytes(valley().xml())
    ran = run("matrix", "valley.osm", "--stations", "ambulance", "--output", "times.csv")
    lines = Path("times.csv").read_text().splitlines()
    assert (lines[0], lines[2], lines[5]) == ("site,n1,n2,n3,n4", "n2,4,0,6,4", "n5,1,3,9,7")
    assert "'Alp' (2.0 km)" in " ".join(ran.err.split())
    assert run("solve", "times.csv", "-p", 1, "--json").json["centers"] == ["n2"]


def test_a_matrix_leaves_no_route_empty_and_writes_no_formula(run):
    request = {
        "sites": [{"id": "=a"}],
        "users": [{"id": "x,y"}, {"id": "cut off"}],
        "distances": {"matrix": [[90, None]], "unit": "seconds"},
        "objective": "fewest_centers",
    }
    Path("request.json").write_text(json.dumps(request))
    assert (
        run("matrix", "request.json", "--unit", "minutes").out == 'site,"x,y",cut off\n\'=a,1.5,\n'
    )


def test_a_matrix_needs_no_weights(run):
    Path("towns.csv").write_text("id,x,y,population\na,0,0,120\nb,300,400,\n")
    assert run("matrix", "--users", "towns.csv").out == "site,a,b\na,0,500\nb,500,0\n"
    Path("times.csv").write_text(",a,b\nnorth,4,9\nsouth,7,1\ndemand,100,200\n")
    assert "'demand' does not look like a place" in run("matrix", "times.csv").err


def test_a_matrix_never_overwrites_its_input(run):
    Path("places.csv").write_text("id,lat,lon\na,49,18\n")
    ran = run("matrix", "places.csv", "-o", "places.csv")
    assert (ran.code, "also an input" in ran.err) == (2, True)


def test_the_matrix_of_a_request_mentions_no_option_that_was_not_given(run):
    ran = run("matrix", "small.json")
    assert ran.code == 0
    assert "does not apply" not in ran.err
