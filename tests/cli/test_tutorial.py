"""The tutorial's commands, on its own places and on a straight road that joins them."""

import csv
import re
import shlex
from pathlib import Path

from tests.extracts import KM_PER_DEGREE, Extract

PAGE = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text(encoding="utf-8")


def test_the_tutorials_commands_lead_to_a_report(run):
    table = re.search(r"```csv\n(.*?)```", PAGE, re.DOTALL)[1]
    places = sorted(csv.DictReader(table.splitlines()), key=lambda place: place["lat"])
    points = [
        ((float(place["lon"]) - 30) * KM_PER_DEGREE, (float(place["lat"]) - 0.1) * KM_PER_DEGREE)
        for place in places
    ]
    Path("places.csv").write_text(table)
    Path("liechtenstein.osm.pbf").write_bytes(Extract().road(*points).pbf())
    commands = re.findall(r"^\$ evenreach (.*)", PAGE.replace("\\\n", " "), re.MULTILINE)

    runs = [run(*shlex.split(command)) for command in commands]

    assert [ran.code for ran in runs] == [0] * 5, [ran.err for ran in runs]
    assert all(" min" in ran.out and "Warning: The target" not in ran.out for ran in runs[1:])
    assert "Proven optimal." in runs[2].out
    for report in ("plan.html", "report.html"):
        assert "OpenStreetMap" in Path(report).read_text("utf-8")
    assert Path("report.xlsx").read_bytes().startswith(b"PK")
