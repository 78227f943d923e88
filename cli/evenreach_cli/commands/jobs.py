"""Jobs on a service: hand one in, and come back for it later."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Annotated, Any, cast

import typer

from evenreach.client.client import Client
from evenreach.client.errors import raise_if_failed
from evenreach.errors import Fault, InputError
from evenreach.formats import ReadOptions
from evenreach.jobs.document import Job, JobStatus
from evenreach_cli.display.jobs import show_job, show_jobs
from evenreach_cli.display.plan import show_result
from evenreach_cli.display.question import Question
from evenreach_cli.display.simulation import show_simulation
from evenreach_cli.display.terminal import note
from evenreach_cli.exits import Exit, exit_for
from evenreach_cli.flags import (
    File,
    FileFlags,
    JobId,
    JsonFlag,
    MethodFlags,
    OutputFlags,
    QuestionFlags,
    ServiceFlags,
    with_flag_groups,
)
from evenreach_cli.inputs import gather_fields
from evenreach_cli.outputs import as_json, check_outputs, deliver, print_bytes
from evenreach_cli.ranges import read_sweep
from evenreach_cli.remote import best_result, connect, follow

_KEY = typer.Option(
    metavar="TEXT",
    help="The same key and request give the same job again, and not a second one.",
    rich_help_panel="Service",
)


@with_flag_groups
def submit(
    question: QuestionFlags,
    files: FileFlags,
    out: JsonFlag,
    method: MethodFlags,
    service: ServiceFlags,
    reading: ReadOptions,
    file: File = None,
    idempotency_key: Annotated[str | None, _KEY] = None,
) -> None:
    """Queue a job and print its id; for a range such as -p 20:40, a job for each value."""
    sweep = read_sweep(question)
    if sweep and not sweep.values:
        message = "auto has to wait for two plans. Use `solve --url`, or a range such as 18:30:2."
        raise InputError(Fault("max_disutility", message))
    changes = sweep.changes if sweep else [{}]
    with connect(service) as remote:
        fields = gather_fields(question, method) | changes[0]
        given = remote.read("solve", file, files, reading, fields)
        for change in changes:
            key = idempotency_key and "/".join(map(str, [idempotency_key, *change.values()]))
            job = remote.submit(given, change, key)
            print_bytes(as_json(job) if out.json else f"{job.id}\n".encode())


@with_flag_groups
def status(job: JobId, out: JsonFlag, service: ServiceFlags) -> None:
    """Show where a job stands."""
    with _client(service) as client:
        state = client.job(job)
    _present_job(state, out)
    raise_if_failed(state)


@with_flag_groups
def watch(job: JobId, out: OutputFlags, service: ServiceFlags) -> None:
    """Follow a job's bounds to its end, and print its result. Ctrl-C leaves it running."""
    check_outputs(out.output or ())
    with _client(service) as client:
        _present_result(client, follow(client, client.job(job)), out)


@with_flag_groups
def result(job: JobId, out: OutputFlags, service: ServiceFlags) -> None:
    """Print a job's result or, while it runs, its best plan so far."""
    check_outputs(out.output or ())
    with _client(service) as client:
        _present_result(client, client.job(job), out)


@with_flag_groups
def update(
    job: JobId,
    out: JsonFlag,
    service: ServiceFlags,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="Its new name.")] = None,
    keep: Annotated[bool | None, typer.Option(help="Whether it is kept from expiring.")] = None,
) -> None:
    """Rename a job, or keep it from expiring."""
    with _client(service) as client:
        _present_job(client.update(job, name=name, keep=keep), out)


@with_flag_groups
def cancel(job: JobId, out: JsonFlag, service: ServiceFlags) -> None:
    """Stop a job. It keeps its best plan."""
    with _client(service) as client:
        _present_job(client.wait(client.cancel(job)), out)


@with_flag_groups
def delete(job: JobId, service: ServiceFlags) -> None:
    """Stop a job and remove its data."""
    with _client(service) as client:
        client.delete(job)
    note(f"Deleted job {job}.")


@with_flag_groups
def jobs(
    out: JsonFlag,
    service: ServiceFlags,
    status: Annotated[JobStatus | None, typer.Option(help="Only jobs with this status.")] = None,
    limit: Annotated[int, typer.Option(min=1, max=10**6, help="At most this many.")] = 20,
) -> None:
    """List your jobs, newest first."""
    with _client(service) as client:
        found = list(islice(client.jobs(status=status), limit + 1))
    print_bytes(as_json(found[:limit])) if out.json else show_jobs(found[:limit])
    if len(found) > limit:
        note("There are older jobs. Raise --limit to see them.")


@contextmanager
def _client(service: ServiceFlags) -> Iterator[Client]:
    with connect(service) as remote:
        yield remote.client


def _present_job(job: Job, out: JsonFlag) -> None:
    print_bytes(as_json(job)) if out.json else show_job(job)


def _present_result(client: Client, job: Job, out: OutputFlags) -> None:
    found = best_result(client, job)
    if found is None:
        raise_if_failed(job)
        note(f"Job {job.id} is {job.status} and has no plan.")
        raise typer.Exit(Exit.NO_PLAN)

    def show() -> None:
        asked = Question.of(client.request(job, distances=False))
        (show_simulation if found.simulation else show_result)(found, asked)

    def render(format_: str) -> bytes:
        return as_json(found) if format_ == "json" else client.report(job, cast(Any, format_))

    if job.reading:
        note(job.reading)
    deliver(out, found, show, render)
    raise_if_failed(job)
    raise typer.Exit(exit_for(found))
