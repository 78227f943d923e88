"""Long polls and event streams. Each holds a thread, so their number is capped."""

import select
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

import msgspec
from flask import Response, request

from evenreach.jobs.database import StoreError
from evenreach.jobs.document import Job
from evenreach.jobs.store import JobStore, NoSuchJobError
from evenreach_api.problems import RefusalError
from evenreach_api.service import service

LONGEST_WAIT_SECONDS = 60

_LOOK_SECONDS = 0.5
# Under the 5 s after which many HTTP clients give up on a silent connection.
_KEEP_ALIVE_SECONDS = 3


def wait_for_end(jobs: JobStore, id_: str, seconds: float, *, insist: bool = False) -> Job:
    """The job once it has ended, or when the time is up.

    With no stream to spare: the job as it is, or a refusal if the caller `insist`s on waiting.
    """
    job, latest = jobs.watch(id_)
    if job.ended or seconds <= 0:
        return job
    streams = service().streams_of(jobs.owner)
    deadline, unwanted = time.monotonic() + seconds, hang_up_test()
    if not streams.acquire(blocking=False):
        if insist:
            raise _too_many_streams()
        return job
    try:
        while not job.ended and (left := deadline - time.monotonic()) > 0 and not unwanted():
            jobs.events(id_, latest, wait=min(left, _LOOK_SECONDS))
            job, latest = jobs.watch(id_)
        return job
    finally:
        streams.release()


def event_stream(jobs: JobStore, id_: str, after: int) -> Response:
    """Server-sent events, until the job's last one."""
    streams = service().streams_of(jobs.owner)
    if not streams.acquire(blocking=False):
        raise _too_many_streams()
    response = Response(_frames(jobs, id_, after, hang_up_test()), mimetype="text/event-stream")
    response.headers["X-Accel-Buffering"] = "no"
    response.call_on_close(streams.release)
    return response


def _frames(jobs: JobStore, id_: str, after: int, unwanted: Callable[[], bool]) -> Iterator[bytes]:
    yield b"retry: 1000\n\n"
    written_at = time.monotonic()
    # After an outage the client resumes by Last-Event-ID.
    with suppress(NoSuchJobError, StoreError):
        while not unwanted():
            job, latest = jobs.watch(id_)
            if job.ended and after >= latest:
                return
            if events := jobs.events(id_, after, wait=_LOOK_SECONDS):
                after = events[-1].id
                yield b"".join(
                    b"id: %d\nevent: %b\ndata: %b\n\n"
                    % (event.id, event.type.encode(), msgspec.json.encode(event))
                    for event in events
                )
            elif time.monotonic() > written_at + _KEEP_ALIVE_SECONDS:
                yield b": waiting\n\n"
            else:
                continue
            written_at = time.monotonic()


def hang_up_test() -> Callable[[], bool]:
    """A test of whether the client has hung up, or the server is shutting down."""
    closing = service().closing
    connection: socket.socket | None = request.environ.get("gunicorn.socket")

    def unwanted() -> bool:
        if connection is None or closing():
            return closing()
        poller = select.poll()
        poller.register(connection, select.POLLIN)
        try:
            return bool(poller.poll(0)) and not connection.recv(1, socket.MSG_PEEK)
        except OSError:
            return True

    return unwanted


def _too_many_streams() -> RefusalError:
    return RefusalError(
        429,
        "You have too many event streams and waiting polls open. Poll without `wait`, "
        "try again shortly, or raise the setting EVENREACH_MAX_STREAMS.",
    )
