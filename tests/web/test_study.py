"""The longer ways through the page: series of plans, simulations and map extracts."""

from playwright.sync_api import expect

from tests.extracts import valley
from tests.web.visit import VALLEY, begins, valley_sites

# The first call holds Alton's vehicle, so Cole's answers the second from 20 minutes away.
CALL_LOG = "time,place\n01/02/2026 08:00,Alton\n01/02/2026 08:01,Alton\n02/02/2026 09:00,Bray\n"


def series_rows(visit):
    expect(visit.page.locator("#series")).to_be_visible()
    expect(visit.page.locator("#stop-series")).to_be_hidden()
    return visit.page.locator("#series-table tbody :is(th, td)")


def test_a_point_on_the_trade_off_is_opened_simulated_and_reported(visit):
    page = visit.page
    visit.open_job(VALLEY | {"sites": valley_sites(Alton=2)})
    visit.expect_answer("Proven best")
    visit.unfold("What does fairness cost?")
    visit.press("Draw the trade-off")
    points = [("20.0 min", "24.0%"), ("26.0 min", "76.0%"), ("40.0 min", "90.0%")]
    expect(series_rows(visit)).to_have_text([cell for row in points for cell in (*row, "proven")])
    chart = page.locator("#series-chart .u-over")
    chart.click(position={"x": chart.bounding_box()["width"] * 0.33, "y": 50})
    visit.expect_answer("Proven best", begins("76.0% of people are reached within 9 min."))
    expect(page.locator("#series-table [aria-current]")).to_have_text("26.0 min")

    visit.unfold("Try it under load")
    visit.press("Simulate")
    expect(visit.fault("calls_per_hour")).to_contain_text("Say how many calls")
    visit.field("Calls an hour").fill("0,5")
    visit.unfold("Trips to hospital")
    visit.field("Hospitals").fill("alton")
    visit.press("Simulate")
    visit.expect_answer("Simulated")
    simulation = visit.result()["simulation"]
    assert [center["id"] for center in simulation["centers"]] == ["Alton", "Dale"]
    assert visit.request()["simulation"]["transport_share"] == 0.6
    expect(page.locator("#sentence")).to_contain_text(
        f"{simulation['within_target']:.1%} of calls are reached within 9 min. "
        f"On the same calls, today's fleet of 2 gives {simulation['today']['within_target']:.1%}."
    )
    expect(page.locator("#responses canvas")).to_be_visible()
    report = visit.download("Report")
    assert "<svg" in report
    assert f"{simulation['calls']:,}" in report

    first = visit.job_id
    visit.press("Plan again for this load")
    visit.expect_answer("Proven best")
    assert (visit.request()["q"], visit.request()["normalize_q"]) == (simulation["q"], True)
    visit.unfold("Try it under load")
    visit.field("Calls an hour").fill("30")
    visit.unfold("More about the calls")
    visit.field("Days to simulate").fill("5")
    visit.press("Simulate")
    visit.expect_answer("Simulated", begins("This fleet cannot carry this load."))
    expect(page.locator("#simulated-figures")).to_contain_text("Vehicles are busy")
    expect(page.locator("#simulated-figures")).not_to_contain_text("min")
    visit.field("Compare with").select_option(first)
    expect(visit.row("#comparison", "Simulated: within 9").nth(1)).to_have_text(
        f"{simulation['within_target']:.1%}"
    )
    expect(page.locator("#differences .notice")).to_contain_text("simulated calls")


def test_the_fair_end_of_the_trade_off_has_the_best_coverage_for_its_limit(visit):
    # The fairest site covers nobody, while one that is a hair less fair covers a third.
    distances = {"matrix": [[20.01, 20, 20], [5, 20, 20.02], [5, 5, 90]], "unit": "minutes"}
    visit.open_job({"distances": distances, "p": 1, "target": 9})
    visit.expect_answer("Proven best")
    visit.unfold("What does fairness cost?")
    visit.press("Draw the trade-off")
    expect(series_rows(visit)).to_have_text(
        ["20.0 min", "33.3%", "proven", "90.0 min", "66.7%", "proven"]
    )


def test_the_curve_over_the_number_of_vehicles_survives_a_reload(visit):
    visit.open_job(VALLEY)
    visit.expect_answer("Proven best")
    visit.unfold("What would more vehicles buy?")
    visit.field("To").fill("3")
    visit.press("Draw the curve")
    points = [("1", "70.0%"), ("2", "90.0%"), ("3", "96.0%")]
    expect(series_rows(visit)).to_have_text([cell for row in points for cell in (*row, "proven")])
    visit.page.reload()
    visit.page.locator("#series-table").get_by_role("link", name="3").click()
    visit.expect_answer("Proven best", begins("96.0% of people"))


def test_a_call_log_is_replayed_once_its_dates_are_settled(visit):
    visit.tolerate("status of 422")
    visit.open_job(VALLEY | {"forbidden": ["Bray"]})
    visit.expect_answer("Proven best")
    visit.unfold("Try it under load")
    visit.field("Calls").select_option("Replay a call log")
    visit.choose_file("calls", "calls.csv", CALL_LOG)
    visit.press("Simulate")
    expect(visit.page.locator("#simulate .fault")).to_contain_text("“Dates in the log”")
    visit.field("Dates in the log").select_option("day, month, year")
    visit.press("Simulate")
    visit.expect_answer("Simulated", begins("66.7% of calls are reached within 9 min."))
    assert visit.result()["simulation"]["responses"] == [0, 20, 8]


def test_a_map_extract_gives_a_plan_on_its_roads_and_takes_a_new_site(visit):
    page = visit.page
    visit.tolerate("status of 409")
    visit.start_with("Where should", "valley.osm.pbf", valley().pbf())
    expect(page.locator("#findings")).to_contain_text("is an OpenStreetMap extract")
    visit.field("Vehicles").fill("1")
    visit.field("Aim").select_option("Help the worst served")
    visit.press("Find the best plan")
    visit.expect_answer("Proven best", begins("Worst served: Top, at 6.0 min."))
    expect(page.locator("#legend .credit")).to_contain_text("OpenStreetMap")
    visit.press("Add a site")
    page.locator("#map").click(position={"x": 60, "y": 300})
    visit.expect_answer("What-if")
    expect(page.locator("#station-changes p")).to_have_text(["Opened: New site 1"])


def test_a_cut_extract_fails_and_leads_back_to_the_files(visit):
    visit.tolerate("status of 409")
    visit.start_with("How many", "valley.osm.pbf", valley().pbf()[:-20])
    visit.field("Target").fill("9")
    visit.press("Find the fewest vehicles")
    visit.expect_answer("Failed", begins("The input has a fault."))
    expect(visit.page.locator("#remarks")).to_contain_text("valley.osm.pbf")
    visit.page.get_by_role("link", name="Back to your files").click()
    expect(visit.field("Target")).to_have_value("9")
