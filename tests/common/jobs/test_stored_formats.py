"""Each format-N.json holds the commands that rebuild a store of that format. Never change them."""

import base64
import json
from pathlib import Path

from evenreach.jobs.lease import Lease
from evenreach.jobs.store import JobStore
from evenreach.schemas.request import dump_request
from evenreach.settings import Settings
from evenreach_worker.attempt import Attempt
from tests.jobs import TINY


def restore(database, number):
    commands = json.loads(Path(__file__).with_name(f"format-{number}.json").read_text())
    for command, name, *values in commands:
        arguments = map(base64.b64decode, values) if command == "RPUSH" else values
        database.redis.execute_command(command, name, *arguments)
    return JobStore(database, "open")


def finish_all(database, solver):
    while lease := Lease.claim(database, 60):
        Attempt(lease, solver, Settings(), lambda: False).run()


def test_an_ended_job_of_format_1_opens(database):
    jobs = restore(database, 1)
    (job,) = jobs.page("succeeded", 10).jobs

    assert (job.name, job.bounds.upper, job.reading) == ("ended", 5.2, "Read 3 sites and 2 users.")
    assert json.loads(jobs.result(job.id)[1])["centers"] == ["north", "east"]
    assert jobs.events(job.id, 0)[-1].status == "succeeded"
    request = dump_request(jobs.request(job.id))
    assert {name: request[name] for name in TINY} == TINY


def test_unfinished_jobs_of_format_1_are_finished(database, solver):
    jobs = restore(database, 1)

    finish_all(database, solver)

    found = [(job.name, job.attempt, job.bounds.upper) for job in jobs.page("succeeded", 10).jobs]
    assert found == [("queued", 1, 5), ("interrupted", 2, 2), ("ended", 1, 5.2)]


def test_ended_jobs_of_format_2_open_and_queued_ones_end_alike(database, solver):
    jobs = restore(database, 2)

    finish_all(database, solver)

    named = {job.name: job for job in jobs.page("succeeded", 10).jobs}
    assert [name for name, job in named.items() if job.keep] == ["ended solve"]
    for state in ("ended", "queued"):
        ids = [named[f"{state} {kind}"].id for kind in ("solve", "map", "simulation")]
        solve, map_, simulation = (json.loads(jobs.result(id_)[1]) for id_ in ids)
        assert (solve["objective"], solve["unit"]) == (5.2, "minutes")
        assert [user.zone for user in jobs.request(ids[0]).problem.users] == ["town", "hills"]
        assert map_["objective"] == 6
        assert jobs.request(ids[1]).problem.roads.credit
        assert simulation["simulation"]["responses"] == [4, 6]
        assert len(dump_request(jobs.request(ids[2]))["simulation"]["calls"]) == 2
