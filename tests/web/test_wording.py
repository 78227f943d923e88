"""The page says only what is so, whatever the weights count and however many vehicles matter."""

from playwright.sync_api import expect

from tests.web.visit import TOWNS, VALLEY, begins


def test_calls_are_not_called_people(visit):
    rows = (f"{name},{47 + km / 111.2:.5f},9.5,{calls}\n" for name, km, calls, _ in TOWNS)
    visit.start_with("Where should", "valley.csv", "name,lat,lon,calls\n" + "".join(rows))
    visit.field("Vehicles").fill("2")
    visit.field("Target").fill("9")
    visit.press("Find the best plan")
    visit.expect_answer("Proven best", begins("90.0% of calls are reached"))
    visit.press("Close Cole")
    expect(visit.page.locator("#sentence")).to_contain_text("3 places (3,000 calls)")


def test_a_fleet_smaller_than_the_backup_leaves_nobody_unreachable(visit):
    visit.open_job(VALLEY | {"busy_fraction": 0.5, "normalize_q": True})
    visit.expect_answer("Proven best")
    main = visit.page.locator("main")
    expect(main).to_contain_text("no plan with 2 vehicles and at most 1 vehicle per site reaches")
    expect(main).not_to_contain_text("unreachable", ignore_case=True)
    visit.press("Close Alton")
    visit.expect_answer("What-if", begins("35.0% of people"))
    expect(main).to_contain_text("fewer than 2 vehicles, so it has no travel time with backup")
    expect(main).not_to_contain_text("unreachable", ignore_case=True)


def test_of_many_sites_that_are_mostly_forbidden_the_others_are_marked(visit):
    users = [{"id": f"u{n}", "x": n, "y": n % 3} for n in range(20)]
    forbidden = [user["id"] for user in users[3:]]
    visit.open_job(
        {"users": users, "distances": {"metric": "euclidean"}, "p": 1, "forbidden": forbidden}
    )
    visit.expect_answer("Proven best")
    expect(visit.page.locator("#legend .mark.site")).to_be_visible()
    expect(visit.page.locator("#legend .mark.forbidden")).to_have_count(0)
    expect(visit.page.locator("#rules-hint")).to_have_text("The table of sites has 17 rules.")
    visit.select("u2")
    visit.press("Never use")
    expect(visit.page.locator("#legend .mark.forbidden")).to_be_visible()
    expect(visit.page.locator("#rules span")).to_have_text(["Never use u2"])
