"""An accepted job is never lost, never ends twice and never hangs, whatever dies."""

import signal
from contextlib import closing, suppress

import httpx
import psutil
import pytest

from evenreach.jobs.broker import create_celery, wake_workers
from evenreach.jobs.database import Database
from evenreach.jobs.store import JobStore
from evenreach.schemas.request import load_request
from tests.jobs import (
    TINY,
    checked_history,
    ended,
    endless,
    get,
    has_plan,
    metrics,
    refused,
    solves_tiny,
    submit,
)
from tests.stack import PATIENCE, QUICK, Stack, running, until

RESUMED = ["queued", "running", "queued", "running", "cancelled"]


@pytest.fixture(scope="module")
def shared_stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("stack"), **QUICK) as stack:
        yield stack


@pytest.fixture
def stack(shared_stack):
    """A service to harm. A test that fails leaves no job in the next one's way."""
    yield shared_stack
    until(lambda: answers(shared_stack.http, "/v1/jobs"))
    for job in get(shared_stack.http, "/v1/jobs")["jobs"]:
        shared_stack.http.delete(f"/v1/jobs/{job['id']}")


def answers(http, path):
    with suppress(httpx.TransportError):
        return http.get(path).is_success


def cancel_and_compare(http, path, before):
    """Cancel the job and check that it lost nothing. Returns its statuses."""
    http.post(f"{path}/cancel")
    bounds = ended(http, path)["bounds"]
    result = get(http, f"{path}/result")
    assert (result["final"], result["stop_reason"]) == (True, "cancelled")
    assert result["objective"] == bounds["upper"] <= before["bounds"]["upper"]
    assert (result["lower_bound"] or 0) >= (before["bounds"]["lower"] or 0)
    return checked_history(http, path)


@pytest.mark.parametrize(
    ("victim", "cause"), [("solver", "crash"), ("pool child", "lease"), ("worker", "lease")]
)
def test_a_job_resumes_after_kill_9(stack, victim, cause):
    retries = metrics(stack.http)[f"job_retries_total {cause}"]
    path = submit(stack.http, endless())
    before = has_plan(stack.http, path)
    (solver,) = stack.program.solvers()
    process = {"solver": solver, "pool child": solver.parent(), "worker": stack.part("worker")}
    doomed = [process[victim], *process[victim].children(recursive=True)]

    doomed[0].kill()

    has_plan(stack.http, path, attempt=2)
    assert not running(doomed)
    assert cancel_and_compare(stack.http, path, before) == RESUMED
    assert metrics(stack.http)[f"job_retries_total {cause}"] == retries + 1


def test_a_resumed_job_gets_only_its_remaining_time(stack):
    path = submit(stack.http, endless(time_limit=4))
    has_plan(stack.http, path)
    # Waiting on the job for 3 s is what uses up its time.
    assert get(stack.http, path, wait=3)["status"] == "running"

    stack.program.solvers()[0].kill()

    assert ended(stack.http, path)["attempt"] == 2
    result = get(stack.http, f"{path}/result")
    assert result["stop_reason"] == "time_limit"
    assert 3.5 < result["seconds"] < 6.5


def test_a_job_runs_on_while_the_api_is_killed_and_restarted(stack):
    path = submit(stack.http, endless())
    before = has_plan(stack.http, path)
    doomed = [stack.part("api"), *stack.part("api").children()]

    doomed[0].kill()

    until(lambda: not running(doomed) and answers(stack.http, path))
    assert cancel_and_compare(stack.http, path, before) == ["queued", "running", "cancelled"]


def test_accepted_jobs_survive_kill_9_of_the_embedded_store(stack):
    path = submit(stack.http, endless())
    before = has_plan(stack.http, path)
    store = stack.part("store")
    queued = [submit(stack.http) for _ in range(3)]

    store.kill()

    until(lambda: not running([store]) and answers(stack.http, path))
    cancel_and_compare(stack.http, path, before)
    for path in queued:
        assert checked_history(stack.http, solves_tiny(stack.http, path))[-1] == "succeeded"


def test_a_job_stored_by_an_api_that_died_before_waking_a_worker_is_solved(stack):
    with closing(Database(stack.redis_url)) as database:
        jobs = JobStore(database, "open")
        job, _ = jobs.submit(load_request(TINY), retention_seconds=60, most_queued=10)

    solves_tiny(stack.http, f"/v1/jobs/{job.id}")


def test_surplus_messages_solve_nothing_twice(stack):
    path = submit(stack.http)
    with create_celery(stack.redis_url) as celery:
        wake_workers(celery, 5)

    solves_tiny(stack.http, path)
    solves_tiny(stack.http)
    assert checked_history(stack.http, path) == ["queued", "running", "succeeded"]


def test_a_paused_worker_that_lost_its_lease_writes_nothing(stack):
    path = submit(stack.http, endless())
    has_plan(stack.http, path)
    (solver,) = stack.program.solvers()
    pool_child = solver.parent()

    pool_child.suspend()
    try:
        until(lambda: get(stack.http, path)["status"] == "queued")
        assert stack.http.post(f"{path}/cancel").json()["status"] == "cancelled"
        frozen = [get(stack.http, path + part) for part in ("", "/events", "/result")]
    finally:
        pool_child.resume()

    solves_tiny(stack.http)
    assert not running([solver])
    assert [get(stack.http, path + part) for part in ("", "/events", "/result")] == frozen
    assert (frozen[2]["final"], frozen[2]["stop_reason"]) == (True, "cancelled")


def test_sigterm_hands_a_running_job_back(stack):
    path = submit(stack.http, endless())
    before = has_plan(stack.http, path)
    worker = stack.part("worker")

    worker.terminate()

    has_plan(stack.http, path, attempt=2)
    assert not running([worker])
    assert cancel_and_compare(stack.http, path, before) == RESUMED
    assert metrics(stack.http)["job_retries_total shutdown"] == 1


def test_sigterm_to_every_process_at_once_does_not_count_against_the_job(stack):
    path = submit(stack.http, endless())
    before, counts = has_plan(stack.http, path), metrics(stack.http)

    for process in reversed(stack.program.family()):
        with suppress(psutil.NoSuchProcess):
            process.terminate()
    assert stack.program.popen.wait(PATIENCE) == 0
    stack.stop()
    stack.start()

    has_plan(stack.http, path, attempt=2)
    retries = [name for name in metrics(stack.http) - counts if name.startswith("job_retries")]
    assert retries == ["job_retries_total shutdown"]
    assert cancel_and_compare(stack.http, path, before) == RESUMED


def test_a_job_that_keeps_killing_its_solver_fails_and_others_go_on(stack):
    path, other = submit(stack.http, endless()), submit(stack.http)
    has_plan(stack.http, path)

    def kill_its_solver():
        solvers, job = stack.program.solvers(), get(stack.http, path)
        for solver in solvers if job["status"] == "running" else ():
            with suppress(psutil.NoSuchProcess):
                solver.kill()
        return job["status"] == "failed" and job

    job = until(kill_its_solver, 3 * PATIENCE)

    assert (job["status"], job["attempt"], job["error"]["kind"]) == ("failed", 3, "service")
    assert "signal 9" in job["error"]["message"]
    assert get(stack.http, f"{path}/result")["objective"] == job["bounds"]["upper"]
    solves_tiny(stack.http, other)


def test_a_job_over_the_memory_limit_fails_and_others_go_on(tmp_path):
    # The shortest paths between 5,400 places alone take 230 MB.
    ring = [[node, (node + 1) % 5400, 1] for node in range(5400)]
    users = [{"id": str(node)} for node in range(5400)]
    hungry = {"users": users, "distances": {"network": {"edges": ring}}, "p": 7, "q": [1, 1]}
    with Stack(tmp_path, job_memory_mb=300, max_crashes=2) as stack:
        path, other = submit(stack.http, hungry), submit(stack.http)

        job = ended(stack.http, path)

        assert (job["status"], job["attempt"]) == ("failed", 2)
        assert "memory limit of 300 MB" in job["error"]["message"]
        assert "300 MB" in refused(stack.http.get(f"{path}/result"), 409)["detail"]
        solves_tiny(stack.http, other)


def test_jobs_resume_after_kill_9_of_the_whole_stack(tmp_path):
    with Stack(tmp_path, **QUICK) as stack:
        path = submit(stack.http, endless())
        before = has_plan(stack.http, path)
        queued = submit(stack.http)

        stack.stop(signal.SIGKILL)
        stack.start()

        has_plan(stack.http, path, attempt=2)
        cancel_and_compare(stack.http, path, before)
        solves_tiny(stack.http, queued)
