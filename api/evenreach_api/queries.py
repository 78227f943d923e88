"""The routes' query parameters. An unknown one is a fault, like an unknown field."""

from collections.abc import Callable
from typing import Any, ClassVar, NoReturn, get_args

import flask_smorest
from flask import Response
from marshmallow import RAISE, Schema, ValidationError, fields, validate
from webargs.flaskparser import FlaskParser

from evenreach.errors import Fault, InputError
from evenreach.jobs.document import JobStatus
from evenreach.reports.formats import FORMATS
from evenreach.schemas.fields import unknown_name
from evenreach_api.waiting import LONGEST_WAIT_SECONDS

_View = Callable[..., Response]
_EVENT_ID = validate.Range(0, 2**53)


class _Parser(FlaskParser):
    DEFAULT_UNKNOWN_BY_LOCATION: ClassVar[dict[str, Any]] = {  # type: ignore[misc]
        **FlaskParser.DEFAULT_UNKNOWN_BY_LOCATION,
        "query": RAISE,
    }

    def load_querystring(self, req: Any, schema: Schema) -> Any:
        for name, values in req.args.lists():
            if len(values) > 1:
                raise InputError(Fault(name[:80], "This is given more than once. Give it once."))
        if req.args and not schema.fields:
            message = "This route takes no query parameters. A job's options go in its body."
            raise InputError(Fault(next(iter(req.args))[:80], message))
        return super().load_querystring(req, schema)

    def handle_error(self, error: ValidationError, req: Any, schema: Schema, **_: Any) -> NoReturn:
        known = [field.data_key or name for name, field in schema.fields.items()]
        raise InputError(
            *(
                Fault(name[:80], " ".join(texts) if name in known else unknown_name(name, known))
                for by_name in error.messages_dict.values()
                for name, texts in dict(by_name).items()
            )
        )


class Blueprint(flask_smorest.Blueprint):  # type: ignore[misc]
    ARGUMENTS_PARSER = _Parser()

    def without_query(self, view: _View) -> _View:
        """Refuses every parameter, so that `?time_limit=5` does not pass as if it had counted."""
        strict: _View = self.arguments(NoQuery, location="query", as_kwargs=True)(view)
        return strict


class NoQuery(Schema):
    pass


def _about(description: str) -> dict[str, Any]:
    return {"metadata": {"description": description}}


class ListQuery(Schema):
    status = fields.String(
        validate=validate.OneOf(get_args(JobStatus)), **_about("Only jobs with this status.")
    )
    limit = fields.Integer(
        load_default=50, validate=validate.Range(1, 500), **_about("The most jobs on a page.")
    )
    cursor = fields.String(
        validate=validate.Regexp("^[0-9]{1,15}$", error="Give the `next_cursor` of a page."),
        **_about("The `next_cursor` of the page before."),
    )


class WaitQuery(Schema):
    wait = fields.Float(
        load_default=0,
        validate=validate.Range(0),
        **_about(f"Seconds to wait for the job's end; at most {LONGEST_WAIT_SECONDS} are spent."),
    )


class EventsQuery(Schema):
    after = fields.Integer(load_default=0, validate=_EVENT_ID, **_about("Only later events."))


class EventsHeaders(Schema):
    after = fields.Integer(
        data_key="Last-Event-ID",
        validate=_EVENT_ID,
        **_about("Resumes a stream; outranks `after`."),
    )


class FormatQuery(Schema):
    format = fields.String(
        load_default="json",
        validate=validate.OneOf(list(FORMATS)),
        **_about("The result document, a table of users, a map layer, a report or a workbook."),
    )


class RequestQuery(Schema):
    distances = fields.Boolean(load_default=True, **_about("False leaves the distances out."))
