import json
import socket
import uuid
from pathlib import Path

import pytest

from tests.common.client.cases import endless
from tests.stack import Stack, until


@pytest.fixture
def remote(run, service, monkeypatch):
    monkeypatch.setenv("EVENREACH_URL", service.url)
    return run


def test_a_job_from_submission_to_deletion(remote):
    job = remote("submit", "small.json", "--name", "Trial [red]").out.strip()
    watched = remote("watch", job)
    assert (watched.code, "Worst served: Alton, at 5.2." in watched.lines) == (0, True)
    assert {"Status succeeded", "Name Trial [red]"} <= set(remote("status", job).lines)
    assert remote("status", job, "--json").json["bounds"]["upper"] == 5.2
    assert remote("result", job, "--json", "-o", "plan.csv").json["objective"] == 5.2
    assert b"Alton" in Path("plan.csv").read_bytes()
    assert job in remote("jobs", "--status", "succeeded").out
    assert [each["id"] for each in remote("jobs", "--limit", 1, "--json").json] == [job]
    kept = remote("update", job, "--keep", "--name", "Final").lines
    assert {"Name Final", "Expires never: it is kept"} <= set(kept)
    assert remote("delete", job).code == 0
    assert remote("status", job).code == 5


def test_a_range_is_a_job_for_each_p_and_a_key_makes_it_repeatable(remote):
    command = ["submit", "small.json", "-p", "2:3", "--idempotency-key", uuid.uuid4().hex]
    jobs = remote(*command).lines
    assert len(set(jobs)) == 2
    assert remote(*command).lines == jobs


def test_cancel_keeps_the_best_plan_and_a_job_without_one_exits_4(remote):
    Path("hard.json").write_text(json.dumps(endless()))
    running, waiting = remote("submit", "hard.json", "-p", "20:21").lines
    try:
        until(lambda: remote("result", running).code == 0)
        assert "Not proven: the solve has not ended." in remote("result", running).out
        assert remote("result", waiting).code == 4
    finally:
        ends = [remote("cancel", job, "--json").json["status"] for job in (waiting, running)]
    assert ends == ["cancelled", "cancelled"]
    assert "Not proven: it was stopped." in remote("watch", running).out
    assert remote("watch", waiting).code == 4


def test_a_job_that_fails_on_its_input_exits_2(remote):
    roads = {"network": {"edges": [["a", "b", 1], ["c", "d", 1]]}}
    cut_off = {"sites": [{"id": "a"}], "users": [{"id": "c"}], "distances": roads, "p": 1}
    Path("roads.json").write_text(json.dumps(cut_off))
    job = remote("submit", "roads.json").out.strip()
    for ran in (remote("watch", job), remote("status", job), remote("solve", "roads.json")):
        assert (ran.code, "'c'" in ran.err) == (2, True)


def test_no_service_exits_5_and_says_how_to_start_one(run):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        ran = run("jobs", "--url", f"http://127.0.0.1:{deaf.getsockname()[1]}")
    assert (ran.code, "evenreach serve" in ran.err) == (5, True)


def test_a_services_key_and_limits_apply(run, tmp_path, monkeypatch):
    stack = Stack(tmp_path / "stack", api_keys="sesame", max_r=1).start(ready=False)
    try:
        until(lambda: stack.http.get("/v1/jobs").is_success)
        refused = run("jobs", "--url", stack.url)
        assert (refused.code, "EVENREACH_API_KEY" in refused.err) == (5, True)
        monkeypatch.setenv("EVENREACH_API_KEY", "sesame")
        assert run("jobs", "--url", stack.url).lines == ["No jobs."]
        assert "the limit is 1" in run("submit", "small.json", "--url", stack.url).err
    finally:
        stack.stop()
