from pathlib import Path


def test_it_shows_the_roles_and_what_is_unused(run):
    Path("towns.csv").write_text(
        "name,lat,lon,Total persons\n[red]A,49.2,18.7,90\nB,49.1,18.9,50\n"
    )
    ran = run("read", "towns.csv")
    assert ran.code == 0
    assert {"(name) (lat) (lon) (unused)", "[red]A 49.2 18.7 90", "Unused: Total persons."} <= set(
        ran.lines
    )
    assert "Warning: 'towns.csv': The weights are all 1" in ran.out


def test_it_asks_everything_at_once_with_flags_that_work(run):
    Path("times.csv").write_text(",a,b\nn,4,-1\ns,7,-1\n")
    ran = run("read", "times.csv")
    assert ran.code == 2
    assert {"It means no route: --no-route -1", "They can be left out: --drop-unreachable"} <= set(
        ran.lines
    )
    ran = run("read", "times.csv", "--no-route", "-1", "--drop-unreachable", "--json")
    assert (ran.code, ran.json["ready"], ran.json["user_count"]) == (0, True, 1)


def test_a_file_that_is_no_table_is_shown_as_one(run):
    Path("table.json").write_text('{"code": "Ok", "durations": [[0, 12.5], [7, 0]]}')
    assert "1 0 12.5" in run("read", "table.json").lines
