import pytest

from tests.jobs import TINY, ended, get, refused, submit

LINE = {
    "users": [{"id": name} for name in "abc"],
    "sites": [{"id": "a"}],
    "distances": {"network": {"edges": [["a", "b", 90], ["b", "c", 120]]}, "unit": "seconds"},
    "unit": "minutes",
    "p": 1,
}


def solved(http, document):
    path = submit(http, document)
    assert ended(http, path)["status"] == "succeeded"
    return path.rpartition("/")[2], get(http, f"{path}/result")


@pytest.fixture(scope="module")
def earlier(service):
    return solved(service.http, TINY | {"required": ["north"]})[0]


def test_the_given_fields_replace_the_earlier_ones_and_the_new_job_outlives_the_old(service):
    first, _ = solved(service.http, TINY)
    second, result = solved(service.http, {"based_on": first, "p": 1, "q": [1]})
    service.http.delete(f"/v1/jobs/{first}")

    assert (result["objective"], result["centers"]) == (6, ["east"])
    assert get(service.http, f"/v1/jobs/{second}/request")["distances"] == TINY["distances"]
    assert solved(service.http, {"based_on": second, "p": 2})[1]["objective"] == 4
    problem = refused(service.http.post("/v1/jobs", json={"based_on": first}), 422)
    assert problem["errors"][0]["field"] == "based_on"


@pytest.mark.parametrize(
    ("fields", "centers"),
    [
        ({"p": 1, "q": None}, ["north"]),
        ({"p": 1, "q": None, "required": []}, ["east"]),
        ({"objective": "fewest_centers", "max_disutility": 6}, ["north", "east"]),
    ],
)
def test_a_field_is_kept_replaced_or_taken_away(service, earlier, fields, centers):
    assert solved(service.http, {"based_on": earlier, **fields})[1]["centers"] == centers


def test_a_form_can_ask_too(service, earlier):
    fields = {"based_on": earlier, "centers": "east", "q": "1", "target": "2"}
    parts = {name: (None, text) for name, text in fields.items()}
    result = service.http.post("/v1/evaluations", files=parts).json()
    assert (result["objective"], result["summary"]["coverage"]) == (6, round(1 / 1201, 12))


def test_a_matrix_follows_the_ids_of_the_new_places(service, earlier):
    def score(**fields):
        return service.http.post("/v1/evaluations", json={"based_on": earlier, "q": [1], **fields})

    sites, users = [{"id": "east"}, {"id": "north"}], [{"id": "b"}, {"id": "a"}]
    result = score(sites=sites, users=users, centers=["north"]).json()
    assert [(user["id"], user["disutility"]) for user in result["users"]] == [("b", 9), ("a", 4)]
    assert "'west'" in refused(score(sites=[{"id": "west"}], centers=["west"]), 422)["detail"]


def test_a_site_added_to_a_network_is_routed(service):
    first, result = solved(service.http, LINE)
    assert (result["objective"], result["unit"]) == (3.5, "minutes")

    second, result = solved(service.http, {"based_on": first, "sites": [{"id": "b"}, {"id": "a"}]})

    assert (result["objective"], result["centers"]) == (2, ["b"])
    assert get(service.http, f"/v1/jobs/{second}/request")["distances"]["network"]["edges"]


def test_an_r_that_was_left_out_follows_the_new_plan(service):
    busy = {"q": None, "objective": "max_coverage", "target": 9, "busy_fraction": 0.5}
    first, result = solved(service.http, TINY | busy | {"users": None, "p": 1})
    assert result["objective"] == 0.5

    # The first user reaches all three centers, and the second reaches two.
    assert solved(service.http, {"based_on": first, "p": 3})[1]["objective"] == 0.8125
    assert solved(service.http, {"based_on": first, "p": 3, "r": 1})[1]["objective"] == 0.5
    plan = {"based_on": (None, first), "centers": (None, "north,east")}
    assert service.http.post("/v1/evaluations", files=plan).json()["objective"] == 0.75
