import pytest

from evenreach.events import ProvenInfeasible
from evenreach.reports.content.outline import outline
from tests.common.reports.studies import scored, solved

DONE = {"optimal": True, "stop_reason": "finished"}
LATE = {"stop_reason": "time_limit"}
FEWEST = {"objective": "fewest_centers", "p": None, "min_coverage": 0.9}
NO_PLAN = "Under these rules, no plan with 2 vehicles"


@pytest.mark.parametrize(
    ("fields", "progress", "text"),
    [
        ({}, DONE, f"{NO_PLAN} has a lower worst travel time."),
        ({}, DONE | {"resolution": 1e-9}, "lower worst travel time, rounding errors aside."),
        ({"q": [1, 0.5]}, DONE, "has a lower worst weighted time."),
        ({"objective": "minsum"}, DONE, f"{NO_PLAN} has a lower mean travel time."),
        ({"objective": "lexicographic"}, DONE, "none with the same worst has a lower second worst"),
        ({"objective": "max_coverage"}, DONE, "has a higher share of demand within target."),
        ({"objective": "max_coverage", "busy_fraction": 0.4}, DONE, "a higher expected coverage"),
        (FEWEST, DONE, "no plan with fewer than 2 vehicles meets the standard."),
    ],
)
def test_a_proof_names_what_was_proven(fields, progress, text):
    proof = outline(solved(progress, **fields)).proof
    assert (proof.proven, proof.label) == (True, "Proven optimal.")
    assert text in proof.text


@pytest.mark.parametrize(
    ("fields", "progress", "text"),
    [
        ({}, LATE | {"lower": 13.49}, "below 13.4 min, so the best is at most 10.1 % lower"),
        ({}, LATE, "The time ran out. Nothing is known yet"),
        ({}, {"lower": 1}, "The search had not ended."),
        ({}, {"stop_reason": "finished"}, "The method ended without a proof."),
        ({"objective": "minsum"}, LATE | {"lower": 9_990}, "a mean travel time below 9.9 min"),
        ({"objective": "max_coverage"}, LATE | {"lower": 0.0599}, "within target above 94.1 %."),
        ({"objective": "max_coverage"}, LATE | {"lower": 0}, "Nothing is known yet"),
        ({"objective": "lexicographic"}, LATE | {"proven_values": 2}, "the first 2 figures"),
        (FEWEST, LATE | {"lower": 1}, "Nothing is known yet"),
    ],
)
def test_short_of_a_proof_every_bound_is_rounded_to_the_safe_side(fields, progress, text):
    proof = outline(solved(progress, **fields)).proof
    assert (proof.proven, proof.label) == (False, "Not proven.")
    assert text in proof.text


def test_no_plan_in_time_is_not_called_impossible():
    content = outline(solved(LATE | {"lower": 2}, centers=None, **FEWEST))
    assert (content.answer, content.proof.proven) == ("No plan was found.", False)
    assert content.proof.text.endswith(
        "still exist. Under these rules, it takes at least 2 vehicles."
    )


def test_an_impossible_standard_is_named_with_the_places_beyond_it():
    why = ProvenInfeasible("Out of reach.", (("c", 15.0),))
    fields = {"objective": "minsum", "max_disutility": 12.25}
    content = outline(solved({"infeasible": why} | LATE, centers=None, **fields))
    assert content.proof.text == (
        f"{NO_PLAN} can ensure that no place has a travel time above 12.25 min."
    )
    assert [row[0] for row in content.sections["obstacles"].tables[0].rows] == ["Cove"]


def test_the_rules_hold_every_limit_that_a_proof_rests_on():
    limits = {"required": ["t"], "forbidden": ["m"], "max_relocations": 1, "max_disutility": 16}
    assert outline(solved(DONE, objective="minsum", **limits)).rules == [
        "Vehicles may stand at 2 sites, one at each.",
        "Must have a vehicle: Tower.",
        "May not be used: Mill.",
        "At most 1 of today's vehicles may be moved or withdrawn.",
        "No place may have a travel time above 16 min.",
    ]


def test_a_given_plan_claims_no_proof_even_if_it_leaves_a_place_out():
    roads = {"matrix": [[1, 1, 1], [1, 1, None], [1, 1, None]], "unit": "minutes"}
    content = outline(scored(distances=roads))
    assert content.answer.endswith("and no vehicle can reach 1 place.")
    assert not content.proof.proven
