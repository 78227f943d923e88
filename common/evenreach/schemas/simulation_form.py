"""A simulation's fields as text, laid over those that a document has."""

from collections.abc import Mapping
from typing import Any

import msgspec
from marshmallow import ValidationError

from evenreach.errors import Fault, InputError
from evenreach.schemas.fields import quote
from evenreach.schemas.simulation import SimulationSchema
from evenreach.schemas.site_lists import SiteFinder, split_list
from evenreach.schemas.sizes import matrix_shape

#: The fields that are numbers, or lists of numbers.
SIMULATION_NUMBERS = {
    name: field
    for name, field in SimulationSchema().fields.items()
    if name not in ("hospitals", "calls")
}
SIMULATION_FIELDS: dict[str, str] = {
    **{name: field.metadata["description"] for name, field in SIMULATION_NUMBERS.items()},
    "hospitals": "The users where hospitals stand: ids or names, with commas between them.",
}
_OF_GENERATED_CALLS = ("calls_per_hour", "days", "hourly_profile")


def with_simulation_fields(
    document: Mapping[str, Any], changes: Mapping[str, Any]
) -> dict[str, Any]:
    """A new document. Generated calls take the place of listed ones, and the other way round."""
    earlier = document.get("simulation") or {}
    if not changes or not isinstance(earlier, Mapping):
        return dict(document)
    dropped = [*_OF_GENERATED_CALLS] if "calls" in changes else []
    if "calls_per_hour" in changes:
        dropped.append("calls")
    if any("handover_minutes" in call for call in changes.get("calls", ())):
        dropped.append("transport_share")
    kept = {name: value for name, value in earlier.items() if name not in dropped}
    return {**document, "simulation": kept | dict(changes)}


def read_simulation(text: str) -> dict[str, Any]:
    """The fields of a JSON object. They are checked later, with the rest of the request."""
    try:
        fields = msgspec.json.decode(text, type=dict[str, Any])
        msgspec.convert(fields.get("calls", []), list[dict[str, Any]])
    except (msgspec.MsgspecError, UnicodeError, RecursionError):
        message = 'Give a JSON object such as {"calls_per_hour": 2}, or each field by itself.'
        raise InputError(Fault("simulation", message)) from None
    return fields


def find_hospitals(document: Mapping[str, Any], text: str) -> list[str]:
    """The ids of the users that the text names."""
    labels, users = split_list(text), list_users(document)
    if users is None:
        return labels
    finder = SiteFinder(users)
    for label in labels:
        if not finder.knows(label):
            raise ValidationError(
                f"No user has the id or name {quote(label)}. Name the users where hospitals "
                "stand, or give a file with the hospitals' coordinates."
            )
    return [finder.id(finder.find(label)) for label in labels]


def list_users(document: Mapping[str, Any]) -> list[dict[str, Any]] | None:
    """The document's users, written out if it leaves them implicit. None if it is malformed."""
    users, distances = document.get("users"), document.get("distances")
    if users is None and isinstance(distances, Mapping) and "matrix" in distances:
        return [{"id": str(column + 1)} for column in range(matrix_shape(distances)[1])] or None
    if isinstance(users, list | tuple) and users and all(isinstance(u, dict) for u in users):
        return list(users)
    return None
