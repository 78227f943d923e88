"""A result in the format that was asked for."""

from collections.abc import Callable

import msgspec
from flask import Response

from evenreach.options import Request
from evenreach.reports.formats import FORMATS
from evenreach.reports.study import Study
from evenreach.results.document import Result


def result_response(
    result: bytes, format_: str, asked: Callable[[], Request], reading: str | None = None
) -> Response:
    """`result` is the document as JSON. The request is fetched only if the format needs it."""
    media_type = FORMATS[format_].media_type
    if format_ == "json":
        return Response(result, mimetype=media_type)
    study = Study(asked(), msgspec.json.decode(result, type=Result), reading)
    headers = {"Content-Disposition": f'attachment; filename="evenreach-plan.{format_}"'}
    return Response(FORMATS[format_].write(study), mimetype=media_type, headers=headers)
