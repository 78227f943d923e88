"""The readers' doubts on the wire, so that they reach the result wherever a request is solved."""

from typing import Any

from marshmallow import fields, post_load

from evenreach.events import InputWarning
from evenreach.schemas.fields import Id, Items, StrictSchema, Text
from evenreach.schemas.limits import (
    MAX_ID_LENGTH,
    MAX_WARNING_IDS,
    MAX_WARNING_LENGTH,
    MAX_WARNINGS,
)


class WarningSchema(StrictSchema):
    code = Text("What kind of doubt it is.", MAX_ID_LENGTH, required=True)
    message = Text("The doubt, and what to do.", MAX_WARNING_LENGTH, required=True)
    ids = Items("The places.", Id(), '["a"]', fewest=0, most=MAX_WARNING_IDS, load_default=tuple)

    @post_load
    def _build(self, data: dict[str, Any], **kwargs: object) -> InputWarning:
        return InputWarning(**data)


def warnings_field() -> Items:
    return Items(
        "What was doubted when the request was read from files. The result repeats it.",
        fields.Nested(WarningSchema),
        '[{"code": "far_place", "message": "…"}]',
        fewest=0,
        most=MAX_WARNINGS,
        load_default=tuple,
    )
