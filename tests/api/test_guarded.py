"""A service with keys, low limits and short retention."""

import gzip
from contextlib import ExitStack, closing

import pytest

from evenreach.jobs.database import Database
from tests.jobs import TINY, ended, endless, get, has_plan, refused, solves_tiny, submit
from tests.stack import QUICK, Stack, connect, until

FIRST, SECOND = "first-secret-key", "second-secret-key"
PLANNING = "https://planning.example"
BODY_LIMIT = 200_000
STREAMS = 40


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    settings = {
        "api_keys": f"{FIRST}, {SECOND}",
        "cors_origins": PLANNING,
        "log_level": "debug",
        "max_body_bytes": BODY_LIMIT,
        "max_cells": 100,
        "max_r": 3,
        "max_time_limit": 600,
        "max_queued_jobs": 2,
        "max_kept_jobs": 1,
        "max_streams": STREAMS,
        "evaluation_wait_seconds": 0.1,
        "retention_seconds": 3,
    }
    with Stack(tmp_path_factory.mktemp("guarded"), **QUICK, **settings) as stack:
        yield stack


@pytest.fixture(scope="module")
def other(stack):
    with connect(stack.url, SECOND) as http:
        yield http


@pytest.fixture
def busy(stack):
    """The path of a job that occupies the only worker."""
    path = submit(stack.http, endless())
    has_plan(stack.http, path)
    yield path
    stack.http.delete(path)


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer wrong", f"Basic {FIRST}", "Bearer ž"])
def test_a_wrong_key_is_refused(stack, header):
    response = stack.http.get("/v1/jobs", headers={"Authorization": header.encode()})
    refused(response, 401)
    assert response.headers["WWW-Authenticate"] == "Bearer"


def test_only_routes_without_job_data_are_open(stack):
    with connect(stack.url) as http:
        for path in ("/", "/healthz", "/readyz", "/metrics", "/openapi.json", "/docs"):
            assert http.get(path).status_code == 200
        assert get(http, "/v1/config")["requires_key"] is True
        refused(http.post("/v1/evaluations", json=TINY), 401)


def test_a_key_sees_only_its_own_jobs(stack, other):
    headers = {"Idempotency-Key": "shared"}
    path = solves_tiny(stack.http, submit(stack.http, headers=headers))
    # Kept, so that it is not for having expired that the other key cannot find it.
    assert stack.http.patch(path, json={"keep": True}).status_code == 200

    for part in ("", "/events", "/result", "/request", "/roads"):
        refused(other.get(path + part), 404)
    for route in ("/v1/jobs", "/v1/evaluations", "/v1/simulations"):
        for id_ in (path.rpartition("/")[2], "0" * 32):
            for body in ({"json": {"based_on": id_}}, {"files": {"based_on": (None, id_)}}):
                assert "You have no job" in refused(other.post(route, **body), 422)["detail"]
    refused(other.post(f"{path}/cancel"), 404)
    refused(other.delete(path), 404)
    refused(other.patch(path, json={"keep": True}), 404)
    assert not any(job["id"] in path for job in get(other, "/v1/jobs")["jobs"])
    assert solves_tiny(other, submit(other, headers=headers)) != path
    assert stack.http.delete(path).status_code == 204
    assert "secret-key" not in stack.program.text()


def test_only_listed_origins_get_cors_headers(stack):
    with connect(stack.url) as http:
        preflight = http.options("/v1/jobs", headers={"Origin": PLANNING})
    assert preflight.status_code == 200
    assert preflight.headers["Access-Control-Allow-Origin"] == PLANNING
    unlisted = stack.http.get("/v1/jobs", headers={"Origin": "https://other.example"})
    assert "Access-Control-Allow-Origin" not in unlisted.headers


def test_a_large_body_is_refused_however_it_comes(stack):
    body = b" " * (BODY_LIMIT + 1)
    packed = {"content": gzip.compress(body * 100), "headers": {"Content-Encoding": "gzip"}}
    for arguments in ({"content": body}, {"content": iter([body])}, packed, {"files": {"a": body}}):
        problem = refused(stack.http.post("/v1/jobs", **arguments), 413)
        assert "EVENREACH_MAX_BODY_BYTES" in problem["detail"]


def test_packed_files_count_together_at_their_unpacked_size(stack):
    packed = gzip.compress(b"id\n" + b"a\n" * (BODY_LIMIT // 3))
    refused(stack.http.post("/v1/jobs", files={"sites": packed, "users": packed}), 413)


@pytest.mark.parametrize(
    ("document", "setting"),
    [
        ({"distances": {"matrix": [[1] * 11] * 10}, "p": 1}, "EVENREACH_MAX_CELLS"),
        (TINY | {"q": [1, 1, 1, 1], "p": 4}, "EVENREACH_MAX_R"),
        (TINY | {"time_limit": 601}, "EVENREACH_MAX_TIME_LIMIT"),
    ],
)
def test_input_past_a_limit_names_the_setting(stack, document, setting):
    assert setting in refused(stack.http.post("/v1/jobs", json=document), 422)["detail"]


def test_each_key_has_its_own_queue_limit(stack, other, busy):
    retried = {"Idempotency-Key": "retried"}
    paths = [submit(stack.http, headers=retried), submit(stack.http)]

    response = stack.http.post("/v1/jobs", json=TINY)

    refused(response, 429)
    assert "Retry-After" in response.headers
    assert submit(stack.http, headers=retried) == paths[0]
    other.delete(submit(other))
    for path in paths:
        stack.http.delete(path)


def test_open_streams_are_capped_and_starve_nobody(stack, other, busy):
    http, headers = stack.http, {"Accept": "text/event-stream"}
    with ExitStack() as streams:
        for _ in range(STREAMS):
            stream = streams.enter_context(http.stream("GET", f"{busy}/events", headers=headers))
            assert stream.status_code == 200

        refused(http.get(f"{busy}/events", headers=headers), 429)
        refused(http.get(busy, params={"wait": 5}), 429)
        assert get(http, busy)["status"] == "running"
        others = submit(other)
        assert get(other, others, wait=0.01)["status"] == "queued"
        other.delete(others)

    until(lambda: http.get(busy, params={"wait": 0.01}).status_code == 200)


def test_a_slow_evaluation_goes_on_as_a_job_within_the_time_limit(stack, busy):
    roads = {"users": [{"id": "a"}, {"id": "b"}], "centers": ["a"]}
    roads["distances"] = {"network": {"edges": [["a", "b", 7]]}}

    response = stack.http.post("/v1/evaluations", json=roads | {"time_limit": 601})

    assert (response.status_code, response.json()["kind"]) == (202, "evaluation")
    assert get(stack.http, response.headers["Location"] + "/request")["time_limit"] == 600
    stack.http.delete(busy)
    ended(stack.http, response.headers["Location"])
    assert get(stack.http, response.headers["Location"] + "/result")["objective"] == 7


def test_a_kept_job_outlives_the_others_until_it_is_let_go(stack, busy):
    http = stack.http
    kept, other = submit(http), submit(http)
    assert http.patch(kept, json={"keep": True}).json()["keep"] is True
    excess = http.patch(other, json={"keep": True, "name": "one too many"})
    assert "EVENREACH_MAX_KEPT_JOBS" in refused(excess, 409)["detail"]
    assert get(http, other)["name"] is None
    for path in (kept, other):
        http.post(f"{path}/cancel")

    until(lambda: http.get(other).status_code == 404)

    assert get(http, kept)["expires_at"] is None
    assert http.patch(kept, json={"keep": False}).json()["expires_at"] is not None
    until(lambda: http.get(kept).status_code == 404)


def test_ended_jobs_expire_without_trace_and_unfinished_ones_stay(stack, busy):
    path = submit(stack.http, headers={"Idempotency-Key": "soon gone"})
    stack.http.post(f"{path}/cancel")

    until(lambda: stack.http.get(path).status_code == 404)

    assert get(stack.http, busy)["expires_at"] is None
    with closing(Database(stack.redis_url)) as database:
        assert database.redis.keys(f"*{path.rpartition('/')[2]}*") == []
        assert database.redis.keys("*idempotency*") == []
