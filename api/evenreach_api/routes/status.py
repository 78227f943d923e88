"""Health, metrics, and what a client needs to know before its first job."""

from flask import Response
from msgspec import Struct
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from evenreach.example import example_document
from evenreach.jobs.census import count_workers
from evenreach.jobs.room import check_room
from evenreach.schemas.limits import Limits
from evenreach_api import queries
from evenreach_api.metrics import render_metrics
from evenreach_api.openapi import answer, ref, refusals
from evenreach_api.problems import RefusalError
from evenreach_api.service import json_response, service

blueprint = queries.Blueprint("service", __name__, description="The service itself.")


class Health(Struct, omit_defaults=True):
    """`workers` counts those whose solver is warm."""

    status: str
    workers: int | None = None


class Config(Struct):
    """`tile_url` is the base map that the operator chose for the web page, if any."""

    requires_key: bool
    tile_url: str | None
    tile_attribution: str | None
    limits: Limits


@blueprint.route("/healthz")
@blueprint.doc(operationId="getHealth", security=[], responses={200: answer("Yes.", ref("Health"))})
def health() -> Response:
    """Is the API alive?"""
    return json_response(Health("alive"))


@blueprint.route("/readyz")
@blueprint.doc(
    operationId="getReadiness",
    security=[],
    responses={200: answer("Yes.", ref("Health")), **refusals(503, guarded=False)},
)
def readiness() -> Response:
    """Does the store take new jobs, and is a worker present?"""
    database = service().database
    check_room(database, service().settings)
    database.call("probe")
    if not (workers := count_workers(database)):
        raise RefusalError(503, "No worker is ready. Jobs are accepted, and wait for one.")
    return json_response(Health("ready", workers))


@blueprint.route("/metrics")
@blueprint.doc(
    operationId="getMetrics",
    security=[],
    responses={
        200: {"description": "The metrics.", "content": {"text/plain": {}}},
        **refusals(503, guarded=False),
    },
)
def metrics() -> Response:
    """Get the whole service's Prometheus metrics"""
    return Response(
        render_metrics(service().database, service().settings),
        content_type=CONTENT_TYPE_PLAIN_0_0_4,
    )


@blueprint.route("/v1/config")
@blueprint.doc(
    operationId="getConfig",
    security=[],
    responses={200: answer("The settings.", ref("Config")), **refusals(403, guarded=False)},
)
def config() -> Response:
    """Get the settings that concern clients"""
    settings = service().settings
    tiles = settings.tile_url, settings.tile_attribution
    return json_response(Config(bool(settings.api_keys), *tiles, settings.limits))


@blueprint.route("/v1/example")
@blueprint.doc(
    operationId="getExample", responses={200: answer("A request.", ref("Request")), **refusals()}
)
def example() -> Response:
    """Get the example: the towns of the Žilina region"""
    return json_response(example_document())
