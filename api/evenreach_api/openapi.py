"""The OpenAPI document's parts: requests from marshmallow, answers from their Structs."""

import dataclasses
from importlib import resources
from importlib.metadata import version
from typing import Any

import flask
import msgspec
from flask_smorest import Api

from evenreach.formats import ReadOptions
from evenreach.formats.call_log_reading import SIMULATION_PARTS
from evenreach.formats.findings import Survey
from evenreach.jobs.document import EventPage, Job, JobPage
from evenreach.reports.formats import FORMATS
from evenreach.results.document import Result
from evenreach.schemas.form import FORM_FIELDS
from evenreach.schemas.request import RequestSchema
from evenreach.settings import Settings
from evenreach_api import problems
from evenreach_api.intake import MAX_KEY_LENGTH

_MEANINGS = {
    400: "The body's gzip or multipart encoding is broken.",
    401: "The API key is missing or wrong.",
    403: "The Host, or the calling page's origin, is not allowed.",
    404: "The caller has no such job.",
    409: "There is no result yet, or the key keeps too many jobs.",
    413: "The body is too large.",
    415: "The body's type or encoding is not supported.",
    422: "The input has faults, each listed in `errors`.",
    429: "Too many queued jobs, open streams or large uploads. See Retry-After.",
    503: "The service is not available just now. See Retry-After.",
}
_PARTS = {
    "distances": "A matrix, long table, router's answer, map extract, roads, places or request.",
    "sites": "The sites, as a table or a GIS layer.",
    "users": "The users, as a table or a GIS layer.",
    "nodes": "The coordinates of a network's nodes.",
    "road_speeds": "For a map: a class of road and its speed in km/h in each row.",
    **SIMULATION_PARTS,
}
_EXAMPLE = {
    "sites": [{"id": "north"}, {"id": "south"}, {"id": "east"}],
    "users": [{"id": "a", "weight": 1200}, {"id": "b"}],
    "distances": {"matrix": [[4, 9], [7, None], [6, 2]]},
    "p": 2,
    "q": [1, 0.2],
}
_REF = "#/components/schemas/{name}"

IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "The same key and request give the same job for as long as that job is kept.",
    "schema": {"type": "string", "minLength": 1, "maxLength": MAX_KEY_LENGTH},
}


def ref(name: str) -> dict[str, str]:
    return {"$ref": _REF.format(name=name)}


def answer(description: str, schema: dict[str, Any], **others: str) -> dict[str, Any]:
    """A JSON answer. `others` names further media types, each with its schema's type."""
    content = {media: {"schema": {"type": type_}} for media, type_ in others.items()}
    return {
        "description": description,
        "content": {"application/json": {"schema": schema}, **content},
    }


def result_answer(description: str) -> dict[str, Any]:
    others = (each.media_type for ending, each in FORMATS.items() if ending != "json")
    types = {media: "object" if media.endswith("json") else "string" for media in others}
    return answer(description, ref("Result"), **types)


def accepted_answer(description: str) -> dict[str, Any]:
    location = {"description": "The job's path.", "required": True, "schema": {"type": "string"}}
    return answer(description, ref("Job")) | {"headers": {"Location": location}}


def refusals(*statuses: int, guarded: bool = True) -> dict[int, Any]:
    content = {problems.MEDIA_TYPE: {"schema": ref("Problem")}}
    return {
        status: {"description": _MEANINGS[status], "content": content}
        for status in sorted({*statuses, *((401, 403, 503) if guarded else ())})
    }


def request_body(**example: object) -> dict[str, Any]:
    return {
        "required": True,
        "content": {
            "application/json": {"schema": ref("Request"), "example": _EXAMPLE | example},
            "multipart/form-data": {"schema": ref("Upload")},
        },
    }


def create_api(app: flask.Flask, settings: Settings, *documents: type) -> Api:
    """Serves /openapi.json, and its browser at /docs from installed files."""
    app.config.update(
        API_TITLE="Evenreach",
        API_VERSION=version("evenreach"),
        OPENAPI_VERSION="3.1.0",
        OPENAPI_URL_PREFIX="/",
        OPENAPI_SWAGGER_UI_PATH="/docs",
        OPENAPI_SWAGGER_UI_URL="/docs/assets/",
        OPENAPI_SWAGGER_UI_CONFIG={"validatorUrl": None},
    )
    assets = str(resources.files("flask_swagger_ui") / "dist")
    app.register_blueprint(
        flask.Blueprint("swagger", __name__, static_folder=assets, static_url_path="/docs/assets")
    )
    summary = "Places p centers so that the worst-served user is served best, and proves it."
    options: dict[str, Any] = {"info": {"description": summary}}
    if settings.api_keys:
        options["security"] = [{"key": []}]
    api = Api(app, spec_kwargs=options)
    api.DEFAULT_ERROR_RESPONSE_NAME = None
    components = api.spec.components
    if settings.api_keys:
        components.security_scheme("key", {"type": "http", "scheme": "bearer"})
    components.schema("Request", schema=RequestSchema)
    components.schema("Upload", _upload_schema())
    answers = (Job, JobPage, EventPage, Result, Survey, problems.Problem, *documents)
    for name, schema in msgspec.json.schema_components(answers, ref_template=_REF)[1].items():
        for member in schema["properties"].values():
            _drop_false_items(member)
        components.schema(name, schema)
    return api


def _drop_false_items(schema: dict[str, Any]) -> None:
    """apispec takes a tuple's `items: false` for a schema's name. `maxItems` says the same."""
    for choice in schema.get("anyOf", [schema]):
        if choice.get("items") is False:
            del choice["items"]


def _upload_schema() -> dict[str, Any]:
    texts = FORM_FIELDS | {o.name: o.metadata["help"] for o in dataclasses.fields(ReadOptions)}
    file = {"type": "string", "format": "binary"}
    return {
        "type": "object",
        "description": "Files as planners have them, and the options as text.",
        "additionalProperties": False,
        "properties": {
            **{name: {"type": "string", "description": text} for name, text in texts.items()},
            **{name: {**file, "description": text} for name, text in _PARTS.items()},
        },
    }
