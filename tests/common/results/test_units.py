import pytest

from evenreach.errors import InputError
from evenreach.results.build import evaluate
from evenreach.schemas.form import apply_fields
from evenreach.schemas.request import dump_request, load_request

SITES = [{"id": "north"}, {"id": "south"}]


def document(matrix, given=None, **fields):
    distances = {"matrix": matrix} | ({"unit": given} if given else {})
    return {"distances": distances, "sites": SITES, "centers": ["north", "south"], **fields}


def scored(asked):
    request = load_request(asked, kind="evaluation")
    again = load_request(dump_request(request), kind="evaluation")
    result = evaluate(request.problem, request.centers)
    assert evaluate(again.problem, again.centers) == result
    return result


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    ("value", "given", "fields", "expected", "unit"),
    [
        (540, None, {}, 540, None),
        (540, "seconds", {}, 540, "seconds"),
        (540, "seconds", {"unit": "minutes"}, 9, "minutes"),
        (0.0125, "days", {"unit": "minutes"}, 18, "minutes"),
        (90, "minutes", {"unit": "hours"}, 1.5, "hours"),
        (10, "miles", {"unit": "km"}, 16.09344, "km"),
        (7500, "m", {"unit": "minutes", "speed": 50}, 9, "minutes"),
        (7.5, "km", {"speed": 50, "delay": 1.5}, 10.5, "minutes"),
    ],
)
def test_distances_are_converted(value, given, fields, expected, unit):
    result = scored(document([[value], [value * 2]], given, **fields))
    assert (result.objective, result.users[0].distances, result.unit) == (
        expected,
        [expected],
        unit,
    )


@pytest.mark.parametrize(
    ("given", "fields", "field"),
    [
        ("km", {"unit": "minutes"}, "speed"),
        ("minutes", {"unit": "km"}, "unit"),
        ("seconds", {"speed": 60}, "speed"),
        ("km", {"unit": "m", "speed": 60}, "speed"),
        (None, {"unit": "minutes"}, "distances.unit"),
        ("furlongs", {}, "distances.unit"),
    ],
)
def test_a_conversion_that_cannot_be_made_is_refused(given, fields, field):
    with pytest.raises(InputError) as refusal:
        scored(document([[1], [2]], given, **fields))
    assert [fault.field for fault in refusal.value.faults] == [field]


def test_great_circles_are_known_to_be_kilometres():
    users = [{"id": "a", "lat": 0, "lon": 0}, {"id": "b", "lat": 0, "lon": 1}]
    asked = {"users": users, "distances": {"metric": "haversine"}, "centers": ["a"]}
    assert scored(asked).unit == "km"
    assert scored(asked | {"speed": 120}).objective == pytest.approx(111.195 / 2, abs=1e-3)
    with pytest.raises(InputError, match="haversine gives km"):
        scored(apply_fields(asked, {"input_unit": "miles"}))


def test_a_sites_own_delay_is_added_and_can_change_which_center_is_nearest():
    sites = [{"id": "north", "delay": 3}, {"id": "south"}]
    user = scored(document([[4], [6]], sites=sites, delay=1, q=[1, 1])).users[0]
    assert (user.centers, user.distances) == (["south", "north"], [7, 8])


def test_a_normalised_disutility_is_a_weighted_mean_and_coverage_keeps_the_given_q():
    asked = document([[4], [10]], busy_fraction=0.5, r=2, target=5, normalize_q=True)
    result = scored(asked)
    assert (result.objective, result.summary.coverage) == (6, 0.5)


def test_a_cap_on_busy_vehicles_warns_unless_q_is_normalised():
    asked = document([[4], [10]], busy_fraction=0.6, r=2, objective="minsum", max_disutility=12)
    assert codes(scored(asked)) == ["q_not_normalized"]
    assert codes(scored(asked | {"normalize_q": True})) == []


@pytest.mark.parametrize("field", ["target", "standards"])
@pytest.mark.parametrize(("given", "size"), [("days", 0.005), ("seconds", 400), ("minutes", 7)])
def test_a_limit_in_another_unit_is_doubted(field, given, size):
    limit = {field: 9 if field == "target" else [9]}
    asked = document([[size, size * 2], [size * 3, size * 3]], given, **limit)
    assert codes(scored(asked)) == ([] if given == "minutes" else ["doubtful_unit"])
    assert codes(scored(asked | {"unit": "minutes"})) == []


def test_coverage_is_by_each_users_own_target_and_by_zone():
    users = [
        {"id": "city", "weight": 6, "zone": "urban", "target": 8},
        {"id": "suburb", "weight": 2, "zone": "urban", "target": 8},
        {"id": "camp", "weight": 1},
        {"id": "farm", "weight": 1, "zone": "rural"},
    ]
    matrix = [[480, 481, 60, 900], [400, 600, None, 901]]
    asked = document(matrix, "seconds", users=users, unit="minutes", target=15, q=[1, 0.25])

    result = scored(asked | {"objective": "max_coverage"})

    assert [user.coverage for user in result.users] == [1, 0, 0.8, 0.8]
    assert (result.outcome, result.objective, result.summary.coverage) == ("feasible", 0.76, 0.76)
    zones = [(zone.zone, zone.weight, zone.coverage) for zone in result.summary.zones]
    assert zones == [("urban", 8, 0.75), ("rural", 1, 0.8), (None, 1, 0.8)]


@pytest.mark.parametrize(
    "fields",
    [
        {"objective": "max_coverage"},
        {"objective": "fewest_centers", "min_coverage": 0.9},
        {"users": [{"id": "a", "target": 8}, {"id": "b"}]},
    ],
)
def test_a_missing_target_is_asked_for(fields):
    with pytest.raises(InputError) as refusal:
        scored(document([[1, 2], [2, 1]], **fields))
    assert [fault.field for fault in refusal.value.faults] == ["target"]


def test_lists_of_required_and_forbidden_sites_set_their_status():
    asked = document([[1], [2]], required=["south"], forbidden=["north"])

    def statuses(asked):
        return [site.status for site in load_request(asked, kind="evaluation").problem.sites]

    assert statuses(asked) == ["forbidden", "required"]
    assert statuses(apply_fields(asked, {"required": "north"})) == ["required", "required"]
    for wrong, words in ((["north"], "Both required"), (["west"], "No site has the id 'west'")):
        with pytest.raises(InputError, match=words):
            statuses(asked | {"required": wrong})


def test_a_form_gives_targets_by_zone():
    users = [{"id": "a", "zone": "Urban"}, {"id": "b", "zone": "rural"}, {"id": "c"}]
    asked = document([[1, 2, 3], [3, 2, 1]], users=users)

    def targets(text):
        return load_request(
            apply_fields(asked, {"target": text}), kind="evaluation"
        ).problem.targets

    assert targets("9, urban=8, rural = 15").tolist() == [8, 15, 9]
    with pytest.raises(InputError, match="Use one of: 'Urban', 'rural'"):
        targets("suburban=8")


def test_the_result_repeats_the_readers_doubts():
    doubt = {"code": "far_place", "message": "Far.", "ids": ["north"]}
    assert codes(scored(document([[1], [2]], warnings=[doubt]))) == ["far_place"]


@pytest.mark.parametrize("status", ["required", "forbidden"])
def test_a_mask_is_not_taken_for_a_list_of_ids(status):
    asked = document([[1], [2], [3]], sites=[{"id": index} for index in range(3)], centers=[2])
    for attempt in (
        lambda: asked | {status: [0, 0, 1]},
        lambda: apply_fields(asked, {status: "0,0,1"}),
    ):
        with pytest.raises(InputError, match="ids instead: '2'"):
            scored(attempt())
    assert scored(asked | {status: [0, 1]}).objective == 3
