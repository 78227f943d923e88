"""HTTP calls that are tried again while the service is away or busy."""

import random
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

import httpx
import msgspec

from evenreach.client.errors import ServiceError
from evenreach.errors import Fault, InputError
from evenreach.jobs.document import FieldError

T = TypeVar("T")

_PASSING_STATUSES = (429, 502, 503, 504)
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_FIRST_PAUSE = 0.1
_LONGEST_PAUSE = 4.0


class Transport:
    """Every call must be safe to repeat: a read, or a write with an idempotency key."""

    def __init__(self, url: str, api_key: str | None, timeout: float, retry_seconds: float) -> None:
        address = _parse_url(url)
        if api_key and not (api_key.isascii() and api_key.isprintable()):
            raise InputError(Fault("api_key", "A key has only printable ASCII. Copy it again."))
        self.timeout = timeout
        self.retry_seconds = retry_seconds
        self._shown_url = str(address.copy_with(userinfo=b""))
        self._connect = partial(
            httpx.Client,
            base_url=address,
            headers={"Authorization": f"Bearer {api_key.strip()}"} if api_key else {},
            timeout=timeout,
            # A company's proxy cannot reach this machine's own service.
            trust_env=address.host not in _LOOPBACK,
        )
        self._http = self._connect()

    def close(self) -> None:
        self._http.close()

    def _request(self, method: str, path: str, **arguments: Any) -> httpx.Response:
        if not self._http.is_closed:
            return self._http.request(method, path, **arguments)
        # A result may fetch its report after the client's `with` block has ended.
        with self._connect() as http:
            return http.request(method, path, **arguments)

    def call(
        self, method: str, path: str, *, patient: bool = True, **arguments: Any
    ) -> httpx.Response:
        """The successful answer. Raises InputError for a 422, and ServiceError for the rest.

        A call that is not `patient` takes a 429 for an answer.
        """
        give_up_at: float | None = None
        pause, repeated = _FIRST_PAUSE, False
        while True:
            asked_pause = 0.0
            try:
                response = self._request(method, path, **arguments)
            except httpx.RequestError as cause:
                why = str(cause) or type(cause).__name__
                error: Exception = ServiceError(f"No answer from {self._shown_url}: {why}.")
                error.__cause__ = cause
            else:
                # A deletion whose answer was lost finds nothing the second time.
                gone = repeated and method == "DELETE" and response.status_code == 404
                if response.is_success or gone:
                    return response
                error = _refusal(response)
                crowded = response.status_code == httpx.codes.TOO_MANY_REQUESTS
                if response.status_code not in _PASSING_STATUSES or (crowded and not patient):
                    raise error
                with suppress(ValueError):
                    asked_pause = float(response.headers.get("Retry-After", 0))
            give_up_at = give_up_at or time.monotonic() + self.retry_seconds
            if (left := give_up_at - time.monotonic()) <= 0:
                raise error
            time.sleep(min(left, max(pause * random.uniform(0.5, 1), asked_pause)))
            pause, repeated = min(2 * pause, _LONGEST_PAUSE), True

    def stream(self, path: str, last_event_id: int) -> Iterator[str]:
        """The data of server-sent events. Just ends if the stream breaks or is refused."""
        headers = {"Accept": "text/event-stream", "Last-Event-ID": str(last_event_id)}
        with (
            suppress(httpx.RequestError),
            self._http.stream("GET", path, headers=headers) as answer,
        ):
            data: list[str] = []
            for line in answer.iter_lines() if answer.is_success else ():
                if line.startswith("data:"):
                    data.append(line.removeprefix("data:"))
                elif not line and data:
                    yield "\n".join(data)
                    data.clear()

    def decode(self, content: bytes | str, shape: type[T]) -> T:
        try:
            return msgspec.json.decode(content, type=shape)
        except (msgspec.DecodeError, UnicodeError) as cause:
            message = f"{self._shown_url} does not answer as Evenreach does. Check the address."
            raise ServiceError(message) from cause


def _parse_url(url: str) -> httpx.URL:
    with suppress(httpx.InvalidURL, UnicodeError):
        address = httpx.URL(url.strip())
        if address.scheme in ("http", "https") and address.host and (address.port or 0) < 2**16:
            return address
    raise InputError(Fault("url", "Give the service's address, such as http://127.0.0.1:8000."))


def _refusal(response: httpx.Response) -> Exception:
    problem: dict[str, Any] = {}
    faults: list[FieldError] = []
    # A proxy in front of the service answers in its own way.
    with suppress(msgspec.DecodeError, UnicodeError):
        problem = msgspec.json.decode(response.content, type=dict[str, Any])
        faults = msgspec.convert(problem.get("errors", []), list[FieldError])
    status = response.status_code
    detail = problem.get("detail") or f"The service answered {status} {response.reason_phrase}."
    if status == 422:
        return InputError(*[fault.as_fault() for fault in faults] or [Fault("", str(detail))])
    return ServiceError(str(detail), status, problem)
