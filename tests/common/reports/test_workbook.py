import pytest

from evenreach.reports import workbook as writer
from tests.common.reports.studies import VALLEY, scored, solved, workbook


def test_the_sheets_are_the_reports_sections_and_figures_are_numbers():
    book = workbook(scored())
    assert book.sheetnames == [
        *("Summary", "Today and the plan", "Stations", "Moves", "Zones"),
        *("Who gains and who loses", "Places", "Inputs"),
    ]
    header, alton, *_ = book["Places"].values
    assert dict(zip(header, alton, strict=True)) == {
        "Id": "a",
        "Place": "Alton",
        "Zone": "town",
        "Demand": 100,
        "Nearest station": "Quay",
        "Target (min)": 8,
        "Within target": "no",
        "Travel time (min)": pytest.approx(566 / 60),
        "Today (min)": 4,
        "Change (min)": pytest.approx(326 / 60),
        "lon": 9.1,
        "lat": 47,
    }
    assert ("Share of demand within target", 0.4, 0.9, 0.5) in book["Today and the plan"].values


@pytest.mark.parametrize("in_memory", [0, 100])
def test_text_is_never_a_formula_a_link_a_number_or_markup(in_memory, monkeypatch):
    monkeypatch.setattr(writer, "_MOST_PLACES_IN_MEMORY", in_memory)
    ids = ["007", "{=1+1}", "<r><t>a & b</r>"]
    names = ["=1+1", "http://example.org", "<r></r>"]
    users = [u | {"id": i, "name": n} for u, i, n in zip(VALLEY["users"], ids, names, strict=True)]
    book = workbook(scored(users=users, name="=A1"))
    assert [row[:2] for row in book["Places"].values][1:] == list(zip(ids, names, strict=True))
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


def test_a_result_without_a_plan_says_so():
    book = workbook(solved({"stop_reason": "time_limit"}, centers=None))
    assert book.sheetnames == ["Summary", "Inputs"]
    assert ("Answer", "No plan was found.") in book["Summary"].values
