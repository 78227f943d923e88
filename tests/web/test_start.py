"""From the first question and the planner's files to an answer."""

import csv
import json
from pathlib import Path

from playwright.sync_api import expect

from tests.web.visit import ROAD, TOWNS, begins

MATRIX = "site,a,b,c\nnorth,4,9,5\nsouth,7,1,8\neast,6,2,3\n"
KM_IN_DEGREES = 1 / 111.2
VALLEY_FILE = "name,lat,lon,Souls,zone\n" + "".join(
    f"{name},{47 + km * KM_IN_DEGREES:.5f},9.5,{people},{zone}\n"
    for name, km, people, zone in TOWNS
)


def test_the_example_is_solved_in_one_click_and_fits_a_phone(visit):
    page = visit.page
    page.set_viewport_size({"width": 340, "height": 700})
    page.goto("/")
    visit.press("Try the example")
    visit.expect_answer("Proven best")
    result = visit.result()
    expect(page.locator("#sentence")).to_have_text(
        f"{result['objective']:.1%} of people are reached within 9 min. "
        "On these sites, no plan with 12 vehicles reaches more."
    )
    for canvas in ("#map", "#curve"):
        expect(page.locator(f"{canvas} canvas")).to_be_visible()
    expect(page.locator("html")).to_have_js_property("scrollWidth", 340)
    assert page.locator("#next").bounding_box()["y"] < page.locator("#map").bounding_box()["y"]

    assert json.loads(visit.download("JSON")) == result
    assert json.loads(visit.download("GeoJSON"))["type"] == "FeatureCollection"
    rows = csv.DictReader(visit.download("CSV").splitlines())
    assert [row["id"] for row in rows] == [user["id"] for user in result["users"]]


def test_the_fewest_vehicles_for_90_percent_in_9_minutes_then_urban_8_and_rural_15(visit):
    page = visit.page
    visit.start_with("How many are needed?", "valley.csv", VALLEY_FILE)
    expect(page.locator("#found")).to_contain_text("5 places to serve")
    expect(page.locator("#preview canvas")).to_be_visible()
    visit.field("Use of the column Souls").select_option("People or calls")
    visit.field("Target").fill("9")
    visit.press("Find the fewest vehicles")
    visit.expect_answer(
        "Proven best",
        "2 vehicles reach 90% of demand within 9 min. On these sites, no plan does it with fewer.",
    )
    expect(visit.row("#zones", "rural").nth(1)).to_have_text("50.0%")

    page.get_by_label("Target in urban").fill("8")
    page.get_by_label("Target in rural").fill("15")
    visit.field("Share to reach in time").fill("95")
    visit.press("Find the fewest vehicles")
    visit.expect_answer("Proven best", begins("2 vehicles reach 95% of demand within their target"))
    expect(visit.row("#zones", "rural").nth(1)).to_have_text("80.0%")
    assert [user["target"] for user in visit.request()["users"]] == [8, 15, 8, 15, 15]


def test_the_template_reads_as_it_is_and_today_is_scored(visit):
    page = visit.page
    page.goto("/")
    with page.expect_download() as started:
        page.get_by_role("link", name="template workbook").click()
    visit.start_with("How good is today?", "mine.xlsx", Path(started.value.path()).read_bytes())
    expect(page.locator("#found")).to_have_text(begins("Read: 14 places to serve, and 6 sites"))
    expect(page.locator("#findings :is(.notice, .unused)")).to_have_count(0)
    expect(page.get_by_label("Target in rural")).to_have_value("15")
    visit.field("Vehicles are busy").fill("30")
    visit.press("Score today's plan")
    visit.expect_answer("Today")
    expect(page.locator("#sentence")).to_contain_text("This scores today's plan of 3 vehicles")
    request = visit.request()
    assert (request["q"], request["normalize_q"]) == ([0.7, 0.21, 0.063], True)
    expect(visit.field("Vehicles are busy")).to_have_value("30")


def test_a_table_without_coordinates_asks_for_its_unit_and_for_today(visit):
    page = visit.page
    visit.start_with("How good is today?", "times.csv", MATRIX)
    visit.press("Score today's plan")
    expect(visit.fault("input_unit")).to_contain_text("so that every figure has its unit")
    visit.field("The numbers in the file are").select_option("hours")
    visit.press("Score today's plan")
    expect(visit.fault("current")).to_have_text("Say where the vehicles stand today.")
    visit.press("Put one at every site")
    expect(visit.field("Vehicles today")).to_have_value("north, south, east")
    visit.press("Score today's plan")
    visit.expect_answer("Today", begins("Worst served: a, at 240.0 min."))
    expect(page.locator("#map")).to_be_hidden()
    visit.press("Close north")
    visit.expect_answer("What-if", begins("Worst served: a, at 360.0 min."))


def test_faults_stand_beside_their_fields_and_nothing_is_lost(visit):
    page = visit.page
    visit.tolerate("status of 422")
    visit.start_with("Where should", "times.csv", MATRIX.replace("8", "<b>far</b>"))
    expect(page.locator("#questions")).to_contain_text("<b>far</b>")
    visit.choose_file("distances", "times.csv", MATRIX)
    visit.field("The numbers in the file are").select_option("something else")
    visit.field("Aim").select_option("Help the worst served")
    visit.field("Vehicles").fill("many")
    visit.press("Find the best plan")
    expect(visit.fault("p")).to_contain_text("'many' is not a number")

    visit.unfold("For experts")
    visit.field("Backup weights (q)").fill("1; 0,25")
    visit.field("Vehicles").fill("2")
    page.keyboard.press("Enter")
    visit.expect_answer("Proven best", begins("Worst served: a, at 4.4."))
    expect(page.locator("#remarks")).to_contain_text("0.8 × the nearest + 0.2 × the 2nd")
    page.go_back()
    expect(page.locator(".chosen").first).to_contain_text("times.csv")


def test_an_ambiguous_file_is_settled_with_a_click(visit):
    table = "origin,destination,minutes,km\nn,a,4,30\nn,b,9,10\ns,a,7,20\ns,b,1,50\n"
    visit.start_with("Where should", "pairs.csv", table)
    questions = visit.page.locator("#questions")
    expect(questions).to_contain_text("minutes")
    expect(questions).not_to_contain_text("--")
    visit.field("Aim").select_option("Help the worst served")
    visit.field("Vehicles").fill("1")
    visit.press("Find the best plan")
    expect(visit.fault("questions")).to_have_text("Settle this before you go on.")
    questions.get_by_role("button", name="km").click()
    expect(questions).to_be_hidden()
    visit.field("The numbers in the file are").select_option("kilometres")
    visit.field("Average speed").clear()
    visit.press("Find the best plan")
    visit.expect_answer("Proven best", begins("Worst served: a, at 30.0 km."))


def test_a_request_file_brings_its_own_question(visit):
    request = ROAD | {"p": 2, "busy_fraction": 0.5, "r": 2}
    visit.start_with("How many are needed?", "road.json", json.dumps(request))
    expect(visit.field("Vehicles are busy")).to_have_value("50")
    visit.press("Find the best plan")
    visit.expect_answer("Proven best")
    solved = visit.request()
    assert (solved["p"], solved["q"], solved.get("normalize_q")) == (2, [0.5, 0.25], None)
