"""Trying a plan under load."""

from flask import Response

from evenreach_api import openapi, queries
from evenreach_api.intake import enqueue, read_intake
from evenreach_api.routes.jobs import accepted

blueprint = queries.Blueprint(
    "simulations", __name__, url_prefix="/v1/simulations", description="Simulating."
)


@blueprint.route("", methods=["POST"])
@blueprint.without_query
@blueprint.doc(
    operationId="simulatePlan",
    parameters=[openapi.IDEMPOTENCY_KEY],
    requestBody=openapi.request_body(
        distances={"matrix": [[4, 9], [7, None], [6, 2]], "unit": "minutes"},
        centers=["north", "east"],
        target=8,
        simulation={"calls_per_hour": 1.5, "scene_minutes": 25},
    ),
    responses={
        202: openapi.accepted_answer("The job is stored."),
        **openapi.refusals(400, 413, 415, 422, 429),
    },
)
def submit() -> Response:
    """Simulate the calls that `centers`, or today's plan, would answer"""
    with read_intake("simulation") as intake:
        job, new = enqueue(intake)
    response = accepted(job)
    if not new:
        response.headers["Idempotent-Replayed"] = "true"
    return response
