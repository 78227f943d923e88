"""From a body of JSON or of uploaded files to a validated request, and on into the queue."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial

from flask import request

from evenreach.draft import Draft
from evenreach.errors import Fault, InputError
from evenreach.jobs.broker import wake_workers
from evenreach.jobs.document import Job
from evenreach.jobs.pieces import Packed
from evenreach.jobs.room import check_room
from evenreach.jobs.store import QueueFullError
from evenreach.options import JobKind, Request
from evenreach_api.body import read_body
from evenreach_api.effort import SMALL_BYTES, Effort
from evenreach_api.forms import read_draft
from evenreach_api.loading import LargerThanItLooksError, Loader
from evenreach_api.problems import RefusalError
from evenreach_api.service import callers_jobs, service

MAX_KEY_LENGTH = 255

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Intake:
    packed: Packed
    idempotency_key: str | None

    @cached_property
    def request(self) -> Request | Draft:
        """A draft is left for a worker to read."""
        return self.packed.unpack()

    @property
    def reading(self) -> str | None:
        return self.packed.fields.get("reading")


@contextmanager
def read_intake(kind: JobKind = "solve") -> Iterator[Intake]:
    key = request.headers.get("Idempotency-Key")
    if key is not None and not 0 < len(key) <= MAX_KEY_LENGTH:
        message = f"Give 1 to {MAX_KEY_LENGTH} characters, such as a UUID."
        raise InputError(Fault("Idempotency-Key", message))
    multipart = request.mimetype == "multipart/form-data"
    if not (multipart or request.is_json or not request.mimetype):
        raise RefusalError(
            415, "Send `Content-Type: application/json`, or files as multipart/form-data."
        )
    with Effort() as effort:
        sent = read_draft(effort, kind) if multipart else read_body(effort)
        packed = _load(sent, kind, effort)
        del sent
        yield Intake(packed, key)


def _load(sent: bytes | Draft, kind: JobKind, effort: Effort) -> Packed:
    while True:
        loader = Loader(kind, service().settings, callers_jobs(), max(effort.size, SMALL_BYTES))
        try:
            return effort.run(loader.load, sent)
        except LargerThanItLooksError as error:
            effort.count(error.size)


def enqueue(intake: Intake) -> tuple[Job, bool]:
    """The job, and whether it is new."""
    settings = service().settings
    try:
        job, new = callers_jobs().submit(
            intake.packed,
            retention_seconds=settings.retention_seconds,
            most_queued=settings.max_queued_jobs,
            idempotency_key=intake.idempotency_key,
            check_room=partial(check_room, service().database, settings),
        )
    except QueueFullError:
        raise RefusalError(
            429,
            f"You have {settings.max_queued_jobs} jobs waiting, the most allowed. Let some start, "
            "cancel some, or raise the setting EVENREACH_MAX_QUEUED_JOBS.",
        ) from None
    if new:
        wake_workers(service().celery)
        _log.info("Job accepted", extra={"job_id": job.id})
    return job, new
