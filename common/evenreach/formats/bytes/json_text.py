"""JSON of other programs, decoded a piece at a time so that memory follows the file's size."""

import re
from typing import Any, TypeVar

import msgspec

from evenreach.formats.source import Source

T = TypeVar("T")
Members = dict[str, msgspec.Raw]

_KNOWN_MEMBERS = (
    *("features", "geometry", "properties", "id", "crs"),
    *("durations", "distances", "sources", "destinations", "targets", "sources_to_targets"),
    *("code", "message", "error", "metadata", "units", "fallback_speed_cells"),
    *("times", "hints", "info", "solution", "matrix", "rows", "status", "error_message"),
    *("origin_addresses", "destination_addresses", "routes"),
)
_Known = msgspec.defstruct("Known", [(name, msgspec.Raw, None) for name in _KNOWN_MEMBERS])


class _AnyObject(msgspec.Struct, gc=False):
    """Takes an object and keeps nothing of it."""


class _AnyList(msgspec.Struct, gc=False, array_like=True):
    """Takes a list and keeps nothing of it."""


def is_json(text: bytes) -> bool:
    return bool(re.match(rb"\s*(\{|\[\s*[\[{])", text))


def decode(source: Source, raw: bytes | msgspec.Raw, kind: type[T], where: str = "") -> T:
    try:
        return msgspec.json.decode(raw, type=kind)
    except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
        complaint = ascii(str(error)[:200])[1:-1]
        raise source.error(f"This JSON cannot be read: {complaint}.", where) from None


def members(source: Source, raw: bytes | msgspec.Raw, where: str = "") -> Members:
    """Those of an object's members that some reader knows, each still encoded."""
    known = msgspec.structs.asdict(decode(source, raw, _Known, where))
    return {name: value for name, value in known.items() if value is not None}


def rows(source: Source, raw: bytes | msgspec.Raw, where: str) -> list[msgspec.Raw]:
    count = len(decode(source, raw, list[_AnyList], where))
    return _items(source, raw, where, count, source.places_limit)


def objects(source: Source, raw: msgspec.Raw, where: str, limit: str) -> list[msgspec.Raw]:
    count = len(decode(source, raw, list[_AnyObject | None], where))
    return _items(source, raw, where, count, limit)


def _items(
    source: Source, raw: bytes | msgspec.Raw, where: str, count: int, limit: str
) -> list[msgspec.Raw]:
    if not count:
        raise source.error("The list is empty.", where)
    source.check(count, where, limit)
    return decode(source, raw, list[msgspec.Raw], where)


def small(source: Source, raw: msgspec.Raw | None) -> Any:
    """A member that is only ever short, such as a status. None if it is absent or long."""
    return None if raw is None or len(raw) > 10_000 else decode(source, raw, object)
