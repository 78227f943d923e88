import pickle

import msgspec
import openpyxl
import pytest

import evenreach
from evenreach import Client, EvenreachError, InputError, Result
from tests.common.reports.studies import VALLEY, text_of


@pytest.fixture(scope="module", params=["this machine", "a job", "no job"])
def result(request):
    if request.param == "this machine":
        return evenreach.solve(VALLEY, objective="max_coverage")
    # The client is closed by the time that the result is used.
    with Client(request.getfixturevalue("service").url) as client:
        if request.param == "no job":
            return client.evaluate(VALLEY, centers=["q", "t"])
        result = client.solve(VALLEY, objective="max_coverage")
        assert client.result(result.job_id) == result
        return result


def test_frames_have_the_places_beside_their_figures(result):
    users = result.users_frame().set_index("id")
    assert list(users.columns) == [
        *("name", "lat", "lon", "zone", "weight", "disutility"),
        *("target", "coverage", "disutility_today", "center_1", "distance_1"),
    ]
    assert users.loc["c", ["weight", "center_1", "target", "coverage"]].tolist() == [
        600,
        "q",
        15,
        1,
    ]
    centers = result.centers_frame()
    assert centers[["id", "lat", "count", "count_today"]].to_numpy().tolist() == [
        ["q", 47.1, 1, 0],
        ["t", 47.2, 1, 1],
    ]


def test_the_ending_chooses_the_report(result, tmp_path):
    for name in ("plan.HTML", "plan.xlsx", "plan.csv", "plan.geojson", "plan.json"):
        result.save(tmp_path / name)
    assert "Mill|Quay|1" in text_of((tmp_path / "plan.HTML").read_text())
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"]["B1"].value == "The valley"
    assert msgspec.json.decode((tmp_path / "plan.json").read_bytes(), type=Result) == result
    with pytest.raises(InputError, match=r"\.html"):
        result.save(tmp_path / "plan.pdf")


def test_a_notebook_gets_the_answer_and_the_map_and_no_style_of_its_own_changes(result):
    shown = result._repr_html_()
    assert ('<svg class="map"' in shown, "With 2 vehicles" in shown) == (True, True)
    assert ("<body" in shown, "body {" in shown) == (False, False)


def test_a_result_is_still_only_its_fields(result, tmp_path):
    assert tuple(msgspec.to_builtins(result)) == Result.__struct_fields__
    copied = pickle.loads(pickle.dumps(result))
    assert (copied, copied.job_id, copied._repr_html_()) == (result, None, None)
    assert copied.users_frame().disutility.tolist() == result.users_frame().disutility.tolist()
    with pytest.raises(EvenreachError, match="needs the question"):
        copied.save(tmp_path / "plan.html")


def test_a_result_without_a_plan_has_empty_frames():
    result = evenreach.solve(VALLEY, objective="minsum", max_disutility=1)
    assert (result.outcome, len(result.users_frame()), len(result.centers_frame())) == (
        "infeasible",
        0,
        0,
    )
