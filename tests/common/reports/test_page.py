import re
from html.parser import HTMLParser

import numpy as np
import pytest
from msgspec.structs import replace

from evenreach.reports.content.plan import worst_first
from evenreach.reports.study import Study
from tests.common.reports.studies import VALLEY, page, scored, solved, text_of, workbook


def tags_of(markup):
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(markup)
    return found


def test_the_report_sets_the_plan_beside_today():
    lines = text_of(page(scored())).splitlines()
    expected = [
        "With 2 vehicles at 2 stations, the share of demand within target is 90.0 % "
        "(today 40.0 %), and the worst travel time is 15.0 min (today 20.0 min), for Cove.",
        "Share of demand within target|40.0 %|90.0 %|+50.0 points",
        "1|Quay|new|0|1|2|700|70.0 %|25.0 min",
        "3|Mill|closed|1|0|–|–|–|–",
        "Mill|Quay|1",
        "town|2|400|8 min|100 %|75.0 %|3.3 min|4.6 min|4.0 min|9.4 min",
        "Now within target|1|600|60.0 %",
        "No longer within target|1|100|10.0 %",
        "Alton|town|100|Quay|8 min|no|9.4 min|4.0 min|+5.4 min",
    ]
    assert [line for line in expected if line not in lines] == []


def test_todays_plan_is_not_compared_with_itself():
    text = text_of(page(scored(centers=("m", "t"))))
    assert "How well does today's plan serve 3 places?" in text
    assert "Who gains" not in text


def test_users_text_stays_text_and_nothing_is_fetched():
    text = '</title></style><script>x</script><img src="a"><!-- /glance -->{{ 1 }}&amp; 5 min'
    sites = [site | {"name": text + "\u202e"} for site in VALLEY["sites"]]
    users = [user | {"name": text, "zone": text} for user in VALLEY["users"]]
    markup = page(scored(name=text, sites=sites, users=users))
    tags = tags_of(markup)
    assert [tag for tag, _ in tags] == [tag for tag, _ in tags_of(markup.replace("&lt;", ""))]
    assert not {tag for tag, _ in tags} & {"script", "img", "link", "iframe"}
    assert not any({"src", "href"} & attributes.keys() for _, attributes in tags)
    assert (markup.count("<!-- /glance -->"), markup.count("\u202e")) == (1, 0)
    assert f"{text} (a)" in text_of(markup)


def circles(markup):
    the_map = markup.partition('<svg class="map"')[2].partition("</svg>")[0]
    return np.array(re.findall(r'<circle cx="(.*?)" cy="(.*?)"', the_map), dtype=float)


def test_the_map_has_north_up_and_stays_whole_across_the_date_line():
    def drawn(shift):
        def moved(places):
            return [p | {"lon": (p["lon"] + shift + 180) % 360 - 180} for p in places]

        return circles(page(scored(sites=moved(VALLEY["sites"]), users=moved(VALLEY["users"]))))

    brook, cove, alton = drawn(0)
    assert (brook[1] < cove[1] < alton[1], alton[0] == brook[0] < cove[0]) == (True, True)
    assert drawn(170.85) == pytest.approx(drawn(0), abs=0.11)


def test_the_map_counts_the_places_that_it_cannot_draw_and_needs_at_least_one():
    bare = [{"id": user["id"]} for user in VALLEY["users"]]
    assert "for lack of coordinates: 3 places." in page(scored(users=bare))
    markup = page(scored(users=bare, sites=[{"id": id_} for id_ in "mqt"]))
    assert ('class="map"' in markup, 'class="chart"' in markup) == (False, True)


def test_a_single_point_can_be_drawn():
    document = {"users": [{"id": "a", "x": 1, "y": 1}], "distances": {"metric": "euclidean"}}
    assert circles(page(scored(document, ["a"]))).tolist() == [[360, 110]]


def test_a_crowded_map_is_thinned_and_keeps_a_lone_place_beyond_the_target():
    points = np.random.default_rng(1).uniform(0, 1, (7000, 2)).tolist()
    users = [
        {"id": n, "x": x, "y": y, "target": 2 * (n != 6999)} for n, (x, y) in enumerate(points)
    ]
    sites = [{"id": "s", "x": 9, "y": 0}, {"id": "near", "x": 0, "y": 0, "current": 1}]
    document = {"users": users, "sites": sites, "distances": {"metric": "euclidean"}}
    markup = page(scored(document, ["s", "near"]))
    assert len(circles(markup)) < 1000
    assert markup.count('<g class="crowd" fill="#a32347"><circle') == 1


def test_a_result_without_a_plan_still_has_its_question_and_inputs():
    text = text_of(page(solved({"stop_reason": "cancelled"}, centers=None)))
    assert "No plan was found." in text
    assert "Today|2 vehicles at 2 stations" in text


def test_a_station_without_coordinates_is_drawn_at_its_place_only_if_it_is_there():
    sites = [{"id": "a"}, {"id": "b"}]
    markup = page(
        scored(centers="ab", sites=sites, distances={"matrix": [[0, 5, 5], [5, 1, 5]]}, unit=None)
    )
    assert "for lack of coordinates: 1 station." in markup


def test_a_networks_roads_are_drawn():
    positions = [["a", 47.0, 9.1], ["b", 47.2, 9.1], ["c", 47.1, 9.3]]
    network = {"edges": [["a", "b", 22], ["b", "c", 19]], "positions": positions}
    markup = page(
        scored({"users": VALLEY["users"], "distances": {"network": network}}, "a", target=9)
    )
    assert re.search(r'<path class="road minor" d="M[\d. ]{20,}"', markup)


def test_a_result_of_the_first_release_has_no_nearest_distances_for_today():
    study = scored(target=None, users=[{"id": id_} for id_ in "abc"], q=[1, 0.5])
    comparison = study.result.comparison
    older = replace(comparison, before=replace(comparison.before, nearest=[]))
    study = Study(study.request, replace(study.result, comparison=older))
    assert "Worst travel time of the nearest vehicle|–|15.0 min|–" in text_of(page(study))


@pytest.mark.parametrize("seed", range(25))
def test_awkward_studies_have_reports_without_a_missing_figure_in_them(seed):
    random = np.random.default_rng(seed)
    cells = random.choice([0, 0.004, 3, 7.25, 1e9, None], (3, 4), p=[0.3, 0.1, 0.2, 0.1, 0.1, 0.2])
    cells[0] = [cell or 0 for cell in cells[0]]
    users = [
        {"id": n, "weight": n * int(random.integers(2)) + (n == 3), "zone": "ab"[n // 2]}
        | ({"x": int(random.integers(2)), "y": 0} if random.random() < 0.7 else {})
        for n in range(4)
    ]
    document = {
        "sites": [{"id": n, "current": int(random.integers(2))} for n in range(3)],
        "users": users,
        "distances": {"matrix": cells.tolist()} | ({"unit": "minutes"} if seed % 2 else {}),
        "q": [[1], [0.5], [1, 0.3]][seed % 3],
        "target": [None, 0, 5, 1e12][seed % 4],
    }
    study = scored(document, random.integers(3, size=random.integers(1, 4)).tolist())
    assert not re.search(r"\b(nan|inf|None|np\.)", page(study))
    assert "Places" in workbook(study).sheetnames


def test_a_place_that_is_out_of_reach_before_and_after_has_not_changed():
    roads = {"matrix": [[1, 1, None], [1, 1, None], [1, 1, 1]], "unit": "minutes"}
    sites = [
        {"id": "m", "current": 2, "max_centers": 2},
        {"id": "q"},
        {"id": "t", "max_centers": 2},
    ]
    text = text_of(page(scored(centers="mq", sites=sites, distances=roads, q=[1, 1])))
    assert "Worst travel time of the nearest vehicle|out of reach|out of reach|–" in text
    assert "No change|3|1,000|100 %" in text


def test_a_fleet_too_small_for_the_backup_is_compared_by_its_nearest_vehicle():
    study = scored(centers=["t"], p=None, objective="max_coverage", q=[0.5, 0.25])
    text = text_of(page(study))
    assert "No change|1|300|30.0 %" in text
    assert "Worse served|2|700|70.0 %" in text
    assert "Better and worse are by the travel time of the nearest vehicle." in text
    assert worst_first(study.plan).tolist() == [2, 0, 1]
