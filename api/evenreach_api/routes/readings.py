"""Reading files without solving."""

import msgspec
from flask import Response, request

from evenreach.formats import survey_files
from evenreach.schemas.form import apply_fields
from evenreach_api import openapi, queries
from evenreach_api.effort import Effort
from evenreach_api.forms import read_draft
from evenreach_api.problems import RefusalError

blueprint = queries.Blueprint(
    "readings", __name__, url_prefix="/v1/readings", description="What is made of some files."
)


@blueprint.route("", methods=["POST"])
@blueprint.without_query
@blueprint.doc(
    operationId="readFiles",
    requestBody={
        "required": True,
        "content": {"multipart/form-data": {"schema": openapi.ref("Upload")}},
    },
    responses={
        200: openapi.answer("The reading, and every open question.", openapi.ref("Survey")),
        **openapi.refusals(400, 413, 415, 422, 429),
    },
)
def read() -> Response:
    """Say what would be read from these files"""
    if request.mimetype != "multipart/form-data":
        raise RefusalError(415, "Send the files as multipart/form-data.")
    with Effort() as effort:
        draft = read_draft(effort, "solve")
        # The question is not needed, but a misspelt option must not pass as if it had counted.
        apply_fields({}, dict.fromkeys(draft.fields, ""))
        survey = effort.run(
            survey_files, draft.uploads, draft.read_options, draft.limits, open_extract=False
        )
    return Response(msgspec.json.encode(survey), mimetype="application/json")
