"""The roads of a job, for a map."""

from typing import Any

from flask import Response

from evenreach.options import Request
from evenreach.roads.drawing import road_drawing
from evenreach_api import queries
from evenreach_api.openapi import refusals
from evenreach_api.service import json_response
from evenreach_api.stored import from_request

_GEOJSON = "application/geo+json"
_NO_ROADS: dict[str, Any] = {"type": "FeatureCollection", "credit": None, "features": []}
_DRAWING = {
    "description": "A MultiLineString for each `class` of road: minor, main, major and ferry. Show "
    "`credit` with it. It has no features unless the job has roads with coordinates.",
    "content": {_GEOJSON: {"schema": {"type": "object"}}},
}

blueprint = queries.Blueprint("roads", __name__, url_prefix="/v1/jobs", description="Maps.")


@blueprint.route("/<job:job_id>/roads")
@blueprint.without_query
@blueprint.doc(operationId="getRoads", responses={200: _DRAWING, **refusals(404, 409, 422, 429)})
def read_roads(job_id: str) -> Response:
    """Get a simplified drawing of the job's main roads, as GeoJSON"""
    response = json_response(from_request(job_id, _drawing))
    response.mimetype = _GEOJSON
    return response


def _drawing(request: Request) -> dict[str, Any]:
    return road_drawing(request.problem.roads) or _NO_ROADS
