import csv
import gzip
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from uuid import uuid4

import pytest

from tests.jobs import (
    TINY,
    checked_history,
    ended,
    endless,
    frames,
    get,
    has_plan,
    metrics,
    refused,
    solves_tiny,
    submit,
)

STREAM = {"Accept": "text/event-stream"}
UNKNOWN = "/v1/jobs/" + "0" * 32


@pytest.fixture
def http(service):
    return service.http


def test_a_job_goes_from_queued_to_a_proven_plan(http):
    response = http.post("/v1/jobs", json=TINY | {"name": "<b>Žilina</b>"})
    assert (response.status_code, response.json()["status"]) == (202, "queued")
    path = response.headers["Location"]

    job = ended(http, path)

    assert (job["name"], job["attempt"], job["error"]) == ("<b>Žilina</b>", 1, None)
    assert (job["objective"], job["unit"], job["keep"]) == ("minmax", None, False)
    assert job["bounds"] == {"lower": 5.2, "upper": 5.2, "gap": 0.0}
    finished, expires = (datetime.fromisoformat(job[t]) for t in ("finished_at", "expires_at"))
    assert expires - finished == timedelta(days=7)
    result = get(http, f"{path}/result")
    assert (result["final"], result["outcome"]) == (True, "optimal")
    assert result["centers"] == ["north", "east"]
    assert checked_history(http, path) == ["queued", "running", "succeeded"]


def test_events_come_as_a_list_or_a_stream_and_resume(http):
    path = solves_tiny(http)
    events = get(http, f"{path}/events")["events"]

    assert get(http, f"{path}/events", after=2)["events"] == events[2:]
    for last in (0, 2, len(events)):
        stream = http.get(f"{path}/events", headers=STREAM | {"Last-Event-ID": str(last)})
        assert list(frames(stream.iter_lines())) == events[last:]


def test_a_running_job_streams_bounds_and_cancel_keeps_its_plan(http):
    path = submit(http, endless())
    with http.stream("GET", f"{path}/events", headers=STREAM) as stream:
        events = frames(stream.iter_lines())
        first = next(event for event in events if "upper" in event)
        so_far = get(http, f"{path}/result")
        http.post(f"{path}/cancel")
        assert list(events)[-1]["status"] == "cancelled"

    assert (so_far["final"], so_far["stop_reason"]) == (False, None)
    result = get(http, f"{path}/result")
    assert (result["final"], result["outcome"]) == (True, "feasible")
    assert result["objective"] <= so_far["objective"] <= first["upper"]
    assert http.post(f"{path}/cancel").json() == get(http, path)


def test_queued_and_running_jobs_can_be_cancelled_and_deleted(http):
    running, queued = submit(http, endless()), submit(http)
    has_plan(http, running)
    assert "queued" in refused(http.get(f"{queued}/result"), 409)["detail"]
    assert get(http, queued, wait=0.1)["expires_at"] is None

    assert http.post(f"{queued}/cancel").json()["status"] == "cancelled"
    assert http.delete(running).status_code == 204

    for part in ("", "/events", "/result", "/request"):
        refused(http.get(running + part), 404)
    solves_tiny(http)
    assert checked_history(http, queued) == ["queued", "cancelled"]


def test_a_job_out_of_time_succeeds_with_what_it_has(http):
    path = submit(http, endless(time_limit=1))
    assert ended(http, path)["status"] == "succeeded"
    assert get(http, f"{path}/result")["stop_reason"] == "time_limit"


def test_a_papers_method_reports_its_steps_as_events(http):
    path = solves_tiny(http, submit(http, TINY | {"method": "ra_bg"}))

    events, result = get(http, f"{path}/events")["events"], get(http, f"{path}/result")

    steps = [(event["model"], event["threshold"]) for event in events if event["type"] == "step"]
    assert steps == [(step["model"], step["threshold"]) for step in result["steps"]] != []


def test_a_model_too_large_for_memory_is_refused_up_front(http):
    refused(http.post("/v1/jobs", json=endless(method="la_ex", accelerate=False)), 422)


def test_a_fault_found_by_the_worker_fails_the_job_at_once(http):
    network = {"edges": [["a", "b", 1], ["c", "d", 1]]}
    places = {"sites": [{"id": "a"}], "users": [{"id": "b"}, {"id": "d"}]}

    job = ended(http, submit(http, places | {"distances": {"network": network}, "p": 1}))

    assert (job["status"], job["attempt"], job["error"]["kind"]) == ("failed", 1, "input")
    assert job["error"]["errors"][0]["field"] == "users[1]"


def test_jobs_are_listed_newest_first_in_pages(http):
    ids = [solves_tiny(http).rpartition("/")[2] for _ in range(3)]

    first = get(http, "/v1/jobs", limit=2, status="succeeded")
    second = get(http, "/v1/jobs", limit=1, cursor=first["next_cursor"])

    assert [job["id"] for job in first["jobs"] + second["jobs"]] == ids[::-1]
    assert get(http, "/v1/jobs", status="queued") == {"jobs": [], "next_cursor": None}


def test_a_jobs_request_can_be_posted_again(http):
    path = submit(http)
    solves_tiny(http, submit(http, get(http, f"{path}/request")))
    assert "distances" not in get(http, f"{path}/request", distances="false")


def test_a_job_is_renamed_and_kept(http):
    path, name = solves_tiny(http, submit(http, TINY | {"name": "draft"})), 'Žilina "B" 🚑\0'
    before = get(http, path)

    job = http.patch(path, json={"name": name, "keep": True}).json()

    assert job == get(http, path) == before | {"name": name, "keep": True, "expires_at": None}
    assert get(http, f"{path}/request")["name"] == name
    assert http.patch(path, json={}).json() == job
    assert http.patch(path, json={"name": None}).json() == job | {"name": None}
    for change in ({"keep": "yes"}, {"keep": None}, {"name": "n" * 501}, {"p": 3}):
        faults = refused(http.patch(path, json=change), 422)["errors"]
        assert [fault["field"] for fault in faults] == list(change)


@pytest.mark.parametrize("passed_on", ["", "/fleet/plans"])
def test_a_proxy_names_its_prefix_and_may_strip_it(http, passed_on):
    headers = {"X-Forwarded-Prefix": "/fleet/plans"}

    response = http.post(f"{passed_on}/v1/jobs", json=TINY, headers=headers)

    assert response.headers["Location"] == f"/fleet/plans/v1/jobs/{response.json()['id']}"
    document = http.get(f"{passed_on}/openapi.json", headers=headers).json()
    assert document["servers"] == [{"url": "/fleet/plans"}]


@pytest.mark.parametrize("prefix", ["//other.example", '/a"><b>', "/..", "/v1"])
def test_a_prefix_that_is_no_plain_path_is_ignored(http, prefix):
    assert submit(http, headers={"X-Forwarded-Prefix": prefix}).startswith("/v1/jobs/")


def test_one_idempotency_key_makes_one_job(http):
    headers = {"Idempotency-Key": str(uuid4())}
    bodies = [TINY, TINY | {"seed": 1}] * 6

    with ThreadPoolExecutor(len(bodies)) as pool:
        answers = list(pool.map(lambda b: http.post("/v1/jobs", json=b, headers=headers), bodies))

    assert [answer.status_code for answer in answers] in ([202, 422] * 6, [422, 202] * 6)
    accepted = [answer for answer in answers if answer.is_success]
    (path,) = {answer.headers["Location"] for answer in accepted}
    assert sum("Idempotent-Replayed" not in answer.headers for answer in accepted) == 1
    http.delete(path)
    assert submit(http, headers=headers) != path


def test_a_gzipped_body_is_read(http):
    body, headers = gzip.compress(json.dumps(TINY).encode()), {"Content-Encoding": "gzip"}
    solves_tiny(http, http.post("/v1/jobs", content=body, headers=headers).headers["Location"])
    refused(http.post("/v1/jobs", content=body[:-9], headers=headers), 400)


def test_files_are_uploaded_and_reports_downloaded(http):
    towns = "id;name;lat;lon\n01;Žilina;49,22;18,74\n02;Martin;49,07;18,92\n03;=1+1;49,44;18,79\n"
    files = {"distances": ("towns.csv", towns.encode("utf-16")), "users": ("", b"")}

    response = http.post("/v1/jobs", files=files, data={"p": "1", "directed": "", "q": "1"})

    assert response.status_code == 202, response.text
    path = response.headers["Location"]
    assert "3" in ended(http, path)["reading"]
    table = http.get(f"{path}/result", params={"format": "csv"})
    rows = csv.DictReader(table.content.decode("utf-8-sig").splitlines())
    assert [row["center_1"] for row in rows] == ["01"] * 3
    assert get(http, f"{path}/result", format="geojson")["type"] == "FeatureCollection"


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        ({"json": TINY | {"time_limt": 5}}, "time_limt"),
        ({"json": TINY | {"callback_url": "http://127.0.0.1/hook"}}, "callback_url"),
        ({"json": TINY, "headers": {"Idempotency-Key": "k" * 256}}, "Idempotency-Key"),
        ({"json": TINY, "params": {"time_limit": 5}}, "time_limit"),
        ({"content": b"[" * 100_000}, ""),
        ({"files": {"matrix": b"1"}}, "matrix"),
        ({"files": [("distances", b"1"), ("distances", b"2")]}, "distances"),
        ({"files": {"distances": b"1"}, "data": {"directed": "maybe"}}, "directed"),
        ({"files": {"distances": json.dumps(TINY)}, "data": {"p": "two"}}, "p"),
    ],
)
def test_a_fault_names_its_field(http, arguments, field):
    problem = refused(http.post("/v1/jobs", **arguments), 422)
    assert [error["field"] for error in problem["errors"]] == [field]


def test_a_fault_in_a_matrix_names_its_cell(http):
    document = TINY | {"distances": {"matrix": [[4, 9], [7, -1], [6, 2]]}}
    assert refused(http.post("/v1/jobs", json=document), 422)["errors"][0]["cell"] == [1, 1]


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("GET", UNKNOWN, 404),
        ("GET", f"{UNKNOWN}:request", 404),
        ("POST", f"{UNKNOWN}/cancel", 404),
        ("DELETE", UNKNOWN, 404),
        ("PUT", "/v1/jobs", 405),
        ("GET", f"{UNKNOWN}?wait=nan", 422),
        ("GET", "/v1/jobs?state=queued", 422),
        ("GET", "/v1/jobs?status=queued&status=running", 422),
        ("POST", f"{UNKNOWN}/cancel?wait=3", 422),
        ("DELETE", f"{UNKNOWN}?dry_run=true", 422),
    ],
)
def test_every_error_is_a_problem_document(http, method, path, status):
    refused(http.request(method, path), status)


def test_a_wrong_route_is_not_taken_for_a_lost_job(http):
    for path in (f"{solves_tiny(http)}/results", "/v1/jobs/", "/v1/v1/config"):
        assert f"no route {path!r}" in refused(http.get(path), 404)["detail"]
    assert "no such job" in refused(http.get("/v1/jobs/7/result"), 404)["detail"]


def test_a_form_encoded_body_is_told_the_right_type(http):
    assert "application/json" in refused(http.post("/v1/jobs", data={"p": 1}), 415)["detail"]


def test_a_files_name_in_place_of_the_file_is_explained(http):
    response = http.post("/v1/jobs", files={"distances": (None, "data/times.csv")})
    assert "put @ before it" in refused(response, 422)["detail"]


def test_metrics_count_a_job_once(http):
    solves_tiny(http)
    before = metrics(http)

    solves_tiny(http)

    added = metrics(http) - before
    names = ["jobs_accepted_total", "jobs_ended_total optimal succeeded"]
    names += ["queue_wait_seconds_count", "solve_seconds_count"]
    assert [added[name] for name in names] == [1, 1, 1, 1]
