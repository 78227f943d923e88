"""Submitting, following and ending jobs."""

import logging
from functools import partial
from typing import Any

import msgspec
from flask import Response, request, url_for

from evenreach.jobs.document import EventPage, Job
from evenreach.jobs.store import TooManyKeptError
from evenreach.options import Request
from evenreach.schemas.request import dump_request
from evenreach_api import openapi, queries
from evenreach_api.changes import JobChangeSchema, read_change
from evenreach_api.intake import enqueue, read_intake
from evenreach_api.openapi import answer, ref, refusals
from evenreach_api.problems import RefusalError
from evenreach_api.reports import result_response
from evenreach_api.service import callers_jobs, json_response, service
from evenreach_api.stored import from_request
from evenreach_api.waiting import LONGEST_WAIT_SECONDS, event_stream, wait_for_end

_CANCEL_SECONDS = 3
_STREAM = "text/event-stream"
_ID = "/<job:job_id>"
_Query = dict[str, Any]

_log = logging.getLogger(__name__)

blueprint = queries.Blueprint("jobs", __name__, url_prefix="/v1/jobs", description="Solving.")


def accepted(job: Job) -> Response:
    response = json_response(job, 202)
    response.location = url_for("jobs.read", job_id=job.id)
    return response


@blueprint.route("", methods=["POST"])
@blueprint.without_query
@blueprint.doc(
    operationId="submitJob",
    parameters=[openapi.IDEMPOTENCY_KEY],
    requestBody=openapi.request_body(),
    responses={
        202: openapi.accepted_answer("The job is stored."),
        **refusals(400, 413, 415, 422, 429),
    },
)
def submit() -> Response:
    """Submit a problem to solve"""
    with read_intake() as intake:
        job, new = enqueue(intake)
    response = accepted(job)
    if not new:
        response.headers["Idempotent-Replayed"] = "true"
    return response


@blueprint.route("")
@blueprint.arguments(queries.ListQuery, location="query")
@blueprint.doc(
    operationId="listJobs", responses={200: answer("A page.", ref("JobPage")), **refusals(422)}
)
def list_jobs(query: _Query) -> Response:
    """List your jobs, newest first"""
    cursor = int(query["cursor"]) if "cursor" in query else None
    return json_response(callers_jobs().page(query.get("status"), query["limit"], cursor))


@blueprint.route(_ID)
@blueprint.arguments(queries.WaitQuery, location="query")
@blueprint.doc(
    operationId="getJob",
    responses={200: answer("The job.", ref("Job")), **refusals(404, 422, 429)},
)
def read(query: _Query, job_id: str) -> Response:
    """Get a job, now or when it ends"""
    seconds = min(query["wait"], LONGEST_WAIT_SECONDS)
    return json_response(wait_for_end(callers_jobs(), job_id, seconds, insist=True))


@blueprint.route(_ID, methods=["PATCH"])
@blueprint.without_query
@blueprint.doc(
    operationId="changeJob",
    requestBody={"required": True, "content": {"application/json": {"schema": JobChangeSchema}}},
    responses={200: answer("The job.", ref("Job")), **refusals(400, 404, 409, 413, 415, 422)},
)
def change(job_id: str) -> Response:
    """Rename a job, or keep it from expiring"""
    most = service().settings.max_kept_jobs
    try:
        return json_response(callers_jobs().change(job_id, read_change(), most_kept=most))
    except TooManyKeptError:
        raise RefusalError(
            409,
            f"You keep {most} jobs, the most allowed. Delete some or stop keeping them, or raise "
            "the setting EVENREACH_MAX_KEPT_JOBS.",
        ) from None


@blueprint.route(f"{_ID}/events")
@blueprint.arguments(queries.EventsQuery, location="query")
@blueprint.arguments(queries.EventsHeaders, location="headers")
@blueprint.doc(
    operationId="getEvents",
    responses={
        200: answer("The events.", ref("EventPage"), **{_STREAM: "string"}),
        **refusals(404, 422, 429),
    },
)
def events(query: _Query, headers: _Query, job_id: str) -> Response:
    """Get a job's events, as a list or as server-sent events"""
    jobs, after = callers_jobs(), (query | headers)["after"]
    jobs.get(job_id)
    if request.accept_mimetypes.best_match(["application/json", _STREAM]) == _STREAM:
        return event_stream(jobs, job_id, after)
    return json_response(EventPage(jobs.events(job_id, after)))


@blueprint.route(f"{_ID}/result")
@blueprint.arguments(queries.FormatQuery, location="query")
@blueprint.doc(
    operationId="getResult",
    responses={
        200: openapi.result_answer("`final` is false while the job may still improve on it."),
        **refusals(404, 409, 422, 429),
    },
)
def result(query: _Query, job_id: str) -> Response:
    """Get the result, or the best plan so far"""
    jobs = callers_jobs()
    job, document = jobs.result(job_id)
    if document is None:
        raise RefusalError(409, why_no_result(job))
    if query["format"] == "json":
        return Response(document, mimetype="application/json")
    report = partial(_report, document, query["format"], job.reading)
    return from_request(job_id, report, size=len(document))


@blueprint.route(f"{_ID}/request")
@blueprint.arguments(queries.RequestQuery, location="query")
@blueprint.doc(
    operationId="getRequest",
    responses={200: answer("With its distances, it can be posted again.", {"type": "object"})}
    | refusals(404, 422, 429),
)
def read_request(query: _Query, job_id: str) -> Response:
    """Get the request as it was understood"""
    document = from_request(job_id, partial(_request_json, **query))
    return Response(document, mimetype="application/json")


@blueprint.route(f"{_ID}/cancel", methods=["POST"])
@blueprint.without_query
@blueprint.doc(
    operationId="cancelJob",
    responses={200: answer("The job; one that had ended is unchanged.", ref("Job"))}
    | refusals(404, 422),
)
def cancel(job_id: str) -> Response:
    """Stop a job and keep its best plan"""
    jobs = callers_jobs()
    jobs.cancel(job_id)
    _log.info("Cancel requested", extra={"job_id": job_id})
    return json_response(wait_for_end(jobs, job_id, _CANCEL_SECONDS))


@blueprint.route(_ID, methods=["DELETE"])
@blueprint.without_query
@blueprint.doc(
    operationId="deleteJob", responses={204: {"description": "It is gone."}, **refusals(404, 422)}
)
def delete(job_id: str) -> Response:
    """Stop a job and remove its data"""
    callers_jobs().delete(job_id)
    _log.info("Job deleted", extra={"job_id": job_id})
    return Response(status=204)


def _report(result: bytes, format_: str, reading: str | None, asked: Request) -> Response:
    return result_response(result, format_, lambda: asked, reading)


def _request_json(asked: Request, *, distances: bool) -> bytes:
    return msgspec.json.encode(dump_request(asked, distances=distances))


def why_no_result(job: Job) -> str:
    if job.error is not None:
        return f"The job failed without a result. {job.error.message}"
    if job.ended:
        return "The job was cancelled before it had a result."
    return f"The job is {job.status} and has no plan yet. Wait for it with ?wait=60 on the job."
