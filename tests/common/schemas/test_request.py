import json

import numpy as np
import pytest
from apispec import APISpec
from apispec.ext.marshmallow import MarshmallowPlugin
from hypothesis import given, settings
from hypothesis import strategies as st

from evenreach import InputError, example_document
from evenreach.options import Options
from evenreach.schemas.limits import Limits
from evenreach.schemas.request import RequestSchema, dump_request, load_request

BASE = {"distances": {"matrix": [[4, 9], [7, None], [6, 2]]}, "p": 2}
SITES = [{"id": "north"}, {"id": "south"}, {"id": "east"}]
PLANE = {"metric": "euclidean"}
POINTS = [{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": 3, "y": 4}]
FULL = {
    **BASE,
    "sites": [
        {"id": "north", "name": "Nörth", "status": "required", "max_centers": 2, "current": 2},
        {"id": "south", "status": "forbidden", "lat": 0, "lon": 0},
        {"id": "east", "x": -1.5, "y": 0, "node": "7"},
    ],
    "users": [{"id": "a", "weight": 1200}, {"id": "b", "weight": 0}],
    "q": [1, 0.2],
    "objective": "minsum",
    "max_disutility": 20,
    "max_relocations": 0,
    "standards": [5, 8],
    "method": "auto",
    "initial_phase": False,
    "accelerate": False,
    "time_limit": 5,
    "step_time_limit": 1,
    "gap": 0.01,
    "seed": 7,
    "name": "Trial",
    "callback_url": "https://example.org/hook",
}
ROADS = {
    "users": [{"id": 1}, {"id": "b", "node": 2.0}],
    "distances": {"network": {"edges": [[1, "2", 0.5], [2, 1, 0]], "directed": True}},
    "p": 1,
}


def faults(document, limits=None, **options):
    with pytest.raises(InputError) as raised:
        load_request(document, limits or Limits(), **options)
    return raised.value.faults


def matrix(*rows, **more):
    return {"distances": {"matrix": list(rows), **more}}


def first_site(**fields):
    return {"sites": [{"id": "north", **fields}, *SITES[1:]]}


def first_user(**fields):
    return {"users": [{"id": "a", **fields}, {"id": "b"}]}


def edges(*items):
    return {"users": [{"id": "a"}], "p": 1, "distances": {"network": {"edges": list(items)}}}


def test_a_bare_matrix_gets_numbered_places_and_the_defaults():
    request = load_request(BASE)
    assert [site.id for site in request.problem.sites] == ["1", "2", "3"]
    assert [user.id for user in request.problem.users] == ["1", "2"]
    assert request.problem.distances.values.tolist() == [[4, 9], [7, np.inf], [6, 2]]
    assert (request.problem.q, request.problem.objective) == ((1,), "minmax")
    assert request.options == Options()


def test_rows_of_users_are_turned_round():
    request = load_request(BASE | matrix([4, 7, 6], [9, None, 2], rows="users"))
    assert request.problem.distances.values.tolist() == [[4, 9], [7, np.inf], [6, 2]]


def test_without_sites_every_user_is_one():
    problem = load_request({"users": POINTS, "distances": PLANE, "p": 9}).problem
    assert problem.travel(np.arange(2)).tolist() == [[0, 5], [5, 0]]


def test_whole_numbers_name_places_and_nodes():
    problem = load_request(ROADS).problem
    assert [(user.id, user.network_node) for user in problem.users] == [("1", "1"), ("b", "2")]
    assert problem.travel(np.arange(2)).tolist() == [[0, 0.5], [0, 0]]


def test_busy_fraction_gives_tidy_weights():
    request = load_request(matrix([1], [2], [3]) | {"p": 3, "busy_fraction": 0.3, "r": 3})
    assert request.problem.q == (0.7, 0.21, 0.063)


def test_paper_methods_take_any_case_fixed_sites_and_today():
    request = load_request(BASE | first_site(status="required", current=1) | {"method": "RA_bgh"})
    assert request.options.method == "ra_bgh"


@pytest.mark.parametrize("document", [BASE, FULL, ROADS, example_document()])
def test_a_dumped_request_loads_as_the_same_request(document):
    request = load_request(document)
    again = load_request(json.loads(json.dumps(dump_request(request), allow_nan=False)))
    everywhere = np.arange(len(request.problem.sites))
    assert np.array_equal(again.problem.travel(everywhere), request.problem.travel(everywhere))
    assert (again.problem.sites, again.options) == (request.problem.sites, request.options)
    assert dump_request(again) == dump_request(request)


def test_a_dump_keeps_every_field():
    assert dump_request(load_request(FULL)) == FULL
    assert "distances" not in dump_request(load_request(FULL), distances=False)


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        (matrix([1, 2], [3]), "distances.matrix[1]", "equally long"),
        (matrix([1, 2], 3), "distances.matrix[1]", "list"),
        (matrix([]), "distances.matrix[0]", "one or more"),
        (matrix(), "distances.matrix", "one or more rows"),
        (matrix([1, None], [1, None]), "distances.matrix", "User '2' can be reached"),
        (matrix([1, None], [1, None]) | first_user(), "users[1]", "User 'b' can be reached"),
        ({"distances": {}}, "distances", "exactly one"),
        (matrix([1], metric="euclidean"), "distances", "not matrix and metric"),
        ({"distances": [[1]]}, "distances", "Give an object"),
        ({"distances": None}, "distances", "Give the distances"),
        ({"distances": PLANE | {"rows": "users"}}, "distances.rows", "only to a matrix"),
        ({"distances": PLANE}, "users", "List them"),
        ({"distances": PLANE, "users": [{"id": "a", "x": 1}]}, "users[0].y", "needs x and y"),
        ({"distances": PLANE, "users": [POINTS[0]] * 2}, "users[1].id", "twice"),
        ({"distances": PLANE, "users": POINTS[:1], "q": [1, 1]}, "q", "hold only 1"),
        ({"sites": SITES[:2]}, "distances.matrix", "Make them agree"),
        ({"sites": []}, "sites", "empty"),
        ({"sites": ["north"]}, "sites[0]", "Give an object"),
        (first_site(id="east"), "sites[2].id", "twice"),
        (first_site(id=1.5), "sites[0].id", "text"),
        (first_site(id=True), "sites[0].id", "text"),
        (first_site(id=""), "sites[0].id", "empty"),
        (first_site(id="x" * 201), "sites[0].id", "Shorten"),
        (first_site(name="\ud800"), "sites[0].name", "UTF-8"),
        (first_site(status="open"), "sites[0].status", "candidate, required, forbidden"),
        (first_site(max_centers=0), "sites[0].max_centers", "from 1 to 1,000"),
        (first_site(current=2), "sites[0].current", "Raise its max_centers"),
        (first_user(lat=91), "users[0].lat", "from -90 to 90"),
        (first_user(lon=-181), "users[0].lon", "from -180 to 180"),
        (first_user(x=1e16), "users[0].x", "1e+15"),
        (first_user(weight=-1), "users[0].weight", "from 0"),
        (first_user(weight=None), "users[0].weight", "null"),
        (first_user(wieght=1), "users[0].wieght", "Did you mean `weight`?"),
        (edges(["a", "b"]), "distances.network.edges[0]", "[from, to, length]"),
        (edges(["a", None, 1]), "distances.network.edges[0][1]", "text"),
        (edges(["a", "b", -1]), "distances.network.edges[0][2]", "negative"),
        (edges(["a", "b", True]), "distances.network.edges[0][2]", "leave the edge out"),
        (edges(["a", "b", float("nan")]), "distances.network.edges[0][2]", "finite"),
        (edges(["b", "c", 1]), "users[0].node", "No edge touches"),
        ({"p": None}, "p", "how many centers"),
        ({"p": "2"}, "p", "without quotes"),
        ({"p": True}, "p", "whole number"),
        ({"p": 1.5}, "p", "whole number"),
        ({"p": 10**400}, "p", "huge"),
        ({"q": [1, 1, 1]}, "p", "Raise p"),
        ({"q": [0.2, 1]}, "q", "must not increase"),
        ({"q": [1, 0]}, "q[1]", "above 0"),
        ({"q": [1, 1e-300]}, "q", "Leave it out"),
        ({"q": 1}, "q", "[1, 0.2, 0.1]"),
        ({"q": [1] * 21}, "q", "EVENREACH_MAX_R"),
        ({"r": 2}, "r", "busy_fraction"),
        ({"r": 2, "q": [1]}, "r", "Leave r out"),
        ({"busy_fraction": 0.3}, "r", "needs r"),
        ({"busy_fraction": 0.3, "r": 1, "q": [1]}, "busy_fraction", "another way"),
        ({"busy_fraction": 1, "r": 2}, "busy_fraction", "less than 1"),
        ({"busy_fraction": 1e-200, "r": 3}, "r", "Lower r"),
        ({"max_disutility": 5}, "max_disutility", "minsum and max_coverage"),
        ({"objective": "fewest_centers", "p": None}, "max_disutility", "Add one"),
        ({"objective": "fewest_centers", "max_disutility": 5}, "p", "Leave p out"),
        ({"max_relocations": 1}, "max_relocations", "Set `current`"),
        ({"method": "la_bg", "objective": "minsum"}, "objective", "`auto`"),
        ({"method": "ra_ex", "max_relocations": 1}, "max_relocations", "`auto`"),
        ({"method": "initial_phase"} | first_site(max_centers=2), "sites[0].max_centers", "`auto`"),
        ({"centers": ["1"]}, "centers", "evaluation"),
        ({"accelerate": "true"}, "accelerate", "true or false"),
        ({"time_limit": 0}, "time_limit", "above 0"),
        ({"time_limit": 3601}, "time_limit", "EVENREACH_MAX_TIME_LIMIT"),
        ({"gap": 5}, "gap", "from 0 to 1"),
        ({"seed": 2**31}, "seed", "2,147,483,647"),
        ({"callback_url": "file:///x"}, "callback_url", "full address"),
        ({"callback_url": "http://example.org/\r\nx"}, "callback_url", "full address"),
        ({"timelimit": 5}, "timelimit", "Did you mean `time_limit`?"),
    ],
)
def test_a_fault_names_its_field_and_the_fix(change, field, words):
    (fault,) = faults(BASE | change)
    assert fault.field == field
    assert words in fault.message


@pytest.mark.parametrize("cell", ["1.5", True, -1, float("nan"), float("inf"), 1e16, 10**400, []])
def test_a_bad_cell_is_named_the_way_round_it_was_written(cell):
    (fault,) = faults(BASE | matrix([1, 2, 3], [4, None, cell], rows="users"))
    assert (fault.field, fault.cell) == ("distances.matrix", (1, 2))
    assert "null" in fault.message


def test_an_array_takes_infinity_but_not_nan_or_negatives():
    values = np.array([[1, np.inf, np.nan], [-1, 2, 3]])
    assert [fault.cell for fault in faults(BASE | {"distances": {"matrix": values}})] == [
        (0, 2),
        (1, 0),
    ]


def test_faults_come_together_but_not_without_end():
    assert {fault.field for fault in faults(BASE | {"p": 0, "gap": 2, "x": 1})} == {"p", "gap", "x"}
    assert len(faults(BASE | matrix(*[["x"] * 100] * 100))) == 50


@pytest.mark.parametrize(
    ("document", "limit", "enough"),
    [
        (BASE, "max_cells", 6),
        (BASE, "max_sites", 3),
        (BASE, "max_users", 2),
        (ROADS, "max_edges", 2),
        (ROADS, "max_cells", 4),
        ({"users": POINTS, "distances": PLANE, "p": 1}, "max_metric_cells", 4),
    ],
)
def test_each_limit_is_exact_and_names_its_setting(document, limit, enough):
    load_request(document, Limits(**{limit: enough}))
    (fault,) = faults(document, Limits(**{limit: enough - 1}))
    assert f"EVENREACH_{limit.upper()}" in fault.message


def test_the_default_time_limit_keeps_within_the_operators():
    assert load_request(BASE, Limits(max_time_limit=10)).options.time_limit == 10


@pytest.mark.parametrize(("sites", "users"), [(13_509, 13_509), (1000, 100_000)])
def test_the_defaults_admit_a_country_from_coordinates(sites, users):
    places = [{"id": n, "x": n, "y": 0} for n in range(users)]
    request = load_request({"sites": places[:sites], "users": places, "distances": PLANE, "p": 5})
    assert (len(request.problem.sites), len(request.problem.users)) == (sites, users)


def test_the_defaults_admit_5000_by_5000():
    request = load_request({"distances": {"matrix": np.zeros((5000, 5000))}, "p": 5})
    assert len(request.problem.users) == 5000


def test_an_evaluation_takes_centers_or_today_and_needs_no_p():
    document = BASE | first_site(current=2, max_centers=2) | {"p": None}
    assert load_request(document, kind="evaluation").centers == (0, 0)
    assert load_request(document | {"centers": ["east"]}, kind="evaluation").centers == (2,)
    assert "'west'" in faults(document | {"centers": ["west"]}, kind="evaluation")[0].message
    assert "no plan" in faults(BASE, kind="evaluation")[0].message


def test_the_schema_documents_every_field():
    spec = APISpec("t", "1", "3.1.0", [MarshmallowPlugin()])
    spec.components.schema("Request", schema=RequestSchema)
    schemas = spec.to_dict()["components"]["schemas"]
    assert schemas["Request"]["properties"]["time_limit"]["exclusiveMinimum"] == 0
    for schema in schemas.values():
        assert schema["additionalProperties"] is False
        assert all(
            {"description", "$ref"} & field.keys() for field in schema["properties"].values()
        )


def paths(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from paths(value[key], (*path, key))


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters(), max_size=4),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=5,
)


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.sampled_from([FULL, ROADS]), st.data(), ANYTHING)
def test_any_value_anywhere_is_taken_or_named(original, data, value):
    parent = document = json.loads(json.dumps(original))
    *steps, last = data.draw(st.sampled_from(list(paths(document))[1:]))
    for step in steps:
        parent = parent[step]
    parent[last] = value
    try:
        answer = dump_request(load_request(document))
    except InputError as error:
        answer = [str(fault) for fault in error.faults]
    assert answer
    json.dumps(answer, allow_nan=False, ensure_ascii=False).encode()
