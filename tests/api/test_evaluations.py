import json
from urllib.parse import unquote

from tests.jobs import TINY, ended, get, refused

ROADS = {
    "users": [{"id": "a"}, {"id": "b"}, {"id": "c"}],
    "distances": {"network": {"edges": [["a", "b", 1.5], ["b", "c", 2]]}},
    "centers": ["a"],
}


def test_a_plan_on_a_matrix_is_scored(service):
    response = service.http.post("/v1/evaluations", json=TINY | {"centers": ["east", "north"]})
    assert (response.status_code, response.json()["objective"]) == (200, 5.2)


def test_a_plan_on_a_network_is_scored_by_a_worker_and_leaves_no_job(service):
    newest = get(service.http, "/v1/jobs", limit=1)["jobs"]

    result = service.http.post("/v1/evaluations", json=ROADS).json()

    assert [user["disutility"] for user in result["users"]] == [0, 1.5, 3.5]
    now = get(service.http, "/v1/jobs", limit=1)["jobs"]
    assert [job["id"] for job in now] == [job["id"] for job in newest]


def test_an_uploaded_plan_is_scored_as_a_table(service):
    response = service.http.post(
        "/v1/evaluations?format=csv",
        files={"distances": ("Žilina.json", json.dumps(TINY))},
        data={"centers": "north,east"},
    )

    assert response.headers["Content-Type"] == "text/csv; charset=utf-8"
    assert "5.2" in response.text
    assert "Žilina.json" in unquote(response.headers["Evenreach-Reading"])


def test_a_long_reading_is_cut_between_letters(service):
    labels = ["救" * 38 + letter for letter in "甲乙丙丁戊"]
    table = f",a,{','.join(labels)}\n" + "".join(f"{site},4{',word' * 5}\n" for site in "ns")
    for padding in range(3):
        response = service.http.post(
            "/v1/evaluations",
            files={"distances": ("x" * padding + "救" * 80, table)},
            data={"centers": "n"},
        )
        reading = response.headers["Evenreach-Reading"]
        assert len(reading) > 2990
        assert unquote(reading, errors="strict").endswith("救")


def test_an_evaluation_needs_a_plan(service):
    problem = refused(service.http.post("/v1/evaluations", json=TINY), 422)
    assert problem["errors"][0]["field"] == "centers"


def test_an_evaluation_is_kept_as_a_job_if_that_is_preferred(service):
    document, prefer = TINY | {"centers": ["east", "north"]}, {"Prefer": "respond-async"}
    path = service.http.post("/v1/evaluations", json=document, headers=prefer).headers["Location"]

    assert ended(service.http, path)["kind"] == "evaluation"
    result = get(service.http, f"{path}/result")
    assert (result["objective"], result["travel"]) == (5.2, "matrix")
