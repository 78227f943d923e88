"""Scoring a given plan."""

from itertools import accumulate
from typing import Any
from urllib.parse import quote

import flask
import msgspec
from flask import Response

from evenreach.distances import Matrix
from evenreach.errors import InputError
from evenreach.jobs.document import Job
from evenreach.options import Request
from evenreach.results.build import evaluate
from evenreach_api import openapi, queries
from evenreach_api.intake import Intake, enqueue, read_intake
from evenreach_api.problems import RefusalError
from evenreach_api.reports import result_response
from evenreach_api.routes.jobs import accepted, why_no_result
from evenreach_api.service import callers_jobs, service
from evenreach_api.waiting import wait_for_end

# About a tenth of a second of work.
_SMALL_CELLS = 2_000_000
_SMALL_PLACES = 10_000
_LONGEST_HEADER = 3000
_PREFER = {
    "name": "Prefer",
    "in": "header",
    "description": "With `respond-async` the answer is always a job, which is kept like any other.",
    "schema": {"type": "string", "examples": ["respond-async"]},
}

blueprint = queries.Blueprint(
    "evaluations", __name__, url_prefix="/v1/evaluations", description="Scoring."
)


@blueprint.route("", methods=["POST"])
@blueprint.arguments(queries.FormatQuery, location="query")
@blueprint.doc(
    operationId="evaluatePlan",
    parameters=[openapi.IDEMPOTENCY_KEY, _PREFER],
    requestBody=openapi.request_body(centers=["north", "east"]),
    responses={
        200: openapi.result_answer("How the plan serves each user."),
        202: openapi.accepted_answer("It is taking long, or was asked to, and goes on as a job."),
        **openapi.refusals(400, 404, 409, 413, 415, 422, 429),
    },
)
def score(query: dict[str, Any]) -> Response:
    """Score `centers`, or today's plan"""
    with read_intake("evaluation") as intake:
        request, reading = intake.request, intake.reading
        if "respond-async" in flask.request.headers.get("Prefer", "").lower():
            return accepted(enqueue(intake)[0])
        at_once = isinstance(request, Request) and _is_small(request) and not request.callback_url
        job = None if at_once else enqueue(intake)[0]
    if job is None:
        assert isinstance(request, Request)
        document = msgspec.json.encode(evaluate(request.problem, request.centers or ()))
    else:
        job = wait_for_end(callers_jobs(), job.id, service().settings.evaluation_wait_seconds)
        if not job.ended:
            return accepted(job)
        (document, request), reading = _collect(job, intake), job.reading
    response = result_response(document, query["format"], lambda: request, reading)
    if job is not None and _is_kept(intake):
        response.headers["Content-Location"] = flask.url_for("jobs.result", job_id=job.id)
    if reading:
        response.headers["Evenreach-Reading"] = _as_header(reading)
    return response


def _as_header(text: str) -> str:
    """Cut between letters: half an escape would make the whole header undecodable."""
    letters = [quote(letter, safe=" ,.:;()'") for letter in text[:_LONGEST_HEADER]]
    return "".join(
        letter
        for letter, end in zip(letters, accumulate(map(len, letters)), strict=True)
        if end <= _LONGEST_HEADER
    ).strip()


def _is_small(request: Request) -> bool:
    problem, users = request.problem, len(request.problem.users)
    centers = len(request.centers or ()) + int(problem.current.sum())
    rows = centers + (len(problem.sites) if isinstance(problem.distances, Matrix) else 0)
    small = rows * users <= _SMALL_CELLS and users + centers <= _SMALL_PLACES
    return small and not problem.needs_routing


def _is_kept(intake: Intake) -> bool:
    """Otherwise nobody knows of the job, or will ask for it again."""
    return bool(intake.idempotency_key or intake.request.callback_url)


def _collect(job: Job, intake: Intake) -> tuple[bytes, Request]:
    jobs = callers_jobs()
    _, document = jobs.result(job.id)
    request = intake.request
    if document is not None and not isinstance(request, Request):
        request = jobs.request(job.id)
    if not _is_kept(intake):
        jobs.delete(job.id)
    if job.error is not None and job.error.kind == "input":
        raise InputError(*(error.as_fault() for error in job.error.errors))
    if document is None or not isinstance(request, Request):
        raise RefusalError(409, why_no_result(job))
    return document, request
