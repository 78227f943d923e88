"""`evenreach.Client`."""

import gzip
import time
import uuid
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, Unpack
from urllib.parse import quote

import httpx

from evenreach.client.body import RequestFields, encode_request
from evenreach.client.errors import raise_if_failed
from evenreach.client.transport import Transport
from evenreach.client.upload import encode_draft
from evenreach.errors import Fault, InputError
from evenreach.jobs.document import ENDED, EventPage, Job, JobEvent, JobPage, JobStatus
from evenreach.results.document import Result

if TYPE_CHECKING:
    from evenreach.draft import Draft

Asked: TypeAlias = "Mapping[str, Any] | Draft | None"

DEFAULT_URL = "http://127.0.0.1:8000"

_GZIP_FROM_BYTES = 64 * 1024
_LONG_POLL_SECONDS = 25.0
_POLL_SECONDS = 0.25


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

    def solve(self, request: Asked = None, /, **fields: Unpack[RequestFields]) -> Result:
        """Submit a job, wait for its end and return its result."""
        return self._finish(self.submit(request, **fields))

    def evaluate(self, request: Asked = None, /, **fields: Unpack[RequestFields]) -> Result:
        """Score the plan in `centers`, or else today's plan."""
        response = self._post("/v1/evaluations", request, fields, None)
        if response.status_code == httpx.codes.ACCEPTED:
            return self._finish(self._transport.decode(response.content, Job))
        return self._transport.decode(response.content, Result)

    def simulate(self, request: Asked = None, /, **fields: Unpack[RequestFields]) -> Result:
        """Run calls against the plan in `centers`, or else today's plan."""
        response = self._post("/v1/simulations", request, fields, None)
        return self._finish(self._transport.decode(response.content, Job))

    def submit(
        self,
        request: Asked = None,
        /,
        *,
        idempotency_key: str | None = None,
        **fields: Unpack[RequestFields],
    ) -> Job:
        """Queue a job. Keyword `fields` win over those of `request`.

        Retries never make a second job. Give an `idempotency_key` to make that hold across calls.
        """
        response = self._post("/v1/jobs", request, fields, idempotency_key)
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
            content = self._get(_path(job), wait=round(max(seconds, 0), 3))
            state = self._transport.decode(content, Job)
            if state.ended:
                return state
            if time.monotonic() >= deadline:
                raise TimeoutError(f"Job {state.id} is still {state.status}.")
            # A service with too many open waits answers at once.
            time.sleep(max(0, asked_at + _POLL_SECONDS - time.monotonic()))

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
        return self._transport.decode(self._get(f"{_path(job)}/result"), Result)

    def report(self, job: Job | str, format: Literal["csv", "geojson", "html", "xlsx"]) -> bytes:
        """The result as the content of a file: a report, a workbook, a table or a map layer."""
        return self._get(f"{_path(job)}/result", format=format)

    def request(self, job: Job | str, *, distances: bool = True) -> dict[str, Any]:
        """What the job was asked, ready to change and submit again."""
        content = self._get(f"{_path(job)}/request", distances=distances)
        return self._transport.decode(content, dict[str, Any])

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
        raise_if_failed(self.wait(job))
        return self.result(job)

    def _get(self, path: str, **query: object) -> bytes:
        given = {name: value for name, value in query.items() if value is not None}
        return self._transport.call("GET", path, params=given).content

    def _post(
        self, path: str, request: Asked, fields: Mapping[str, Any], key: str | None
    ) -> httpx.Response:
        if key and not (key.isascii() and key.isprintable() and key == key.strip()):
            message = "Use only printable ASCII, with no space at either end."
            raise InputError(Fault("idempotency_key", message))
        if request is None or isinstance(request, Mapping):
            body, media_type = encode_request(request, fields), "application/json"
        else:
            body, media_type = encode_draft(request)
        headers = {"Content-Type": media_type, "Idempotency-Key": key or uuid.uuid4().hex}
        if len(body) >= _GZIP_FROM_BYTES:
            # Without a time stamp, the same request packs to the same bytes.
            body = gzip.compress(body, compresslevel=1, mtime=0)
            headers["Content-Encoding"] = "gzip"
        return self._transport.call("POST", path, content=body, headers=headers)


def _path(job: Job | str) -> str:
    id_ = job if isinstance(job, str) else job.id
    if not id_.strip("."):
        raise InputError(Fault("job", "Give a job's id."))
    return f"/v1/jobs/{quote(id_, safe='', errors='replace')}"
