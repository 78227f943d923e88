import time

import pytest

from evenreach.jobs.broker import create_celery
from evenreach.jobs.database import StoreError, key
from evenreach.jobs.document import JobError
from evenreach.jobs.lease import Lease, Update
from evenreach.jobs.reaper import reap
from evenreach.jobs.record import Checkpoint
from evenreach.jobs.store import JobStore
from evenreach.schemas.request import load_request
from evenreach.settings import Settings
from tests.jobs import TINY
from tests.stack import until

UPDATE = Update(Checkpoint(1, 9), None, [{"type": "bounds", "elapsed": 1, "lower": 1, "upper": 9}])
ERROR = JobError("service", "It broke.")


@pytest.fixture
def jobs(database):
    return JobStore(database, "someone")


@pytest.fixture
def run_reaper(database, valkey):
    with create_celery(valkey.url) as celery:

        def run(**settings):
            reap(database, celery, Settings(reap_seconds=0.01, **settings))
            return True

        yield run


def queue_job(jobs, **more):
    request = load_request(TINY | more, kind="evaluation" if "centers" in more else "solve")
    return jobs.submit(request, retention_seconds=60, most_queued=9)[0].id


def test_jobs_are_claimed_once_in_order_and_keep_their_place(database, jobs):
    first, second = queue_job(jobs), queue_job(jobs)
    Lease.claim(database, 60).hand_back(0)
    evaluation = queue_job(jobs, centers=["north"])

    assert [Lease.claim(database, 60).job_id for _ in range(3)] == [evaluation, first, second]
    assert Lease.claim(database, 60) is None


def test_a_lapsed_lease_can_write_nothing(database, jobs, run_reaper):
    id_ = queue_job(jobs)
    stale = Lease.claim(database, 0.01)
    until(lambda: run_reaper(lease_seconds=0.01) and jobs.get(id_).status == "queued")
    fresh = Lease.claim(database, 60)
    before = database.redis.hgetall(key("job", id_))

    writes = [stale.renew(5), stale.publish(5, UPDATE), stale.finish(5, UPDATE, "finished")]
    writes += [stale.fail(5, ERROR), stale.hand_back(5), stale.report_crash(5, 1, ERROR)]

    assert not any(writes)
    assert database.redis.hgetall(key("job", id_)) == before
    assert (stale.standing(), fresh.standing()) == ("lost", "held")


def test_a_write_repeated_after_a_lost_answer_counts_once(database, jobs):
    id_ = queue_job(jobs)
    lease = Lease.claim(database, 60)

    assert [lease.publish(1, UPDATE) for _ in range(2)] == [True, True]
    assert [lease.finish(1, UPDATE, "finished") for _ in range(2)] == ["succeeded", None]

    assert [event.status for event in jobs.events(id_, 0)] == [
        "queued",
        "running",
        None,
        "succeeded",
    ]


def test_a_job_that_keeps_losing_its_worker_fails(database, jobs, run_reaper):
    id_ = queue_job(jobs)
    for status in ("queued", "failed"):
        Lease.claim(database, 0.01)
        until(
            lambda: (
                run_reaper(lease_seconds=0.01, max_lost_leases=2)
                and jobs.get(id_).status != "running"
            )
        )
        assert jobs.get(id_).status == status
    assert "lost its worker 2 times" in jobs.get(id_).error.message


def test_a_cancel_outlives_the_worker_that_was_to_act_on_it(database, jobs, run_reaper):
    id_ = queue_job(jobs)
    Lease.claim(database, 0.01)
    jobs.cancel(id_)

    until(lambda: run_reaper(lease_seconds=0.01) and jobs.get(id_).status != "running")

    assert jobs.get(id_).status == "cancelled"


def test_an_outage_costs_no_worker_its_lease(database, jobs, run_reaper):
    queue_job(jobs)
    lease = Lease.claim(database, 0.01)
    seconds, _ = database.redis.time()
    database.redis.set(key("reaped_at"), (seconds - 60) * 1000)
    time.sleep(0.02)

    run_reaper()

    assert lease.standing() == "held"


def test_lost_messages_are_replaced_and_do_not_pile_up(database, jobs, run_reaper):
    for _ in range(3):
        queue_job(jobs)
    for _ in range(3):
        run_reaper()
        time.sleep(0.02)
    assert database.redis.llen(key("messages")) == 3


def test_a_full_store_takes_no_job_but_lets_jobs_end_and_expire(database, jobs, run_reaper):
    job, _ = jobs.submit(load_request(TINY), retention_seconds=0.01, most_queued=9)
    lease = Lease.claim(database, 60)
    database.redis.config_set("maxmemory", 1)
    try:
        with pytest.raises(StoreError):
            queue_job(jobs)
        assert lease.finish(1, UPDATE, "finished") == "succeeded"
        until(lambda: run_reaper() and not database.redis.exists(key("job", job.id)))
    finally:
        database.redis.config_set("maxmemory", 0)
