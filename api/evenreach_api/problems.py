"""Every error as an RFC 9457 problem document."""

import logging
import re
from collections.abc import Mapping
from http import HTTPStatus

import msgspec
from flask import Flask, Response, request
from redis import OutOfMemoryError, ReadOnlyError
from werkzeug.exceptions import HTTPException

from evenreach.errors import Fault, InputError
from evenreach.jobs.codec import FormatError
from evenreach.jobs.database import StoreError
from evenreach.jobs.document import FieldError
from evenreach.jobs.room import StoreFullError
from evenreach.jobs.store import KeyReusedError, NoSuchJobError, UnreadError

MEDIA_TYPE = "application/problem+json"

_RETRY_AFTER = {429: "1", 503: "1"}
_JOB_ROUTE = re.compile("/v1/jobs/[^/]+(/(events|result|request|cancel))?")
_NO_JOB = "There is no such job. It may have been deleted, have expired or belong to another key."
_KEY_REUSED = Fault(
    "Idempotency-Key", "This key was used with a different request. Use a new key for a new job."
)

_log = logging.getLogger(__name__)


class Problem(msgspec.Struct, omit_defaults=True):
    """An error, as RFC 9457 has it. A 422 lists each fault in `errors`."""

    type: str
    title: str
    status: int
    detail: str
    errors: list[FieldError] = []


class RefusalError(Exception):
    def __init__(self, status: int, detail: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(detail)
        self.status, self.headers = status, headers or {}


def register(app: Flask) -> None:
    # These replace flask-smorest's handlers, and so come after it.
    app.register_error_handler(HTTPException, _answer)
    app.register_error_handler(Exception, _answer)


def _answer(error: Exception) -> Response:
    match error:
        case RefusalError():
            return _problem(error.status, str(error), headers=error.headers)
        case InputError():
            return _invalid(error.faults)
        case KeyReusedError():
            return _invalid((_KEY_REUSED,))
        case NoSuchJobError():
            return _problem(404, _NO_JOB)
        case StoreFullError():
            return _problem(503, str(error))
        case StoreError():
            _log.warning("The store failed: %s", error)
            return _problem(503, f"The job store {_why_unusable(error)}. Try again shortly.")
        case FormatError() | UnreadError():
            return _problem(409, str(error))
        case HTTPException(code=404):
            return _problem(404, _not_found(request.path))
        case HTTPException(code=int(code)):
            allow = {name: value for name, value in error.get_headers() if name == "Allow"}
            return _problem(code, error.description or error.name, headers=allow)
    _log.error("A request failed", exc_info=error, extra={"path": request.path})
    return _problem(500, "The service failed. Its log has the details.")


def _why_unusable(error: Exception) -> str:
    if isinstance(error, OutOfMemoryError):
        return "is full, until jobs are deleted or expire"
    if isinstance(error, ReadOnlyError):
        return "is read-only just now"
    return "cannot write to its disk" if "MISCONF" in str(error) else "cannot be used just now"


def _not_found(path: str) -> str:
    if _JOB_ROUTE.fullmatch(path):
        return _NO_JOB
    docs = f"{request.script_root}/docs"
    return f"There is no route {path[:200]!r}. Check the address; {docs} lists the routes."


def _invalid(faults: tuple[Fault, ...]) -> Response:
    more = f" (and {len(faults) - 1} more in `errors`)" if len(faults) > 1 else ""
    return _problem(422, f"{faults[0]}{more}", [FieldError.of(fault) for fault in faults])


def _problem(
    status: int,
    detail: str,
    errors: list[FieldError] | None = None,
    headers: Mapping[str, str] | None = None,
) -> Response:
    problem = Problem("about:blank", HTTPStatus(status).phrase, status, detail, errors or [])
    response = Response(msgspec.json.encode(problem), status, headers, mimetype=MEDIA_TYPE)
    if status in _RETRY_AFTER:
        response.headers["Retry-After"] = _RETRY_AFTER[status]
    return response
