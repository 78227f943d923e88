import csv
import io
import json

import pytest

from evenreach.errors import InputError
from evenreach.reports.users import csv_report, geojson_report
from evenreach.results.build import evaluate
from evenreach.schemas.request import load_request
from tests.common.reports import studies

SITES = [{"id": "n", "name": "Žilina", "lat": 49.2, "lon": 18.7}, {"id": "s", "lat": 49, "lon": 19}]
USERS = [{"id": "007", "weight": 1200, "lat": 49.3, "lon": -18.6}, {"id": "b"}]


def scored(sites=SITES, users=USERS, centers=(0, 1)):
    matrix = {"matrix": [[4, 9], [7.5, None]] if len(centers) == 1 else [[4, 9], [7.5, 2]]}
    q = [1, 0.2][: len(centers)]
    document = {"sites": sites, "users": users, "distances": matrix, "p": 2, "q": q}
    problem = load_request(document).problem
    return problem, evaluate(problem, centers)


def table(report, delimiter=","):
    return list(csv.reader(io.StringIO(report.decode("utf-8-sig")), delimiter=delimiter))


def test_csv_has_a_row_for_each_user():
    report = csv_report(*scored())
    assert report.startswith(b"\xef\xbb\xbf")
    assert [",".join(row) for row in table(report)] == [
        "id,name,lon,lat,weight,disutility,"
        "center_1,center_1_name,distance_1,center_2,center_2_name,distance_2",
        "007,,-18.6,49.3,1200,5.5,n,Žilina,4,s,,7.5",
        "b,,,,1,3.8,s,,2,n,Žilina,9",
    ]


def test_csv_leaves_the_cells_of_an_unserved_user_empty():
    assert table(csv_report(*scored(centers=(1,))))[2] == ["b", "", "", "", "1", "", "", "", ""]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1", "a;=1", "a\n=1"])
@pytest.mark.parametrize("delimiter", [",", ";"])
def test_no_cell_of_the_csv_is_a_formula(text, delimiter):
    sites = [{"id": text, "name": text}, {"id": "s"}]
    rows = table(csv_report(*scored(sites, sites)), delimiter)
    assert len(rows) == 3
    assert not any(cell.strip().startswith(tuple("=+-@")) for row in rows for cell in row)


def test_geojson_has_lines_users_and_centers():
    features = json.loads(geojson_report(*scored()))["features"]
    kinds = [feature["properties"]["kind"] for feature in features]
    assert kinds == ["assignment"] * 2 + ["user"] * 2 + ["center"] * 2
    assert features[1]["geometry"] == {
        "type": "LineString",
        "coordinates": [[19, 49], [-18.6, 49.3]],
    }
    assert features[1]["properties"] == {
        "kind": "assignment",
        "user": "007",
        "center": "s",
        "rank": 2,
        "distance": 7.5,
    }
    assert features[2]["properties"]["disutility"] == 5.5
    assert features[3]["geometry"] is None
    assert features[4]["properties"]["weight_served_first"] == 1200


def test_geojson_needs_coordinates():
    bare = [{"id": "a"}, {"id": "b"}]
    with pytest.raises(InputError, match="needs coordinates"):
        geojson_report(*scored(bare, bare))


def test_units_targets_and_zones_come_after_the_columns_that_every_study_has():
    study = studies.scored()
    header, alton, _, cove = table(csv_report(study.problem, study.result))
    assert header[-5:] == ["distance_1", "zone", "target", "coverage", "unit"]
    assert (alton[-4:], cove[-4:]) == (["town", "8", "0", "minutes"], ["", "15", "1", "minutes"])
    layer = json.loads(geojson_report(study.problem, study.result))
    user = layer["features"][3]["properties"]
    assert (layer["unit"], user["zone"], user["target"], user["coverage"]) == (
        "minutes",
        "town",
        8,
        0,
    )
