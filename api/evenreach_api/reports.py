"""A result in the format that was asked for."""

from collections.abc import Callable

import msgspec
from flask import Response

from evenreach.problem import Problem
from evenreach.reports.users import csv_report, geojson_report
from evenreach.results.document import Result

_REPORTS = {"csv": (csv_report, "text/csv"), "geojson": (geojson_report, "application/geo+json")}


def result_response(result: bytes, format_: str, problem: Callable[[], Problem]) -> Response:
    """`result` is the document as JSON. The problem is fetched only if the format needs it."""
    if format_ == "json":
        return Response(result, mimetype="application/json")
    write, media_type = _REPORTS[format_]
    report = write(problem(), msgspec.json.decode(result, type=Result))
    disposition = f'attachment; filename="evenreach-plan.{format_}"'
    return Response(report, mimetype=media_type, headers={"Content-Disposition": disposition})
