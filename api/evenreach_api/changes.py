"""What a caller may change in a job that exists."""

from typing import Any

from marshmallow import ValidationError

from evenreach.schemas.faults import input_error
from evenreach.schemas.fields import Flag, StrictSchema, Text
from evenreach.schemas.limits import MAX_NAME_LENGTH
from evenreach.schemas.parsing import parse_json
from evenreach_api.body import short_json_body


class JobChangeSchema(StrictSchema):
    """A field that is left out stays as it is."""

    name = Text("A label for the job; null takes it away.", MAX_NAME_LENGTH, allow_none=True)
    keep = Flag("True stops the job from expiring. After false, its time to expiry starts anew.")


def read_change() -> dict[str, Any]:
    try:
        return dict(JobChangeSchema().load(parse_json(short_json_body())))
    except ValidationError as error:
        raise input_error(error) from None
