import json
import subprocess
import sys
import uuid
from itertools import count, islice
from pathlib import Path

import pytest

from evenreach import Client, InputError, ServiceError, example_document
from tests.common.client.cases import SMALL, endless
from tests.common.client.relay import BUSY, CROWDED, relay


@pytest.fixture
def client(service):
    with Client(service.url) as client:
        yield client


def test_solve_returns_a_typed_result_and_keywords_win(client):
    result = client.solve(SMALL)
    assert (result.outcome, result.objective, result.centers) == ("optimal", 5.2, ["north", "east"])
    assert client.solve(SMALL, q=None, p=1).objective == 6


def test_evaluate_scores_a_given_plan(client):
    assert client.evaluate(SMALL, q=[1], centers=["north"]).objective == 9


def test_a_job_from_submission_to_deletion(client):
    job = client.submit(SMALL, name="Trial")
    events = list(client.events(job))
    assert [event.id for event in events] == list(range(1, len(events) + 1))
    assert events[-1].status == client.wait(job.id).status == "succeeded"
    assert list(client.events(job, after=2)) == events[2:]
    assert list(client.events(job, after=len(events))) == []
    assert job.id in [each.id for each in client.jobs(status="succeeded")]
    assert "Alton" in client.report(job, "csv").decode()
    assert client.solve(client.request(job)).objective == 5.2
    client.delete(job)
    with pytest.raises(ServiceError) as raised:
        list(client.events(job))
    assert raised.value.status == raised.value.problem["status"] == 404


def test_a_running_job_gives_its_best_so_far_and_keeps_it_when_cancelled(client):
    job = client.submit(endless())
    try:
        next(event for event in client.events(job) if event.upper is not None)
        assert not client.result(job).final
        with pytest.raises(TimeoutError):
            client.wait(job, timeout=0.05)
    finally:
        client.cancel(job)
    assert client.wait(job).status == "cancelled"
    result = client.result(job)
    assert (result.outcome, result.stop_reason) == ("feasible", "cancelled")


def test_bad_input_raises_the_services_faults(client):
    with pytest.raises(InputError) as raised:
        client.submit(SMALL, distances=[[4, 9], [7, -1], [6, 2]], pp=1)
    assert {(fault.field, fault.cell) for fault in raised.value.faults} == {
        ("distances.matrix", (1, 1)),
        ("pp", None),
    }


def test_a_fault_that_only_the_worker_finds_is_bad_input_too(client):
    roads = {"network": {"edges": [["a", "b", 1], ["c", "d", 1]]}}
    with pytest.raises(InputError, match="'c'"):
        client.solve(sites=["a"], users=["b", "c"], distances=roads, p=1)


def test_a_key_of_ones_own_gives_the_same_job_again_also_for_a_packed_body(client):
    key, big = uuid.uuid4().hex, endless() | {"p": 400, "q": [1]}
    job = client.submit(big, idempotency_key=key)
    assert client.submit(big, idempotency_key=key).id == job.id
    client.delete(job)


def test_a_lost_answer_is_retried_without_making_a_second_job(service, client):
    name, calls = uuid.uuid4().hex, count()

    def lose_twice(head, answer):
        return {0: b"", 1: BUSY}.get(next(calls), answer)

    with relay(service.url, lose_twice) as (url, heads), Client(url) as flaky:
        job = flaky.submit(SMALL, name=name)
    assert len(heads) == 3
    assert [each.id for each in islice(client.jobs(), 10) if each.name == name] == [job.id]


def test_a_deletion_whose_answer_is_lost_still_succeeds(service, client):
    job, calls = client.submit(SMALL), count()
    with relay(service.url, lambda _, answer: answer if next(calls) else b"") as (url, heads):
        with Client(url) as flaky:
            flaky.delete(job)
        assert len(heads) == 2


def test_a_wait_that_is_refused_in_a_crowd_polls_instead(service, client):
    job = client.submit(SMALL)
    crowd = relay(service.url, lambda head, answer: CROWDED if "?wait=" in head else answer)
    with crowd as (url, _), Client(url, retry_seconds=0) as one_too_many:
        assert one_too_many.wait(job).status == "succeeded"


def test_an_error_from_solve_names_the_job_whose_result_can_still_be_had(service, client):
    with (
        relay(service.url, lambda head, answer: BUSY if head[:3] == "get" else answer) as (url, _),
        Client(url, retry_seconds=0) as flaky,
        pytest.raises(ServiceError, match="The job's id is") as raised,
    ):
        flaky.solve(SMALL)
    assert client.result(client.wait(raised.value.job_id)).objective == 5.2


def test_a_job_can_be_renamed_and_kept(client):
    job = client.wait(client.submit(SMALL, name="First"))
    kept = client.update(job, keep=True)
    assert (kept.name, kept.keep, kept.expires_at) == ("First", True, None)
    assert client.update(job, name="Second").keep
    assert client.update(job, name="", keep=False).name is None


def cut_inside_the_second_event(answer):
    return answer[: answer.index(b"data:", answer.index(b"data:") + 1) + 12]


@pytest.mark.parametrize("spoil", [cut_inside_the_second_event, lambda _: BUSY])
def test_a_broken_or_refused_stream_loses_and_repeats_nothing(service, client, spoil):
    job = client.submit(SMALL)

    def spoil_streams(head, answer):
        return spoil(answer) if "text/event-stream" in head else answer

    with relay(service.url, spoil_streams) as (url, heads), Client(url) as flaky:
        assert list(flaky.events(job)) == list(client.events(job))
    assert len(heads) > 1


@pytest.mark.parametrize(
    ("answer", "status", "words"),
    [
        (b"", None, "No answer from http://127.0.0.1"),
        (BUSY, 503, "503 Service Unavailable"),
        (b"HTTP/1.1 200 OK\r\nContent-Length: 6\r\n\r\n<html>", None, "Check the address"),
    ],
)
def test_the_client_gives_up_with_the_reason(service, answer, status, words):
    with (
        relay(service.url, lambda *_: answer) as (url, _),
        Client(url, retry_seconds=0.1) as client,
        pytest.raises(ServiceError, match=words) as raised,
    ):
        client.config()
    assert raised.value.status == status


def test_the_key_is_sent_and_an_id_cannot_change_the_route(service):
    with relay(service.url, lambda _, answer: answer) as (url, heads):
        with Client(url, api_key="sesame") as client, pytest.raises(ServiceError):
            client.job("../config?x")
        assert heads[0].startswith("get /v1/jobs/..%2fconfig%3fx ")
        assert "authorization: bearer sesame" in heads[0]


@pytest.mark.parametrize("url", ["localhost:8000", "", "http://", "http://127.0.0.1:port"])
def test_a_bad_address_is_explained(url):
    with pytest.raises(InputError, match="such as http://"):
        Client(url)


def test_importing_loads_no_more_than_is_needed():
    script = """
import json, sys, evenreach.problem
light = list(sys.modules)
from evenreach import *
print(json.dumps([light, list(sys.modules)]))
"""
    light, full = map(set, json.loads(subprocess.check_output([sys.executable, "-c", script])))
    assert not light & {"httpx", "marshmallow", "msgspec"}
    assert "httpx" in full
    assert not full & {"cylp", "numba", "pysat", "scipy", "pandas", "redis", "flask", "celery"}


def test_the_client_needs_nothing_of_posix_and_none_of_the_services_libraries(service, tmp_path):
    script = """
import os, signal, sys
absent = "fcntl resource pwd grp termios celery cylp flask numba osmium psutil pysat redis"
sys.modules.update(dict.fromkeys([*absent.split(), "evenreach_worker"]))
del os.fork, os.killpg, os.getuid, os.setsid, signal.SIGKILL, signal.SIGHUP
import evenreach
result = evenreach.Client(sys.argv[1]).solve(evenreach.read("times.csv"), p=1, required="north")
result.save("plan.html")
print(result.objective)
"""
    (tmp_path / "times.csv").write_text(",a,b\nnorth,4,9\neast,6,2\n")
    command = [sys.executable, "-c", script, service.url]
    assert subprocess.check_output(command, cwd=tmp_path) == b"9.0\n"


def test_the_example_is_a_fresh_copy_of_the_one_in_the_examples_folder():
    example_document()["users"].clear()
    linked = Path(__file__).parents[3] / "examples" / "zilina.json"
    assert example_document() == json.loads(linked.read_bytes())
