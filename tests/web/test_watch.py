import re

from playwright.sync_api import expect

from tests.web.visit import ROAD, scattered


def test_a_solve_survives_a_reload_and_a_lost_connection_and_stop_keeps_its_plan(visit):
    page = visit.page
    visit.open_job(scattered(1500, 90))
    visit.expect_answer("Solving", re.compile("^Best so far.*could be up to"))
    page.reload()
    visit.expect_answer("Solving", re.compile("^Best so far"))
    expect(page.locator("#meanwhile canvas")).to_be_visible()

    visit.tolerate("ERR_INTERNET_DISCONNECTED")
    visit.context.set_offline(True)
    expect(page.locator("#trouble")).to_contain_text("Trying again")
    visit.context.set_offline(False)
    expect(page.locator("#trouble")).to_be_hidden()

    visit.press("Stop and keep the best plan")
    visit.expect_answer("Stopped, not proven")
    result = visit.result()
    assert (result["stop_reason"], len(result["centers"])) == ("cancelled", 90)
    sentence = page.locator("#sentence").text_content().replace(",", "")
    gap, bound = map(float, re.search(r"up to (\S+)% .* below (\S+)\.$", sentence).groups())
    assert 100 * result["gap"] <= gap < 100 * result["gap"] + 0.1
    assert bound <= result["lower_bound"] < bound + 0.01


def test_a_queued_job_can_be_stopped_found_in_the_list_and_deleted(visit):
    page = visit.page
    visit.submit(scattered(1500, 90))
    visit.open_job(ROAD | {"name": "Second in line"})
    visit.expect_answer("Queued")
    link = page.url
    page.locator("#stop").click()
    visit.expect_answer("Stopped", re.compile("^Stopped before a plan was found"))

    page.get_by_role("link", name="Scenarios").click()
    page.get_by_label("Show scenarios by status").select_option("Running")
    expect(page.locator("#list .badge")).to_have_text(["Running"])
    page.get_by_label("Show scenarios by status").select_option("Stopped")
    expect(page.locator("#list li").first).to_contain_text("Second in line")
    page.on("dialog", lambda dialog: dialog.accept())
    visit.press("Delete Second in line")
    expect(page.get_by_role("link", name="Second in line")).to_have_count(0)

    visit.tolerate("status of 404")
    page.goto(link)
    expect(page.get_by_role("heading")).to_have_text("This scenario is not here")


def test_a_bisection_shows_its_steps(visit):
    visit.open_job(ROAD | {"p": 2, "q": [1, 0.5], "method": "ra_bg"})
    visit.expect_answer("Proven best")
    steps = visit.result()["steps"]
    visit.unfold("How the search closed in")
    visit.page.locator("#steps summary").click()
    assert steps
    expect(visit.page.locator("#steps td:nth-child(5)")).to_have_text([s["model"] for s in steps])
    expect(visit.page.locator("#steps .hint")).to_contain_text(f"(CS): {len(steps)}.")
