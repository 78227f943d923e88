"""New questions, what-ifs and comparisons, from a scenario that is on show."""

from playwright.sync_api import expect

from tests.web.visit import ROAD, VALLEY, begins, valley_sites

AT_BRAY_AND_COLE = VALLEY | {"sites": valley_sites(), "forbidden": ["Alton"]}


def test_a_site_ruled_out_on_the_map_gives_a_new_plan_beside_the_previous(visit):
    page = visit.page
    visit.open_job(ROAD | {"name": "Road"})
    visit.expect_answer("Proven best", begins("Worst served: Dale, at 8."))
    visit.click_along_the_map(3 / 11)
    expect(page.locator("#selection h3")).to_have_text("Cole")
    visit.press("Never use")
    visit.press("Find the best plan with 1 new rule")
    visit.expect_answer(
        "Proven best",
        "Worst served: Dale, at 9. "
        "On these sites, no plan with 1 vehicle that follows your site rules does better.",
    )
    page.reload()
    expect(visit.row("#comparison", "Worst served")).to_have_text(["8", "9"])
    expect(page.locator("#station-changes p")).to_have_text(["Opened: Bray", "Closed: Cole"])
    expect(page.locator("#title")).to_have_text("Road · 1 vehicle, fairest")

    visit.press("Remove the rule for Cole")
    visit.press("Find the best plan")
    visit.expect_answer("Proven best", begins("Worst served: Dale, at 8."))
    expect(page.locator("#title")).to_have_text("Road · 1 vehicle, fairest (2)")


def test_sites_are_required_from_the_table_and_a_contradiction_names_the_control(visit):
    visit.tolerate("status of 422")
    visit.open_job({"distances": {"matrix": [[1, 5], [2, 2], [9, 1]]}, "p": 1})
    visit.expect_answer("Proven best")
    visit.press("Sites 3")
    for site in "13":
        visit.field(f"Rule for {site}").select_option("Must use")
    visit.press("Find the best plan")
    expect(visit.fault("p")).to_contain_text("Raise “Vehicles” or require fewer sites")
    visit.press("Remove the rule for 1")
    visit.press("Find the best plan")
    visit.expect_answer("Proven best", begins("Worst served: place 1, at 9."))


def test_a_plan_taken_as_todays_limits_the_moves(visit):
    visit.open_job(ROAD | {"objective": "minsum"})
    visit.expect_answer("Proven best")
    visit.field("Aim").select_option("Help the worst served")
    visit.unfold("More options")
    visit.field("Treat this plan as today's").check()
    visit.field("Most moves from today").fill("1")
    visit.press("Find the best plan")
    expect(visit.page.locator("#sentence")).to_contain_text("1 vehicle and at most 1 move does")
    expect(visit.row("#comparison", "Worst served")).to_have_text(["11", "11", "8"])
    visit.field("Compare with").select_option("Today")
    expect(visit.page.locator(".moves li")).to_have_text(["Alton → Cole"])


def test_closing_a_station_shows_at_once_who_loses(visit):
    page = visit.page
    visit.open_job(AT_BRAY_AND_COLE)
    visit.expect_answer("Proven best", begins("90.0% of people are reached within 9 min."))
    visit.select("Cole")
    visit.press("Close station")
    sentence = (
        "70.0% of people are reached within 9 min. Before the change: 90.0%. "
        "The nearest vehicle is now farther from 3 places (3,000 people)."
    )
    visit.expect_answer("What-if", sentence)
    expect(page.locator(".shifts li")).to_have_text(
        [
            "Nearer to a vehicle: nobody",
            "Farther from one: 3 places (3,000 people), by up to 12.0 min (Cole)",
            "Now within the target: nobody",
            "No longer within it: 1 place (2,000 people): Cole",
        ]
    )
    expect(page.locator("#legend")).to_contain_text("No longer in time")
    page.reload()
    visit.expect_answer("What-if", sentence)
    assert "close Cole" in visit.download("Report")

    visit.select("Bray")
    visit.press("Close station")
    expect(page.locator("#trial-note")).to_contain_text("no vehicle at all")
    visit.press("Undo")
    visit.expect_answer("Proven best")
    assert "changes" not in page.url


def test_vehicles_are_added_and_moved_to_a_new_site_and_the_outcome_is_saved(visit):
    page = visit.page
    visit.open_job(AT_BRAY_AND_COLE)
    visit.expect_answer("Proven best")
    visit.select("Bray")
    visit.press("Add a vehicle")
    expect(visit.row("#comparison", "Vehicles")).to_have_text(["2", "3"])
    expect(visit.row("#comparison", "Stations")).to_have_text(["2", "2"])
    expect(page.locator("#station-changes p")).to_have_text(["More at: Bray"])
    visit.press("Move a vehicle")
    visit.click_along_the_map(34 / 60)
    visit.expect_answer("What-if", begins("96.0% of people"))
    visit.press("Add a site")
    visit.click_along_the_map(55 / 60)
    visit.expect_answer("What-if", begins("100% of people"))
    expect(page.locator("#selection h3")).to_have_text("New site 1")

    visit.press("Save as a scenario")
    visit.expect_answer("Scored", begins("100% of people"))
    expect(page.locator("#station-changes p")).to_have_text(["Opened: Dale and New site 1"])
    assert abs(visit.request()["sites"][-1]["x"] - 55) < 0.5
    visit.press("Rename")
    visit.field("New name").fill("For the council")
    page.keyboard.press("Enter")
    expect(page.locator("#title")).to_have_text("For the council")
    visit.field("Keep").check()
    expect(page.locator("#facts")).not_to_contain_text("expires")
    job = visit.http.get(f"/v1/jobs/{visit.job_id}").json()
    assert (job["name"], job["keep"]) == ("For the council", True)


def test_any_scenario_of_the_same_places_is_compared_and_others_are_refused(visit):
    page = visit.page
    reordered = {"users": VALLEY["users"][::-1], "objective": "minmax", "name": "Fairest"}
    moved = {"users": [user | {"y": 1} for user in VALLEY["users"]], "name": "Next valley"}
    for other in (reordered, moved):
        visit.submit(VALLEY | other)
    visit.open_job(AT_BRAY_AND_COLE)
    visit.expect_answer("Proven best")
    visit.field("Compare with").select_option(label="Fairest")
    expect(visit.row("#comparison", "Within 9")).to_have_text(["24.0%", "90.0%"])
    expect(page.locator(".shifts li").nth(2)).to_contain_text("2 places (7,000 people)")
    expect(page.locator(".shifts li").nth(3)).to_contain_text("1 place (400 people): Eden")
    visit.field("Compare with").select_option(label="Next valley")
    expect(page.locator("#other-refusal")).to_contain_text("it is about other places")
    expect(page.locator("#differences")).to_be_hidden()


def test_tables_that_only_share_their_size_are_not_compared(visit):
    other = visit.submit({"distances": {"matrix": [[1, 5], [8, 8]]}, "p": 1})
    own = visit.submit({"distances": {"matrix": [[2, 4], [8, 8]]}, "p": 1})
    visit.page.goto(f"/#/jobs/{own}?previous={other}")
    expect(visit.page.locator("#other-refusal")).to_contain_text("another table of distances")
