import re
from html.parser import HTMLParser

import numpy as np
import pytest

from tests.common.reports.studies import VALLEY, page, scored, solved, text_of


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
    assert "for lack of coordinates: 3." in page(scored(users=bare))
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
