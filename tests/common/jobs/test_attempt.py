"""An attempt with a real solver process, on a store that is full or takes only small values."""

import json
import logging
from contextlib import contextmanager

import pytest

from evenreach.draft import Draft
from evenreach.events import Stage
from evenreach.formats import ReadOptions, Upload
from evenreach.jobs.database import StoreError, key
from evenreach.jobs.lease import Lease
from evenreach.jobs.store import JobStore, UnreadError
from evenreach.schemas.limits import DEFAULT_LIMITS
from evenreach.schemas.request import load_request
from evenreach.settings import Settings
from evenreach_worker.attempt import Attempt
from evenreach_worker.heartbeat import Heartbeat
from evenreach_worker.patience import patiently
from tests.jobs import TINY

# Its result has 4.5 MB.
WORDY = {
    "sites": [{"id": f"{index:0200}", "x": index, "y": 0} for index in range(20)],
    "users": [{"id": index, "x": 0, "y": 0} for index in range(1000)],
    "distances": {"metric": "euclidean"},
    "p": 20,
    "q": [1] * 20,
}


@pytest.fixture
def jobs(database):
    return JobStore(database, "someone")


@contextmanager
def setting(database, name, value):
    before = database.redis.config_get(name)[name]
    database.redis.config_set(name, value)
    try:
        yield
    finally:
        database.redis.config_set(name, before)


def claimed(jobs, request):
    jobs.submit(request, retention_seconds=60, most_queued=9)
    return Lease.claim(jobs.database, 60)


def attempt(jobs, lease, solver, **settings):
    Attempt(lease, solver, Settings(**settings), lambda: False).run()
    assert jobs.database.redis.keys("*:upload") == []
    return jobs.get(lease.job_id)


def draft(**fields):
    uploads = {"distances": Upload("tiny.json", json.dumps(TINY).encode())}
    return Draft("solve", uploads, ReadOptions(), fields, DEFAULT_LIMITS)


def test_a_result_may_be_larger_than_the_stores_largest_value(database, jobs, solver):
    with setting(database, "proto-max-bulk-len", "3mb"):
        job = attempt(jobs, claimed(jobs, load_request(WORDY)), solver)

    document = jobs.result(job.id)[1]
    assert len(document) > 4e6
    assert json.loads(document)["objective"] == sum(range(20))


def test_a_result_that_the_store_never_takes_fails_the_job_aloud(database, jobs, solver, caplog):
    with setting(database, "proto-max-bulk-len", "1mb"):
        job = attempt(jobs, claimed(jobs, load_request(WORDY)), solver)

    assert (job.status, job.attempt, job.error.kind) == ("failed", 1, "service")
    assert "would not take the job's data" in job.error.message
    assert any(getattr(r, "job_id", 0) == job.id for r in caplog.records if "held up" in r.message)


def test_waiting_for_the_store_ends_when_the_attempt_is_to_stop(database, jobs, caplog):
    lease, answers = claimed(jobs, load_request(TINY)), iter([False] * 7 + [True])

    with setting(database, "min-replicas-to-write", 1), pytest.raises(StoreError):
        patiently(lambda: lease.renew(1), lease, lambda: next(answers))

    assert [record.levelno for record in caplog.records] == [logging.WARNING]
    assert next(answers, None) is None


def test_a_draft_is_read_stored_and_solved_even_in_a_full_store(database, jobs, solver):
    lease = claimed(jobs, draft(name="as sent", input_unit="km"))
    with pytest.raises(UnreadError):
        jobs.request(lease.job_id)
    jobs.change(lease.job_id, {"name": "renamed"}, most_kept=1)

    with setting(database, "maxmemory", 1):
        job = attempt(jobs, lease, solver)

    assert (job.status, job.bounds.upper, job.name) == ("succeeded", 5.2, "renamed")
    assert (job.objective, job.unit) == ("minmax", "km")
    assert job.reading
    assert jobs.request(job.id).problem.p == 2
    assert "reading the files" in [event.stage for event in jobs.events(job.id, 0)]


def test_a_drafts_faults_fail_its_job_at_once(jobs, solver):
    unreadable = attempt(jobs, claimed(jobs, draft(p="two")), solver)
    too_large = attempt(jobs, claimed(jobs, draft()), solver, max_result_bytes=10)

    assert [(job.attempt, job.error.errors[0].field) for job in (unreadable, too_large)] == [
        (1, "p"),
        (1, "sites"),
    ]


def test_a_lost_lease_replaces_no_request(jobs):
    lease = claimed(jobs, draft())
    lease.hand_back(0)

    assert not lease.replace_request(0, load_request(TINY), "Read.")
    assert isinstance(lease.request(), Draft)


def test_a_stage_is_stored_once_for_each_percent_and_outlasts_an_outage(database, jobs):
    lease = claimed(jobs, load_request(TINY))
    heartbeat = Heartbeat(lease, lambda: 0.0)
    heartbeat.note(Stage("reading"))
    with setting(database, "min-replicas-to-write", 1), pytest.raises(StoreError):
        heartbeat.publish_stages()

    for share in (0.5, 0.501, 0.502, 1.0):
        heartbeat.note(Stage("routing", share))
        heartbeat.publish_stages()

    stages = [(e.stage, e.share) for e in jobs.events(lease.job_id, 0) if e.type == "progress"]
    assert stages == [("reading", None), ("routing", 0.5), ("routing", 1.0)]


def test_an_upload_that_fills_the_store_is_taken_out_again(database, jobs):
    uploads = {"distances": Upload("large", bytes(30 << 20))}
    large = Draft("solve", uploads, ReadOptions(), {}, DEFAULT_LIMITS)
    limit = database.redis.info()["used_memory"] + (20 << 20)

    with setting(database, "maxmemory", limit), pytest.raises(StoreError):
        jobs.submit(large, retention_seconds=60, most_queued=9)

    assert database.redis.keys() == [key("erasures").encode()]
