import json
from pathlib import Path

import openpyxl
import pytest

SITES = [{"id": "007", "name": "Dolný Kubín"}, {"id": "b", "name": "Čadca"}, {"id": "c, 2"}]
MATRIX = {"distances": {"matrix": [[1], [2], [3]]}}


def evaluate(run, content, option="--centers", *more, sites=SITES):
    Path("problem.json").write_text(json.dumps(MATRIX | {"sites": sites}))
    Path("list.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    return run("evaluate", "problem.json", option, "list.txt", "--json", *more)


@pytest.mark.parametrize(
    "content",
    [
        "007\nb\n007\n",
        "007,2\nb,1\n",
        "007,b,007",
        "007,Dolný Kubín,2\nb,Čadca,1\n",
        ",Ambulances,Built,Name,Site ID\n,2,1999,x,007\n,1,2004,y,b\n",
        'site,centers\r\n007,2.0\r\n\r\nb,1\r\n"c, 2",0\r\n',
        "Name\nDolný Kubín\n dolny kubin \nČADCA\n",
        "Dolný Kubín 2\nČadca 1\n",
        "Ambulances today;\nObec;Počet\nDolný Kubín;2\nČadca;1\n".encode("cp1250"),
        "id\tcount\n007\t2\nb\t1\n".encode("utf-16"),
        "\ufeff3\r\n2\r\n1\r\n0\r\n",
        "3\n2 1 0\n",
        '{"centers": ["007", "007", "b"], "final": true}',
    ],
)
def test_a_plan_is_read_however_it_was_written_down(run, content):
    ran = evaluate(run, content)
    assert "Read 3 centers at 2 sites from 'list.txt'" in ran.err
    assert ran.json["centers"] == ["007", "007", "b"]


def test_a_plan_is_read_from_a_workbook(run):
    book = openpyxl.Workbook()
    for row in (["Station", "Vehicles"], ["Čadca", 2]):
        book.active.append(row)
    book.save("plan.xlsx")
    assert evaluate(run, Path("plan.xlsx").read_bytes()).json["centers"] == ["b", "b"]


@pytest.mark.parametrize(
    ("option", "content", "warning"),
    [
        ("--required", '"c, 2"\n', "no center at the required 'c, 2'"),
        ("--forbidden", "3\n0\n1\n0\n", "more centers than allowed at 'b'"),
        ("--max-centers", "007,2\n", None),
    ],
)
def test_the_other_lists_come_from_files_too(run, option, content, warning):
    plan = "b" if warning else "007=2"
    warnings = evaluate(run, content, option, "--centers", plan).json["warnings"]
    assert [each["message"] for each in warnings] == [f"The plan has {warning}."] * bool(warning)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "names no site"),
        ("site,centers\n1,0\n", "names no site"),
        ("1\n9\n2\n", "line 2: No site has the id or name '9'"),
        ("x\n1\n2\n", "line 1: No site has the id or name 'x'"),
        ("1,2\n2,many\n", "line 2: Give a number of centers"),
        ("1,2\nx,\n3,1\n", "line 2: No site"),
        ("1,2,3\n2,1,1\n", "Call the one to read `centers`"),
        ("site,centers\n1,2\n2,\n", "line 3: Give a number of centers"),
        ("1,two\n2,one\n", "line 1: Write a site and its number"),
        ("4\n0\n1\n0\n2\n", "lists 4 sites, but the problem has 3"),
        ("1\n1\n2\n", "could be ids, or a count for each site"),
        ('{"centers": 3}', "Give a result of Evenreach"),
    ],
)
def test_a_list_that_could_be_misread_is_refused(run, content, words):
    ran = evaluate(run, content, sites=None)
    assert ran.code == 2
    assert words in ran.err


def test_a_fleet_list_has_a_row_for_each_vehicle(run):
    ran = evaluate(run, "Ambulance,Base\n0,b\n1,007\n2,b\n")
    assert "Read 3 centers at 2 sites" in ran.err
    assert sorted(ran.json["centers"]) == ["007", "b", "b"]
