import copy

import pytest

from evenreach import InputError, example_document
from evenreach.schemas.form import apply_fields
from evenreach.schemas.request import load_request

MATRIX = {"distances": {"matrix": [[4, 9], [7, 1], [6, 2]]}, "p": 2}
NAMED = MATRIX | {
    "sites": [
        {"id": "007", "name": "Čadca", "current": 1},
        {"id": "Main St, 4", "name": "Lúčky"},
        {"id": "a=1", "name": "Lúčky"},
    ]
}


def sites(document, **fields):
    return load_request(apply_fields(document, fields)).problem.sites


def test_text_becomes_the_type_of_its_field():
    fields = {"p": " 3 ", "gap": "0.5", "accelerate": "No", "name": "12", "seed": ""}
    changed = apply_fields(MATRIX, fields)
    assert changed == MATRIX | {"p": 3, "gap": 0.5, "accelerate": False, "name": "12"}


@pytest.mark.parametrize("text", ["1,0.2,0.1", "[1, 0.2, 0.1]", "1 0.2 0.1", "1; 0,2; 0,1"])
def test_weights_can_be_written_in_the_usual_ways(text):
    assert apply_fields(MATRIX, {"q": text})["q"] == [1, 0.2, 0.1]


def test_a_field_replaces_what_the_document_said_another_way():
    example = example_document()
    busy = apply_fields(example, {"busy_fraction": "0.5"})
    assert load_request(busy).problem.q == (0.5, 0.25, 0.125)
    assert load_request(apply_fields(busy, {"q": "1"})).problem.q == (1,)
    fewest = apply_fields(example, {"objective": "fewest_centers", "max_disutility": "30"})
    assert load_request(fewest).problem.p is None
    again = apply_fields(fewest, {"objective": "minmax", "p": "5"})
    assert load_request(again).problem.max_disutility is None


def test_sites_that_were_left_implicit_can_be_named():
    assert [site.status for site in sites(MATRIX, required="1", forbidden="3")] == [
        "required",
        "candidate",
        "forbidden",
    ]
    towns = sites(example_document(), required="Liptovský Mikuláš,ZILINA")
    assert [site.id for site in towns if site.minimum] == ["liptovsky-mikulas", "zilina"]


@pytest.mark.parametrize("text", ['cadca, "Main St, 4"', '["007", "Main St, 4"]'])
def test_ids_with_commas_are_quoted_and_the_document_is_left_alone(text):
    before = copy.deepcopy(NAMED)
    assert [site.minimum for site in sites(NAMED, required=text)] == [1, 1, 0]
    assert before == NAMED


def test_todays_plan_replaces_the_documents_and_makes_room_for_itself():
    found = sites(NAMED, current='a=1,a=1=2,"Main St, 4"')
    assert [(site.current, site.max_centers) for site in found] == [(0, 1), (1, 1), (3, 3)]


def test_max_centers_can_be_general_and_particular():
    assert [site.max_centers for site in sites(MATRIX, max_centers="2=4,3")] == [3, 4, 3]


def test_centers_become_ids():
    assert apply_fields(NAMED, {"centers": "Čadca=2"})["centers"] == ["007", "007"]


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"p": "many"}, "p", "not a number"),
        ({"max_disutility": "1,5"}, "max_disutility", "0.5"),
        ({"q": "1,nan"}, "q", "not a number"),
        ({"accelerate": "maybe"}, "accelerate", "true or false"),
        ({"metod": "auto"}, "metod", "Did you mean `method`?"),
        ({"required": "7"}, "required", "No site has the id or name '7'"),
        ({"required": "Cadka"}, "required", "Did you mean '007'?"),
        ({"required": "Lúčky"}, "required", "Several sites"),
        ({"required": "007", "forbidden": "Čadca"}, "forbidden", "Both required and forbidden"),
        ({"current": "007=-1"}, "current", "from 0 to 1000"),
        ({"current": "007=2", "max_centers": "1"}, "sites[0].current", "Raise its max_centers"),
        ({"max_centers": "0"}, "max_centers", "forbidden"),
        ({"max_centers": "1,2,3"}, "max_centers", "one number for all"),
    ],
)
def test_a_bad_field_is_named(fields, field, words):
    with pytest.raises(InputError) as raised:
        sites(NAMED, **fields)
    (fault,) = raised.value.faults
    assert fault.field == field
    assert words in fault.message


def test_a_malformed_document_is_left_for_validation_to_explain():
    with pytest.raises(InputError, match=r"sites\[0\]: Give an object"):
        sites(MATRIX | {"sites": [3]}, required="1")


def test_a_unit_that_contradicts_the_inputs_own_is_warned_of():
    timed = {"distances": MATRIX["distances"] | {"unit": "seconds"}, "p": 2}

    def codes(document, unit):
        problem = load_request(apply_fields(document, {"input_unit": unit})).problem
        return [warning.code for warning in problem.warnings]

    assert codes(timed, "minutes") == ["overruled_unit"]
    assert codes(timed, "Seconds") == codes(MATRIX, "minutes") == []


def test_decimal_commas_in_the_targets_of_zones_are_refused():
    zoned = MATRIX | {"users": [{"id": "a", "zone": "urban"}, {"id": "b", "zone": "rural"}]}
    with pytest.raises(InputError, match="with a point"):
        apply_fields(zoned, {"target": "urban=8,5,rural=12,5"})


def test_a_busy_fraction_with_many_digits_is_still_known():
    request = load_request(MATRIX | {"busy_fraction": 1 / 7, "r": 2})
    assert request.problem.busy_fraction == pytest.approx(1 / 7)


def test_nested_fields_can_be_given_by_their_path_or_as_json():
    fields = {"simulation": '{"calls_per_hour": 2, "days": 9}', "simulation.days": "3"}
    changed = apply_fields(MATRIX, fields | {"distances.unit": "minutes"})
    assert changed["simulation"] == {"calls_per_hour": 2, "days": 3}
    assert changed["distances"]["unit"] == "minutes"
    for text in ("2", "{", '{"calls": 5}', '{"calls": [5]}'):
        with pytest.raises(InputError, match="JSON object"):
            apply_fields(MATRIX, {"simulation": text})
