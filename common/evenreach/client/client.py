"""`evenreach.Client`."""

import random
import re
import time
import uuid
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, Literal, Self, Unpack
from urllib.parse import quote, unquote

import httpx

from evenreach.client.body import as_json
from evenreach.client.errors import ServiceError, naming_job, raise_if_failed
from evenreach.client.fields import Fields
from evenreach.client.sending import Body, write_body
from evenreach.client.transport import Transport
from evenreach.errors import Fault, InputError
from evenreach.jobs.document import ENDED, EventPage, Job, JobEvent, JobPage, JobStatus
from evenreach.reports.origin import Origin
from evenreach.results.document import Result

DEFAULT_URL = "http://127.0.0.1:8000"

_LONG_POLL_SECONDS = 25.0
_POLL_SECONDS = 0.25
_CROWDED_POLL_SECONDS = 1.0
_RESULT_PATH = re.compile(r"/v1/jobs/([^/]+)/result$")
_JSON = "application/json"


class Client:
    """Talks to an Evenreach service. A `job` argument is a Job or its id.

    A call that meets a broken connection, or a busy or restarting service, is tried again for
    `retry_seconds`. Bad input raises InputError, and any other refusal ServiceError.
    """

    def __init__(
        self,
        url: str = DEFAULT_URL,
        *,
        api_key: str | None = None,
        timeout: float = 60.0,
        retry_seconds: float = 30.0,
    ) -> None:
        self._transport = Transport(url, api_key, timeout, retry_seconds)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._transport.close()

    def solve(self, request: Any = None, /, **fields: Unpack[Fields]) -> Result:
        """Submit a job, wait for its end and return its result.

        `request` is a dict of fields, or the distances: a path, a frame or an array.
        """
        return self._finish(self.submit(request, **fields))

    def evaluate(self, request: Any = None, /, **fields: Unpack[Fields]) -> Result:
        """Score the plan in `centers`, or else today's plan."""
        body = write_body(self, "evaluation", request, fields)
        response = self._post("/v1/evaluations", body)
        if response.status_code == httpx.codes.ACCEPTED:
            return self._finish(self._transport.decode(response.content, Job))
        result = self._transport.decode(response.content, Result)
        if kept := _RESULT_PATH.search(response.headers.get("Content-Location", "")):
            return self._origin(self.job(kept[1])).attach(result)
        reading = unquote(response.headers.get("Evenreach-Reading", "")) or None
        return self._origin_without_job(body, reading).attach(result)

    def simulate(self, request: Any = None, /, **fields: Unpack[Fields]) -> Result:
        """Run calls against the plan in `centers`, or else today's plan."""
        response = self._post("/v1/simulations", write_body(self, "simulation", request, fields))
        return self._finish(self._transport.decode(response.content, Job))

    def submit(
        self,
        request: Any = None,
        /,
        *,
        idempotency_key: str | None = None,
        **fields: Unpack[Fields],
    ) -> Job:
        """Queue a job. Keyword `fields` win over those of `request`.

        Retries never make a second job. Give an `idempotency_key` to make that hold across calls.
        """
        response = self._post(
            "/v1/jobs", write_body(self, "solve", request, fields), idempotency_key
        )
        return self._transport.decode(response.content, Job)

    def job(self, job: Job | str) -> Job:
        """The job as it is now."""
        return self._transport.decode(self._get(_path(job)), Job)

    def jobs(self, *, status: JobStatus | None = None) -> Iterator[Job]:
        """The caller's jobs, newest first, fetched a page at a time."""
        cursor = None
        while True:
            content = self._get("/v1/jobs", status=status, cursor=cursor)
            page = self._transport.decode(content, JobPage)
            yield from page.jobs
            if (cursor := page.next_cursor) is None:
                return

    def wait(self, job: Job | str, *, timeout: float | None = None) -> Job:
        """The job once it has ended, in whatever way. After `timeout` seconds: TimeoutError."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while True:
            asked_at = time.monotonic()
            seconds = min(_LONG_POLL_SECONDS, self._transport.timeout / 2, deadline - asked_at)
            try:
                query = {"wait": round(max(seconds, 0), 3)}
                answer = self._transport.call("GET", _path(job), patient=False, params=query)
                state, pause = self._transport.decode(answer.content, Job), _POLL_SECONDS
            except ServiceError as error:
                if error.status != httpx.codes.TOO_MANY_REQUESTS:
                    raise
                # The service has no room for another open wait. A plain look needs none.
                state, pause = self.job(job), _CROWDED_POLL_SECONDS * random.uniform(0.5, 1)
            if state.ended:
                return state
            if time.monotonic() >= deadline:
                raise TimeoutError(f"Job {state.id} is still {state.status}.")
            time.sleep(max(0, min(asked_at + pause, deadline) - time.monotonic()))

    def events(self, job: Job | str, *, after: int = 0) -> Iterator[JobEvent]:
        """Each event after the one with id `after`, once and in order, until the job ends."""
        path = f"{_path(job)}/events"
        while True:
            for data in self._transport.stream(path, after):
                event = self._transport.decode(data, JobEvent)
                after = event.id
                yield event
                if event.status in ENDED:
                    return
            # The stream broke or was refused. Ordinary calls retry, say why if they cannot go on,
            # and keep the events coming where no stream gets through.
            ended = self.job(job).ended
            while page := self._transport.decode(self._get(path, after=after), EventPage).events:
                after = page[-1].id
                yield from page
                if page[-1].status in ENDED:
                    return
            if ended:
                return
            time.sleep(_POLL_SECONDS)

    def result(self, job: Job | str) -> Result:
        """The result or, while the job runs, the best so far. With none yet: ServiceError 409."""
        result = self._transport.decode(self._get(f"{_path(job)}/result"), Result)
        return self._origin(job if isinstance(job, Job) and job.ended else self.job(job)).attach(
            result
        )

    def report(self, job: Job | str, format: Literal["csv", "geojson", "html", "xlsx"]) -> bytes:
        """The result as the content of a file: a report, a workbook, a table or a map layer."""
        return self._get(f"{_path(job)}/result", format=format)

    def request(self, job: Job | str, *, distances: bool = True) -> dict[str, Any]:
        """What the job was asked, ready to change and submit again."""
        content = self._get(f"{_path(job)}/request", distances=distances)
        return self._transport.decode(content, dict[str, Any])

    def update(self, job: Job | str, *, name: str | None = None, keep: bool | None = None) -> Job:
        """Rename the job, or keep it from expiring. An empty name takes the name away."""
        changes: dict[str, Any] = {} if name is None else {"name": name or None}
        changes |= {} if keep is None else {"keep": keep}
        headers = {"Content-Type": _JSON}
        response = self._transport.call(
            "PATCH", _path(job), content=as_json(changes), headers=headers
        )
        return self._transport.decode(response.content, Job)

    def cancel(self, job: Job | str) -> Job:
        """Ask the job to stop. It keeps its best plan; `wait` for it before taking the result."""
        response = self._transport.call("POST", f"{_path(job)}/cancel")
        return self._transport.decode(response.content, Job)

    def delete(self, job: Job | str) -> None:
        """Stop the job and remove its data."""
        self._transport.call("DELETE", _path(job))

    def config(self) -> dict[str, Any]:
        """What the service says of itself, such as `requires_key` and `limits`."""
        return self._transport.decode(self._get("/v1/config"), dict[str, Any])

    def _finish(self, job: Job) -> Result:
        with naming_job(job):
            raise_if_failed(ended := self.wait(job))
            return self.result(ended)

    def _origin(self, job: Job) -> Origin:
        return Origin(
            report=lambda format_: self._get(f"{_path(job)}/result", format=format_),
            asked=cache(lambda: self.request(job, distances=False)),
            reading=job.reading,
            job_id=job.id,
        )

    def _origin_without_job(self, body: Body, reading: str | None) -> Origin:
        """A small evaluation is answered at once and leaves no job, so it is asked again."""

        @cache
        def make_job() -> str:
            response = self._post("/v1/evaluations", body, headers={"Prefer": "respond-async"})
            return self._transport.decode(response.content, Job).id

        return Origin(
            report=lambda format_: self._post(f"/v1/evaluations?format={format_}", body).content,
            asked=cache(lambda: self.request(make_job(), distances=False)),
            reading=reading,
            make_job=make_job,
        )

    def _get(self, path: str, **query: object) -> bytes:
        given = {name: value for name, value in query.items() if value is not None}
        return self._transport.call("GET", path, params=given).content

    def _post(
        self,
        path: str,
        body: Body,
        key: str | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> httpx.Response:
        if key and not (key.isascii() and key.isprintable() and key == key.strip()):
            message = "Use only printable ASCII, with no space at either end."
            raise InputError(Fault("idempotency_key", message))
        headers = {**body.headers, "Idempotency-Key": key or uuid.uuid4().hex, **(headers or {})}
        return self._transport.call("POST", path, content=body.content, headers=headers)


def _path(job: Job | str) -> str:
    id_ = job if isinstance(job, str) else job.id
    if not id_.strip("."):
        raise InputError(Fault("job", "Give a job's id."))
    return f"/v1/jobs/{quote(id_, safe='', errors='replace')}"
