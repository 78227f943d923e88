"""Sites and users on the wire."""

from collections.abc import Mapping
from typing import Any, cast, get_args

from marshmallow import ValidationError, fields

from evenreach.places import Place, Site, SiteStatus, User
from evenreach.schemas.faults import input_error
from evenreach.schemas.fields import Choice, Id, Items, Number, StrictSchema, Text, Whole
from evenreach.schemas.limits import MAX_CENTERS_AT_SITE, MAX_NAME_LENGTH, MAX_NUMBER


class PlaceSchema(StrictSchema):
    id = Id("Unique in its list, and kept as written.", required=True)
    name = Text("A name to show.", MAX_NAME_LENGTH, load_default=None)
    lat = Number("Latitude in degrees.", -90, 90, load_default=None)
    lon = Number("Longitude in degrees.", -180, 180, load_default=None)
    x = Number("For the euclidean metric.", -MAX_NUMBER, load_default=None)
    y = Number("For the euclidean metric.", -MAX_NUMBER, load_default=None)
    node = Id("The network's node at which the place sits; by default its id.", load_default=None)


class UserSchema(PlaceSchema):
    """A place that is served."""

    weight = Number(
        "Population or calls. It weighs means and shares, never the worst case.", load_default=1.0
    )
    target = Number("Its own target, which wins over the request's.", load_default=None)
    zone = Id("A label to report by, such as urban or rural.", load_default=None)


class SiteSchema(PlaceSchema):
    """A place where a center could go."""

    status = Choice(
        "Whether a plan may, must or must not have a center here.",
        get_args(SiteStatus),
        load_default="candidate",
    )
    max_centers = Whole("How many centers it can hold.", 1, MAX_CENTERS_AT_SITE, load_default=1)
    current = Whole("How many centers it has today.", 0, MAX_CENTERS_AT_SITE, load_default=0)
    delay = Number("Added to every trip from here, on top of the request's.", load_default=0.0)


class Places(Items):
    def __init__(self, description: str, schema: type[PlaceSchema], build: type[Place]) -> None:
        self.schema, self.build = schema(), build
        example = '[{"id": "north"}, {"id": "south"}]'
        super().__init__(description, fields.Nested(schema), example, load_default=None)

    def read_item(self, item: Any) -> Place:
        # Reading only the fields that are present is five times as fast as a schema's load,
        # which is left to word the faults.
        known: Mapping[str, Any] = self.schema.load_fields
        try:
            return self.build(**{name: known[name].read(value) for name, value in item.items()})
        except (AttributeError, KeyError, TypeError, ValidationError):
            return self.build(**self.schema.load(item))


def load_places(role: str, document: object) -> tuple[Place, ...]:
    """The `sites` or `users` of a request by themselves; none if they were left out."""
    field = Places("", SiteSchema, Site) if role == "sites" else Places("", UserSchema, User)
    try:
        return cast(tuple[Place, ...], field.deserialize(document) or ())
    except ValidationError as error:
        raise input_error(error, (role,)) from None


def dump_place(place: Place, schema: PlaceSchema) -> dict[str, Any]:
    """A place's fields, without those that have their default."""
    return {
        name: value
        for name, field in schema.load_fields.items()
        if (value := getattr(place, name)) != field.load_default
    }
