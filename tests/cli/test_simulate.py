import re
import shlex
from pathlib import Path

import pytest

from tests.extracts import valley

ROOT = Path(__file__).parents[2]
TIMES = "place,Mill,Quay,Hill,Farm\nMill,0,4,9,20\nQuay,4,0,5,16\nHill,9,5,0,11\nFarm,20,16,11,0\n"
REGION = ["times.csv", "--input-unit", "minutes", "--target", 8]
LOAD = ["--calls-per-hour", 2, "--scene-minutes", 30, "--days", 100]


@pytest.fixture(autouse=True)
def region(run):
    Path("times.csv").write_text(TIMES)


@pytest.fixture(params=["local", "service"])
def where(request):
    return ["--url", request.getfixturevalue("service").url] if request.param == "service" else []


def test_a_log_is_replayed_with_hospitals_from_a_file(run, where):
    Path("log.csv").write_text(
        "Received,Place,Scene minutes,Handover minutes\n"
        "13/1/2024 9:00,Hill,10,5\n13/1/2024 9:20,Farm,10,\n"
    )
    Path("hospitals.csv").write_text("Hospital\nQuay\n")
    Path("bases.csv").write_text("id\nMill\n")
    files = ["--calls", "log.csv", "--hospitals", "hospitals.csv", "--sites", "bases.csv"]
    ran = run("simulate", *REGION, *files, "--centers", "Mill", "--json", *where)
    assert ran.code == 0, ran.err
    assert ran.json["simulation"]["responses"] == [9, (9 + 10 + 5 + 5 - 20) + 16]
    assert "Read 2 calls from 'log.csv'" in ran.err


def test_a_map_gives_the_times_between_users(run, where):
    Path("valley.osm").write_bytes(valley().xml())
    Path("log.csv").write_text("minute,place,scene,handover\n0,Top,10,5\n1,Alp,10,\n")
    load = ["--calls", "log.csv", "--hospitals", "Ford", "--centers", "Mill"]
    ran = run("simulate", "valley.osm", *load, "--json", *where)
    assert ran.code == 0, ran.err
    assert ran.json["simulation"]["responses"] == pytest.approx([6, 6 + 10 + 10 + 5 - 1 + 8], 0.01)


def test_the_plan_is_shown_beside_todays(run):
    plans = ["--centers", "Mill,Hill,Farm", "--current", "Mill=3"]
    ran = run("simulate", *REGION, *LOAD, *plans, "-o", "report.html")
    assert "Today This plan" in ran.lines
    assert re.search(r"Mean response(\s+[\d.]+ min \([\d.]+ to [\d.]+\)){2}", ran.out)
    assert re.search(r"the mean response is [\d.]+ min \(.*\) lower and .* higher", ran.lines[-1])
    assert Path("report.html").stat().st_size


def test_an_overload_is_named_and_has_no_mean(run):
    ran = run("simulate", *REGION, *LOAD, "--centers", "Mill")
    assert "Mean response overloaded" in ran.lines
    assert ran.lines[-1].startswith("The plan is overloaded")


def test_calibrate_solves_with_the_q_of_the_round_before_until_the_plan_settles(run, where):
    """A far farm needs a second vehicle only once it is known that vehicles are busy."""
    Path("times.csv").write_text(TIMES.replace("20", "60").replace("16", "56").replace("11", "51"))
    question = ["-p", 4, "--busy-fraction", 0.01, "-r", 2, "--max-centers", 3]
    ran = run("calibrate", *REGION, *LOAD, *question, "--json", *where)
    assert ran.code == 0, ran.err
    first, second, *_ = rounds = ran.json["rounds"]
    assert (first["q"], second["q"]) == (None, first["simulation"]["q"])
    assert ran.json["ending"] == "settled"
    assert first["centers"] != rounds[-2]["centers"] == rounds[-1]["centers"]
    q = ",".join(map(str, second["q"]))
    alone = run("solve", *REGION, "-p", 4, "-q", q, *question[-2:], "--json")
    assert alone.json["objective"] == second["objective"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [(["-p", 1], "no q can be learnt"), (["-p", 3, "--rounds", 1], "had not settled")],
)
def test_calibrate_says_why_it_ended(run, flags, words):
    assert words in run("calibrate", *REGION, *LOAD, *flags).out


def test_calibrate_refuses_a_faulty_load_before_it_solves(run):
    ran = run("calibrate", *REGION, "-p", 2)
    assert ran.code == 2
    assert "calls_per_hour" in ran.err
    assert "Round 1" not in ran.err


def test_the_first_command_of_the_docs_runs(run):
    Path("examples").symlink_to(ROOT / "examples")
    page = (ROOT / "docs" / "simulation.md").read_text(encoding="utf-8").replace("\\\n", " ")
    ran = run(*shlex.split(re.search(r"evenreach (simulate .*)", page)[1]))
    assert ran.code == 0, ran.err
    assert "Mean response:" in ran.out
