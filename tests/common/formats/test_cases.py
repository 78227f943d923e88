"""Files of the kinds that were once misread, each with the worst distance of its best plan."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from evenreach.errors import InputError
from evenreach.schemas.form import apply_fields
from evenreach.schemas.request import load_request
from tests.common.formats.files import answered, read, reading, refusal, travel, warned

CASES = Path(__file__).with_name("cases")


def files(case):
    paths = sorted((CASES / case).iterdir())
    return {p.stem if p.stem in ("sites", "nodes") else "distances": p.read_bytes() for p in paths}


def best(problem, p):
    trips = np.array(travel(problem))
    plans = combinations(range(len(trips)), p)
    worst, plan = min((trips[list(plan)].min(axis=0).max(), plan) for plan in plans)
    return worst, [problem.sites[site].name or problem.sites[site].id for site in plan]


@pytest.mark.parametrize(
    ("case", "p", "worst", "centers"),
    [
        ("zip-code-as-distance", 2, 11.28, None),
        ("arcgis-dbf-names-as-matrix", 2, 7, ["Mill", "Quay"]),
        ("rows-named-lsoa-as-sites", 1, 16, ["Site 3"]),
        ("arcgis-name-contradicts-id", 2, 7, ["Mill", "Quay"]),
        ("arcgis-name-not-joined", 2, 7, ["Mill", "Quay"]),
        ("header-trailing-comma", 1, 7, ["West"]),
        ("psql-table", 2, 7, None),
        ("google-distance-matrix", 2, 420, ["Mill", "Quay"]),
        ("google-routes-matrix", 2, 420, None),
        ("graphhopper-matrix", 2, 420, None),
        ("here-matrix", 2, 420, None),
        ("shapefile-zip", 2, 11.28, None),
        ("kml-message", 2, 11.28, None),
        ("graphml-message", 1, 55, None),
    ],
)
def test_read_without_a_question_or_a_warning(case, p, worst, centers):
    problem = read(**files(case))
    found, plan = best(problem, p)
    assert found == pytest.approx(worst, abs=1e-4)
    assert plan == (centers or plan)
    assert not problem.warnings


@pytest.mark.parametrize(
    ("case", "p", "worst", "option"),
    [
        ("pairs-own-headers-as-matrix", 2, 7, "--input-format long"),
        ("links-a-b-as-matrix", 1, 12, "--input-format edges"),
        ("call-attributes-as-stations", 2, 7, "--ignore 'hour,month,year'"),
        ("calls-without-coordinates", 2, 4.7179, "--drop-unlocated"),
    ],
)
def test_read_rightly_with_the_first_answer(case, p, worst, option):
    assert option in refusal(**files(case))
    problem = read(**files(case), **answered(**files(case)))
    assert best(problem, p)[0] == pytest.approx(worst, abs=1e-4)


@pytest.mark.parametrize(
    ("case", "kind", "p", "worst"),
    [("pairs-own-headers-as-matrix", "long", 2, 7), ("links-a-b-as-matrix", "edges", 1, 12)],
)
def test_the_format_alone_is_enough_for_pairs(case, kind, p, worst):
    assert best(read(**files(case), input_format=kind), p)[0] == worst


@pytest.mark.parametrize(
    ("case", "code", "words", "options", "p", "worst"),
    [
        ("call-at-zero-zero", "unlocated", "'F2'", {"drop_unlocated": True}, 2, 4.7179),
        ("web-mercator-csv", "web_mercator", "--crs EPSG:3857", {"crs": "EPSG:3857"}, 2, 24.33),
        (
            "swapped-lat-lon",
            "swapped_coordinates",
            "swapped",
            {"sites_columns": "lat=lon,lon=lat"},
            1,
            6.093,
        ),
    ],
)
def test_a_warning_and_its_cure(case, code, words, options, p, worst):
    assert words in warned(**files(case))[code].message
    problem = read(**files(case), **options)
    assert best(problem, p)[0] == pytest.approx(worst, abs=5e-3)
    assert not problem.warnings


def test_a_far_snap():
    problem = read(**files("osrm-far-snap"))
    assert best(problem, 1)[0] == 140
    assert all(each.ids == ("3",) and "291 km" in each.message for each in problem.warnings)
    assert problem.warnings


def test_an_id_padded_with_zeros_can_be_required():
    document = reading(**files("id-with-many-zero-decimals")).document
    problem = load_request(apply_fields(document, {"p": "1", "required": "101"})).problem
    assert problem.sites[0].status == "required"
    assert max(travel(problem)[0]) == pytest.approx(55.3985, abs=1e-4)


def test_a_mask_is_not_taken_for_ids():
    document = reading(**files("required-mask-as-ids")).document
    with pytest.raises(InputError, match="mask"):
        load_request(apply_fields(document, {"p": "2", "required": "0,0,1,0,1"}))


def test_tntp_is_named():
    assert "It is a TNTP file" in refusal(**files("tntp-message"))
