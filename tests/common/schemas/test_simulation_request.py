"""A simulation's fields: what is accepted, what is refused, and that nothing is lost."""

import pytest

from evenreach.errors import InputError
from evenreach.jobs.codec import decode_request, encode_request
from evenreach.schemas.form import apply_fields
from evenreach.schemas.request import dump_request, load_request
from evenreach.simulation import knows_times_between_users

PLACES = [{"id": "a", "name": "Mill"}, {"id": "b"}]
SQUARE = {
    "sites": PLACES,
    "users": PLACES,
    "distances": {"matrix": [[0, 4], [5, 0]], "unit": "minutes"},
    "centers": ["b", "a"],
}
RATE = {"calls_per_hour": 2}
CALL = {"minute": 1.5, "user": "b"}


def load(simulation, **changes):
    return load_request(SQUARE | changes | {"simulation": simulation}, kind="simulation")


@pytest.mark.parametrize(
    "simulation",
    [
        RATE | {"days": 3, "hourly_profile": [1] * 24, "variability": 0, "return_speed": 0.9},
        RATE | {"hospitals": ["b"], "transport_share": 0.5, "handover_minutes": 0},
        {"hospitals": ["a"], "calls": [CALL, CALL | {"scene_minutes": 0, "handover_minutes": 7}]},
    ],
)
def test_a_request_comes_back_as_it_was_sent(simulation):
    stored = decode_request(encode_request(load(simulation)))
    assert stored.kind == "simulation"
    assert dump_request(stored)["simulation"] == simulation
    assert dump_request(stored)["centers"] == ["b", "a"]


@pytest.mark.parametrize(
    ("simulation", "field", "words"),
    [
        (None, "calls_per_hour", "Say how many calls"),
        ({"call_per_hour": 1}, "call_per_hour", "Did you mean `calls_per_hour`"),
        (RATE | {"days": 1e9}, "days", "up to 100,000"),
        ({"calls_per_hour": 1000}, "days", "at most 208.3 days"),
        (RATE | {"hourly_profile": [1] * 23}, "hourly_profile", "24 numbers"),
        (RATE | {"hourly_profile": [0] * 24}, "hourly_profile", "0 calls"),
        (RATE | {"calls": [CALL]}, "calls_per_hour", "generated calls"),
        (RATE | {"transport_share": 0.5}, "hospitals", "transported"),
        (RATE | {"hospitals": ["a"]}, "transport_share", "what share"),
        (RATE | {"hospitals": ["a", "z"], "transport_share": 1}, "hospitals[1]", "'z'"),
        ({"calls": []}, "calls", "empty"),
        ({"calls": [CALL, {"user": "a"}]}, "calls[1].minute", "missing"),
        ({"calls": [CALL, CALL | {"user": "z"}]}, "calls[1].user", "'z'"),
        ({"calls": [CALL | {"handover_minutes": 3}]}, "hospitals", "transported"),
    ],
)
def test_faults_name_their_field(simulation, field, words):
    with pytest.raises(InputError) as caught:
        load(simulation)
    (fault,) = caught.value.faults
    assert fault.field == f"simulation.{field}"
    assert words in fault.message


@pytest.mark.parametrize(("unit", "field"), [(None, "distances.unit"), ("km", "unit")])
def test_the_unit_must_be_a_time(unit, field):
    distances = {"matrix": [[0, 4], [5, 0]]} | ({"unit": unit} if unit else {})
    with pytest.raises(InputError, match=f"^{field}: A simulation needs travel times"):
        load(RATE, distances=distances)


def test_only_a_simulation_takes_its_fields():
    with pytest.raises(InputError, match="POST /v1/simulations"):
        load_request(SQUARE | {"simulation": RATE}, kind="evaluation")


@pytest.mark.parametrize(
    ("sites", "users", "matrix", "known"),
    [
        ("ba", "ab", [[4, 1], [1, 5]], True),
        ("st", "ab", [[0, 4], [5, 0]], True),
        ("12", "12", [[0, 4], [5, 0]], True),
        ("12", "12", [[3, 4], [5, 2]], False),
        ("st", "ab", [[3, 4], [5, 2]], False),
        ("a", "ab", [[0, 4]], False),
    ],
)
def test_hospitals_need_the_same_places_on_both_sides(sites, users, matrix, known):
    region = {
        "sites": [{"id": id_} for id_ in sites],
        "users": [{"id": id_} for id_ in users],
        "distances": {"matrix": matrix, "unit": "minutes"},
        "centers": [sites[0]],
    }
    assert knows_times_between_users(load(RATE, **region).problem) == known
    if not known:
        with pytest.raises(InputError, match="hospitals: Transport needs the times between users"):
            load(RATE | {"hospitals": [users[0]], "transport_share": 1}, **region)


def test_text_fields_lie_over_the_document():
    document = SQUARE | {"simulation": {"calls": [CALL], "scene_minutes": 9}}
    fields = {"calls_per_hour": "2", "hospitals": "mill", "hourly_profile": "1," * 24}
    assert apply_fields(document, fields)["simulation"] == {
        "scene_minutes": 9,
        "calls_per_hour": 2,
        "hospitals": ["a"],
        "hourly_profile": [1] * 24,
    }
