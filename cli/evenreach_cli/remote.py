"""Answers from a service."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import msgspec

from evenreach.client.client import DEFAULT_URL, Client
from evenreach.client.errors import ServiceError, raise_if_failed
from evenreach.draft import Draft
from evenreach.events import Stage
from evenreach.jobs.document import Job
from evenreach.options import Request
from evenreach.results.document import Result
from evenreach.schemas.limits import Limits
from evenreach.schemas.request import load_request
from evenreach_cli.display.bounds import LiveBounds
from evenreach_cli.display.terminal import note
from evenreach_cli.flags import ServiceFlags
from evenreach_cli.inputs import Given
from evenreach_cli.workplace import Change, Workplace, label

_FIRST_CONTACT_SECONDS = 1.0
_OUTAGE_SECONDS = 60.0
_CANCEL_SECONDS = 10.0
_POLL_SECONDS = 0.3


class Service(Workplace):
    def __init__(self, client: Client, limits: Limits) -> None:
        self.client, self.limits = client, limits
        self._upload: tuple[Given, Job] | None = None

    def earlier_request(self, job_id: str) -> dict[str, Any]:
        return self.client.request(job_id, distances=False)

    def whole_request(self, given: Given) -> Request:
        if given.based_on is None:
            return given.request
        distances = self.client.request(given.based_on)["distances"]
        document = given.document | {"distances": distances, "based_on": None}
        return load_request(document, self.limits, kind=given.draft.kind)

    def answer(self, given: Given, changes: Sequence[Change] = ({},)) -> Iterator[Result | None]:
        if given.draft.kind == "solve":
            return self._solve(given, changes)
        ask = self.client.evaluate if given.draft.kind == "evaluation" else self.client.simulate
        return (ask(self._body(given, change)) for change in changes)

    def submit(self, given: Given, change: Change, key: str | None = None) -> Job:
        body = self._body(given, change)
        job = self.client.submit(body, idempotency_key=key)
        if isinstance(body, Draft) and body.uploads:
            self._upload = given, job
        return job

    def _body(self, given: Given, change: Change) -> Draft | Mapping[str, Any]:
        """A map goes as the files that it came in, and only once. JSON cannot hold it."""
        if given.based_on is None and given.request.problem.travel_kind != "map":
            return given.document | dict(change)
        if self._upload is not None and self._upload[0] is given:
            own = {name: given.document.get(name) for name in ("objective", "p", "max_disutility")}
            return {"based_on": self._once_read(self._upload[1]).id, **own, **change}
        fields = {**given.draft.fields, **change}
        texts = {name: str(value) for name, value in fields.items() if value is not None}
        return replace(given.draft, fields=texts)

    def _once_read(self, job: Job) -> Job:
        """Only a job whose files have been read can be the base of others."""
        if not ((job := self.client.job(job)).reading or job.ended):
            note(f"Waiting until a worker has read the files of job {job.id}.")
        while not (job.reading or job.ended):
            time.sleep(_POLL_SECONDS)
            job = self.client.job(job)
        raise_if_failed(job)
        return job

    def _solve(self, given: Given, changes: Sequence[Change]) -> Iterator[Result | None]:
        client, done = self.client, 0
        jobs: list[Job] = []
        try:
            for change in changes:
                jobs.append(self.submit(given, change))
            note(f"Submitted {f'job {jobs[0].id}' if len(jobs) == 1 else f'{len(jobs)} jobs'}.")
            for job, change in zip(jobs, changes, strict=True):
                ended = follow(client, job, label(change))
                result = best_result(client, job)
                done += 1
                if result is not None or ended.status != "failed":
                    yield result
                raise_if_failed(ended)
        except BaseException as error:
            # Nobody will collect these jobs, so they should not keep the workers busy.
            if not (isinstance(error, ServiceError) and error.status is None):
                for job in reversed(jobs[done:]):
                    client.cancel(job)
            if isinstance(error, KeyboardInterrupt):
                for job in jobs[done:]:
                    with suppress(TimeoutError):
                        client.wait(job, timeout=_CANCEL_SECONDS)
                    yield best_result(client, job)
            raise


@contextmanager
def connect(flags: ServiceFlags) -> Iterator[Service]:
    """A wrong address fails at once; an outage is sat out."""
    url = flags.url or DEFAULT_URL
    with Client(url, retry_seconds=_FIRST_CONTACT_SECONDS) as hasty:
        config = hasty.config()
    with Client(url, api_key=flags.api_key, retry_seconds=_OUTAGE_SECONDS) as client:
        yield Service(client, msgspec.convert(config.get("limits", {}), Limits))


def follow(client: Client, job: Job, label: str = "") -> Job:
    """Show the bounds until the job ends, and return it as it ended."""
    with LiveBounds(job.objective, job.unit, label, "Waiting for a worker") as shown:
        for event in client.events(job):
            if event.type == "bounds":
                if job.objective is None:
                    # A job of unread files learns its question when they are read.
                    job = client.job(job)
                    shown.objective, shown.unit = job.objective, job.unit
                shown.bounds(event.elapsed, event.lower, event.upper)
            elif event.stage is not None:
                shown.stage(Stage(event.stage, event.share))
            elif event.threshold is not None and event.verdict is not None:
                shown.decided(event.threshold, event.verdict, event.model)
            elif event.status == "running":
                shown.tick(event.elapsed)
    return client.job(job)


def best_result(client: Client, job: Job) -> Result | None:
    try:
        return client.result(job)
    except ServiceError as error:
        if error.status != 409:
            raise
        return None
