import re

import pytest
from playwright.sync_api import expect

from tests.web.visit import ROAD, scattered

MARKUP = '<img src=x onerror="document.title=1"><script>alert(1)</script>&amp;'
FEWEST = {"objective": "fewest_centers", "p": None}


@pytest.mark.parametrize(
    ("question", "sentence"),
    [
        (
            {"objective": "lexicographic", "p": 2},
            "Worst served: Alton, at 2. On these sites, no plan with 2 vehicles does better, "
            "comparing the worst served first, then the next, down to the last.",
        ),
        (
            {"objective": "minsum", "max_disutility": 9},
            "The average trip is 2.4. On these sites, "
            "no plan with 1 vehicle and no place above 9 has a lower average.",
        ),
        (
            FEWEST | {"max_disutility": 2},
            "2 vehicles keep every place within 2. On these sites, no plan does it with fewer.",
        ),
    ],
    ids=["lexicographic", "minsum", "fewest_centers"],
)
def test_each_objective_has_its_own_sentence(visit, question, sentence):
    visit.open_job({name: value for name, value in (ROAD | question).items() if value})
    visit.expect_answer("Proven best", sentence)


def test_an_unproven_result_claims_only_what_is_proven(visit):
    """A real solve cannot be made to stop at each of these points, so the wording is asked."""
    visit.page.goto("/")

    def claim(objective, **result):
        study = {
            "request": {"objective": objective, "p": 5, "time_limit": 60},
            "result": {"final": True, "outcome": "feasible", "objective": 20, "summary": {}}
            | result,
            "hasPlan": True,
            "users": [{}] * 30,
            "totalWeight": 30,
            "sites": [],
            "worstUsers": [],
        }
        script = """async (study) => {
            const { termsOf } = await import("/assets/js/terms.js");
            const { verdict } = await import("/assets/js/job/verdict.js");
            return verdict({ kind: "solve" }, { ...study, terms: termsOf(study, "minutes") }).claim;
        }"""
        return visit.page.evaluate(script, study).replace("\xa0", " ")

    assert claim("minmax", lower_bound=19.999, gap=0.00005) == (
        "The best plan could be up to 0.1% better: "
        "no plan with 5 vehicles has a worst case below 19.9 min."
    )
    assert claim("minmax", lower_bound=None).startswith("Nothing is proven")
    assert claim("max_coverage", upper_bound=0.90001).endswith("reaches more than 90.1%.")
    assert claim("max_coverage", upper_bound=1).startswith("Nothing is proven")
    assert "an average below 0.5 min." in claim("minsum", lower_bound=15, gap=0.25)
    assert claim("fewest_centers", lower_bound=17, gap=0.15).endswith("fewer than 17.")
    assert "up to 5% better" in claim("lexicographic", lower_bound=19, gap=0.05, proven_values=0)
    closed = {"lower_bound": 20, "gap": 0}
    assert "Only that worst value" in claim("lexicographic", **closed, proven_values=0)
    assert "The 7 worst of the 30 values" in claim("lexicographic", **closed, proven_values=7)


def test_an_impossible_question_names_who_cannot_be_served(visit):
    request = ROAD | FEWEST | {"max_disutility": 3, "sites": [{"id": "s", "x": 1, "y": 0}]}
    visit.open_job({name: value for name, value in request.items() if value})
    visit.expect_answer("Proven impossible", re.compile("1 place would stay above 3.$"))
    expect(visit.page.locator("#unserved td")).to_have_text(["Dale", "10"])
    expect(visit.page.locator("#again")).to_be_visible()


def test_too_few_centers_to_reach_everyone_gives_the_reason(visit):
    visit.open_job({"distances": {"matrix": [[1, None], [None, 1]]}, "p": 1})
    visit.expect_answer("Proven impossible")
    expect(visit.page.locator("#sentence")).to_contain_text("Raise “Vehicles”")
    expect(visit.page.locator("#sentence")).not_to_contain_text(re.compile("center|user"))


def test_a_fault_found_by_the_worker_is_shown(visit):
    edges = [["a", "b", 1], ["c", "d", 1]]
    places = {"sites": [{"id": "a"}], "users": [{"id": "b"}, {"id": "d"}]}
    visit.open_job(places | {"distances": {"network": {"edges": edges}}, "p": 1})
    visit.expect_answer("Failed", re.compile("^The input has a fault"))
    expect(visit.page.locator("#remarks")).to_contain_text("Place 'd'")


def test_names_full_of_markup_stay_text(visit):
    page = visit.page
    users = [{"id": MARKUP, "name": MARKUP}, {"id": "b"}]
    visit.open_job(
        {
            "name": MARKUP,
            "users": [user | {"lat": 49, "lon": 18} for user in users],
            "sites": [
                {"id": MARKUP, "lat": 49, "lon": 18},
                {"id": f"{MARKUP}2", "lat": 49, "lon": 18, "current": 1},
            ],
            "distances": {"matrix": [[5, 0], [9, 0]]},
            "p": 1,
        }
    )
    visit.expect_answer("Proven best")
    visit.press("Never use")
    page.locator("#map").hover()
    for part in ("#title", "#sentence", "#selection", "#comparison", "#places", "#rules", ".tip"):
        expect(page.locator(part)).to_contain_text(MARKUP)
    expect(page.locator("#warnings")).to_contain_text("At distance 0 from every site")
    expect(page.locator("main :is(img, script)")).to_have_count(0)
    page.get_by_role("link", name="Scenarios").click()
    expect(page.locator("#list a").first).to_have_text(MARKUP)


def test_five_thousand_users_are_sorted_found_and_selected_by_keyboard(visit):
    page = visit.page
    visit.open_job(scattered(5000, 20) | {"gap": 1})
    visit.expect_answer("Not proven")
    visit.press("Places 5,000")
    expect(page.locator("#places .pager")).to_contain_text("1–12 of 5,000")
    page.get_by_role("button", name="Place", exact=True).press("Enter")
    expect(visit.first_column()).to_have_text([f"u{n}" for n in range(12)])
    page.keyboard.press("Enter")
    expect(visit.first_column().first).to_have_text("u4999")

    page.get_by_label("Find a place").fill("U4321")
    expect(visit.first_column()).to_have_text(["u4321"])
    visit.first_column().get_by_role("button").press("Enter")
    centers = visit.result()["users"][4321]["centers"]
    expect(page.locator("#selection li button")).to_have_text(centers)
    assert page.locator("main *").count() < 1500


def test_the_services_messages_come_in_the_pages_words(visit):
    visit.page.goto("/")
    script = "async (text) => (await import('/assets/js/words.js')).plainWords(text)"
    for given, shown in {
        "Raise max_relocations or p.": "Raise “Most moves from today” or “Vehicles”.",
        "Its centers don't reach user 'user p'.": "Its vehicles don't reach place 'user p'.",
        "In users.csv, give --rows users (field rows).": "In users.csv, give “Rows” = places.",
        "Set --no-directed (field directed=false).": "Set “Directed” = no.",
        "Users near Medical Center lack travel_time.": (
            "Places near Medical Center lack travel_time."
        ),
    }.items():
        assert visit.page.evaluate(script, given) == shown


def test_a_result_stored_before_units_and_zones_still_opens(visit):
    def as_in_format_1(route):
        result = route.fetch().json()
        before = result["comparison"]["before"]
        del result["unit"], result["travel"], before["nearest"]
        for summary in (result["summary"], before["summary"]):
            del summary["zones"], summary["coverage"]
        route.fulfill(json=result)

    visit.page.route("**/result", as_in_format_1)
    sites = [{"id": "west", "x": 0, "y": 0, "current": 1}, {"id": "mid", "x": 3, "y": 0}]
    visit.open_job(ROAD | {"sites": sites})
    visit.expect_answer("Proven best")
    expect(visit.page.locator(".shifts li")).to_have_text(
        [
            "Nearer to a vehicle: 3 places (3 people), by up to 3 (Cole)",
            "Farther from one: 1 place (7 people), by up to 3 (Alton)",
        ]
    )
