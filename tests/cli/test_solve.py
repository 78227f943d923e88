import csv
import json
from pathlib import Path

import pytest

from evenreach import example_document
from tests.common.client.cases import SMALL, endless


@pytest.fixture(params=["local", "service"])
def where(request):
    return ["--url", request.getfixturevalue("service").url] if request.param == "service" else []


def save(name, document):
    Path(name).write_text(json.dumps(document))
    return name


def test_the_answer_is_on_standard_output_and_the_rest_beside_it(run, where):
    ran = run("solve", "small.json", *where)
    assert ran.code == 0
    assert "Alton 5.2 north (4), east (6)" in ran.lines
    assert "Worst served: Alton, at 5.2." in ran.lines
    assert "Proven optimal. No plan with 2 centers does better." in ran.lines
    assert "small.json" in ran.err
    assert "Problem: 3 sites, 2 users, p = 2, q = [1, 0.2], minmax." in ran.err
    assert "lower bound 5.2  best plan 5.2  gap 0 %" in ran.err


def test_a_plain_matrix_takes_its_question_from_flags(run, where):
    Path("plain.txt").write_text("3\n2\n4\n9\n7\n8\n6\n2\n")
    flags = ["-p", 2, "-q", "1,0.5", "--forbidden", 3, "--method", "RA_BG", "--no-accelerate"]
    result = run("solve", "plain.txt", *flags, "--json", *where).json
    assert (result["outcome"], result["method"]) == ("optimal", "ra_bg")
    assert (result["objective"], result["centers"]) == (8 + 0.5 * 9, ["1", "2"])


def test_a_range_of_p_gives_a_table(run, where):
    ran = run("solve", "small.json", "-q", 1, "-p", "1:3", "-o", "table.csv", *where)
    assert [line.split()[:3] for line in ran.lines if line.endswith("optimal")] == [
        ["1", "6", "-"],
        ["2", "4", "2"],
        ["3", "4", "0"],
    ]
    rows = csv.DictReader(Path("table.csv").read_text().splitlines())
    assert [(row["p"], float(row["objective"])) for row in rows] == [("1", 6), ("2", 4), ("3", 4)]
    listed = run("solve", "small.json", "-p", "2:4:2", "--json", *where).json
    assert [(each["p"], each["objective"]) for each in listed] == [(2, 5.2), (4, 5.2)]


def test_evaluate_scores_todays_plan_or_another(run, where):
    today = ["small.json", "--current", "north=2", *where]
    assert run("evaluate", *today, "--json").json["objective"] == 10.8
    lines = run("evaluate", *today, "--centers", "north", "--centers", "east").lines
    assert {"Worst disutility 10.8 5.2", "north east"} <= set(lines)
    assert not any("optimal" in line for line in lines)


def test_an_impossible_question_exits_3_and_names_the_users(run, where):
    ran = run("solve", "small.json", "--objective=fewest_centers", "--max-disutility=4", *where)
    assert ran.code == 3
    assert "Alton 5.2" in ran.lines
    assert any(line.startswith("Infeasible. ") for line in ran.lines)


def test_running_out_of_time_claims_no_proof(run):
    ran = run("solve", save("hard.json", endless()), "--time-limit", 1.5, "--threads", 1)
    assert ran.code == 0
    assert "Not proven: time ran out." in ran.out
    assert "optimal" not in ran.out


def test_reports_are_written_by_their_ending(run):
    towns = save("towns.json", example_document() | {"p": 1, "q": [1]})
    result = run("solve", towns, "--json", "-o", "a.CSV", "-o", "a.geojson", "-o", "a.json").json
    assert json.loads(Path("a.json").read_bytes()) == result
    assert json.loads(Path("a.geojson").read_bytes())["type"] == "FeatureCollection"
    assert len(Path("a.CSV").read_bytes().splitlines()) == 1 + len(result["users"])
    assert run("evaluate", towns, "--centers", "a.json", "--json").json["users"] == result["users"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.json"], "No such file"),
        (["."], "Is a directory"),
        (["small.json", "-p", "1"], "Raise p or shorten q"),
        (["small.json", "-p", "1:3"], "Raise p or shorten q"),
        (["small.json", "-p", "4:2"], "20:40"),
        (["small.json", "-p", "1:5000"], "Add a step"),
        (["small.json", "--required", "nort"], "Did you mean 'north'?"),
        (["small.json", "--current", "today.csv"], "No such file"),
        (["small.json", "--rows", "towns"], "sites, users"),
        (["small.json", "-o", "plan.xls"], ".csv, .geojson"),
        (["small.json", "-o", "nowhere/plan.csv"], "folder that exists"),
        (["small.json", "-o", "./small.json"], "also an input"),
        (["small.json", "-o", "plan.geojson"], "coordinates"),
        (["small.json", "--url", "nowhere"], "such as http://"),
    ],
)
def test_bad_input_exits_2_before_anything_is_solved(run, arguments, words):
    ran = run("solve", *arguments)
    assert (ran.code, ran.out) == (2, "")
    assert words in ran.err
    assert "best plan" not in ran.err


def test_the_limits_are_settings_but_ones_own_time_is_free(run, monkeypatch):
    assert run("solve", "small.json", "--time-limit", 100_000).code == 0
    monkeypatch.setenv("EVENREACH_MAX_CELLS", "5")
    assert "EVENREACH_MAX_CELLS" in run("solve", "small.json").err


def test_names_stay_text(run):
    name = "[bold]x[/] :smile: \x1b[2J\n\u202e"
    users = [{"id": "a", "name": name}, {"id": "b"}]
    ran = run("solve", save("odd.json", SMALL | {"users": users}))
    assert r"Worst served: [bold]x[/] :smile: \x1b[2J\n\u202e, at 5.2." in ran.lines
    assert "\x1b" not in ran.out + ran.err


# The city is 2 minutes from its own station and the farm 20; halfway, both are 11 minutes away.
CITY_OR_FARM = {
    "sites": [{"id": "city"}, {"id": "halfway"}],
    "users": [{"id": "city", "weight": 9, "zone": "urban"}, {"id": "farm", "zone": "rural"}],
    "distances": {"matrix": [[120, 1200], [660, 660]], "unit": "seconds"},
    "unit": "minutes",
    "p": 1,
}


def test_figures_carry_their_unit_and_coverage_comes_by_zone(run, where):
    flags = ["--target", "urban=8,rural=15", "--delay", 0.5, "--current", "city"]
    lines = run("solve", save("two.json", CITY_OR_FARM), *flags, *where).lines
    assert "Worst served: city, farm, at 11.5 min. Coverage within the targets: 10.0 %." in lines
    assert "rural 1 0 % 100 % 11.5 min 11.5 min" in lines


def test_a_range_of_caps_shows_what_fairness_costs(run, where):
    asked = [save("two.json", CITY_OR_FARM), "--objective=max_coverage", "--target=9", *where]
    ran = run("solve", *asked, "--max-disutility", "10:20:5", "-o", "table.csv")
    assert ran.code == 0
    assert {
        "10 min - - - infeasible",
        "15 min 11.0 min 11.0 min 0 % optimal",
        "20 min 20.0 min 3.8 min 90.0 % optimal",
    } <= set(ran.lines)
    rows = csv.DictReader(Path("table.csv").read_text().splitlines())
    assert [row["coverage"] for row in rows] == ["", "0.0", "0.9"]
    listed = run("solve", *asked, "--max-disutility", "auto", "--json").json
    ends = [(each["max_disutility"], each["objective"]) for each in (listed[0], listed[-1])]
    assert ends == [(11, 0), (20, 0.9)]
    busy = run("solve", *asked, "--busy-fraction", "0.5", "--max-disutility", "auto", "--json").json
    assert [(each["max_disutility"], each["objective"]) for each in busy][-1] == (10, 0.45)


def test_a_question_can_be_based_on_an_earlier_job(run, service):
    where = ["--url", service.url]
    job = run("submit", save("two.json", CITY_OR_FARM), *where).out.strip()

    solved = run("solve", "--based-on", job, "--forbidden", "halfway", *where)
    run("evaluate", "--based-on", job, "--centers", "halfway", "-o", "plan.csv", *where)

    assert "Worst served: farm, at 20.0 min." in solved.lines
    rows = csv.DictReader(Path("plan.csv").read_text("utf-8-sig").splitlines())
    assert [float(row["disutility"]) for row in rows] == [11, 11]
    assert "--url" in run("solve", "--based-on", job).err
