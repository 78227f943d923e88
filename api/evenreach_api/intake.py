"""From a body of JSON or of uploaded files to a validated request, and on into the queue."""

import dataclasses
import logging
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from flask import request

from evenreach.draft import Draft
from evenreach.errors import Fault, InputError
from evenreach.jobs.broker import wake_workers
from evenreach.jobs.callbacks import allowed_url
from evenreach.jobs.document import Job
from evenreach.jobs.store import NoSuchJobError, QueueFullError, UnreadError
from evenreach.model_size import check_model_fits
from evenreach.options import JobKind, Request
from evenreach.schemas.based_on import rebase
from evenreach.schemas.fields import JOB_ID, quote
from evenreach.schemas.form import apply_fields
from evenreach.schemas.request import load_request, parse_json
from evenreach_api.body import large_body_turn, whole_body
from evenreach_api.forms import read_draft
from evenreach_api.problems import RefusalError
from evenreach_api.service import callers_jobs, service

MAX_KEY_LENGTH = 255

_log = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True)
class Intake:
    """A draft is left for a worker to read."""

    request: Request | Draft
    reading: str | None
    idempotency_key: str | None


@contextmanager
def read_intake(kind: JobKind = "solve") -> Iterator[Intake]:
    settings = service().settings
    key = request.headers.get("Idempotency-Key")
    if key is not None and not 0 < len(key) <= MAX_KEY_LENGTH:
        message = f"Give 1 to {MAX_KEY_LENGTH} characters, such as a UUID."
        raise InputError(Fault("Idempotency-Key", message))
    multipart = request.mimetype == "multipart/form-data"
    if not (multipart or request.is_json or not request.mimetype):
        raise RefusalError(
            415, "Send `Content-Type: application/json`, or files as multipart/form-data."
        )
    with whole_body() as body, ExitStack() as held:
        if multipart:
            loaded, reading = _from_draft(read_draft(body, kind), held)
        else:
            loaded, reading = _from_json(parse_json(body, settings.limits), kind, held)
        if isinstance(loaded, Request) and kind == "solve":
            check_model_fits(loaded.problem, loaded.options, settings.resources)
        if loaded.callback_url is not None:
            allowed_url(loaded.callback_url, settings.callback_hosts)
        yield Intake(loaded, reading, key)


def _from_json(document: Any, kind: JobKind, held: ExitStack) -> tuple[Request, str | None]:
    limits, reading = service().settings.limits, None
    if isinstance(document, dict) and document.get("based_on") is not None:
        earlier, reading = _earlier_job(document["based_on"], held)
        document = rebase(earlier, document, limits, kind)
    return load_request(document, limits, kind=kind), reading


def _from_draft(draft: Draft, held: ExitStack) -> tuple[Request | Draft, str | None]:
    fields = {name: text for name, text in draft.fields.items() if text.strip()}
    if "based_on" not in fields:
        return draft.read()
    if draft.uploads:
        message = "The earlier job gives the places and distances. Send no files with this."
        raise InputError(Fault("based_on", message))
    earlier, reading = _earlier_job(fields.pop("based_on").strip(), held)
    replaced = dict.fromkeys(fields.keys() & {"required", "forbidden", "r"})
    document = apply_fields(rebase(earlier, replaced, draft.limits, draft.kind), fields)
    return load_request(document, draft.limits, kind=draft.kind), reading


def _earlier_job(id_: object, held: ExitStack) -> tuple[Request, str | None]:
    jobs = callers_jobs()
    try:
        if not (isinstance(id_, str) and re.fullmatch(JOB_ID, id_)):
            raise NoSuchJobError
        reading = jobs.get(id_).reading
        if jobs.is_large(id_):
            held.enter_context(large_body_turn())
        return jobs.request(id_), reading
    except NoSuchJobError:
        message = f"You have no job {quote(id_)}. It may have expired; send its input again."
        raise InputError(Fault("based_on", message)) from None
    except UnreadError as error:
        raise InputError(Fault("based_on", str(error))) from None


def enqueue(intake: Intake) -> tuple[Job, bool]:
    """The job, and whether it is new."""
    settings = service().settings
    try:
        job, new = callers_jobs().submit(
            intake.request,
            retention_seconds=settings.retention_seconds,
            most_queued=settings.max_queued_jobs,
            reading=intake.reading,
            idempotency_key=intake.idempotency_key,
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
