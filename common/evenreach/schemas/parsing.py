"""Decodes a JSON request quickly, in memory that the limits bound."""

import json
import math
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import msgspec
from marshmallow import ValidationError

from evenreach.errors import MAX_FAULTS, Fault, InputError
from evenreach.schemas.faults import Path, fault_at, input_error
from evenreach.schemas.limits import DEFAULT_LIMITS, Limits
from evenreach.schemas.matrix import read_rows
from evenreach.schemas.sizes import check_limit, length, way_out
from evenreach.schemas.top_level import load_fields

_FIELDS_OF_A_PLACE = 10
_NOT_FINITE = (b"NaN", b"Infinity")
_OBJECT = re.compile(rb"\{")
_ROWS = re.compile(rb"\[\s*\[")
_NO_ROW = re.compile(rb"\]\s*,\s*[^\[\s]")
_NOT_UTF8 = Fault("", "The JSON is not valid UTF-8. Save it as UTF-8.")
_HALF_CHARACTER = re.compile(rb"\\ud[89ab]", re.IGNORECASE)
_members = msgspec.json.Decoder(dict[str, msgspec.Raw]).decode
_items = msgspec.json.Decoder(list[msgspec.Raw]).decode
_plain = msgspec.json.Decoder().decode
# Slower, but reads 1e999 as infinity, which validation then names by its field or cell.
_with_infinity = msgspec.json.Decoder(float_hook=float).decode


def parse_json(body: bytes, limits: Limits = DEFAULT_LIMITS) -> dict[str, Any]:
    """The document for `load_request`. Its matrix, if it has one, is a NumPy array."""
    check_limit("", len(body), "bytes of JSON", limits, "max_body_bytes")
    try:
        if (encoding := json.detect_encoding(body)) != "utf-8":
            body = body.decode(encoding).encode()
        return _parse(body, limits)
    except UnicodeError:
        raise InputError(_NOT_UTF8) from None
    except RecursionError:
        raise _too_deep(limits) from None
    except msgspec.ValidationError:
        message = 'Give a JSON object, such as {"distances": {"matrix": [[4, 9]]}, "p": 1}.'
        raise InputError(Fault("", message)) from None
    except msgspec.DecodeError as error:
        raise _syntax_error(body, str(error), limits) from None


def _parse(body: bytes, limits: Limits) -> dict[str, Any]:
    # Decoded, two bytes of JSON can take sixty of memory. So values are counted first, by their
    # punctuation.
    places = limits.max_sites + limits.max_users
    members = _FIELDS_OF_A_PLACE * places + 1000
    _check_count(body.count(b":"), members)
    _check_count(body.count(b"[") + body.count(b"{"), limits.max_edges + 2 * places + 1000)

    raw = _members(body)
    distances = _members(raw["distances"]) if _OBJECT.match(raw.get("distances", b"")) else {}
    matrix = distances.get("matrix", b"")
    rows = _items(matrix) if _ROWS.match(matrix) and not _NO_ROW.search(matrix) else []
    if rows:
        del distances["matrix"]
        raw["distances"] = msgspec.Raw(msgspec.json.encode(distances))
    rest = msgspec.json.encode(raw)
    _check_count(rest.count(b","), 3 * limits.max_edges + members)

    document: dict[str, Any] = _decode(rest)
    _check_depth(document, limits)
    if rows:
        try:
            document["distances"]["matrix"] = _read_matrix(rows, limits)
        except ValidationError as error:
            cells = input_error(error, ("distances", "matrix")).faults
            raise InputError(*(_other_faults(document, limits) + cells)[:MAX_FAULTS]) from None
    return document


def _other_faults(document: dict[str, Any], limits: Limits) -> tuple[Fault, ...]:
    """A bad matrix should not hide the faults in the other fields."""
    document["distances"]["matrix"] = [[0]]
    try:
        load_fields(document, limits)
    except InputError as error:
        return error.faults
    return ()


def _decode(text: bytes | msgspec.Raw) -> Any:
    try:
        return _plain(text)
    except msgspec.ValidationError:
        try:
            return _with_infinity(text)
        except msgspec.ValidationError:
            raise InputError(Fault("", "A number has thousands of digits. Shorten it.")) from None


def _read_matrix(rows: list[msgspec.Raw], limits: Limits) -> Any:
    """A row at a time: as Python lists, 25 million distances would take 800 MB."""
    field = "distances.matrix"
    longest = "max_users" if limits.max_users >= limits.max_sites else "max_sites"

    def decode_row(row: msgspec.Raw) -> Any:
        if len(row) > getattr(limits, longest):
            check_limit(field, bytes(row).count(b",") + 1, "distances in a row", limits, longest)
        return _decode(row)

    columns = length(decode_row(rows[0]))
    what = f"cells in {len(rows):,} rows of {columns:,}"
    check_limit(field, len(rows) * columns, what, limits, "max_cells")
    return read_rows(rows, decode_row)


def _check_count(count: int, most: int) -> None:
    if count > most:
        raise InputError(
            Fault(
                "",
                "The JSON holds more values than the largest request allowed. Use fewer places or "
                "edges, or raise the setting EVENREACH_MAX_USERS or EVENREACH_MAX_EDGES.",
            )
        )


def _check_depth(document: dict[str, Any], limits: Limits) -> None:
    level: list[Any] = [document]
    for _ in range(limits.max_depth):
        level = [
            child
            for parent in level
            for child in (parent.values() if type(parent) is dict else parent)
            if type(child) in (list, dict)
        ]
        if not level:
            return
    raise _too_deep(limits)


def _too_deep(limits: Limits) -> InputError:
    advice = way_out("max_depth", "A request needs five at most. Remove the rest")
    return InputError(Fault("", f"The JSON nests more than {limits.max_depth} levels. {advice}"))


def _syntax_error(body: bytes, complaint: str, limits: Limits) -> InputError:
    try:
        body.decode()
    except UnicodeError:
        return InputError(_NOT_UTF8)
    found = re.search(r"malformed: (.*) \(byte (\d+)\)", complaint)
    if "surrogate" in complaint or (found is None and _HALF_CHARACTER.search(body[-16:])):
        return InputError(
            Fault("", "A \\u escape is only half a character. Remove or complete it.")
        )
    if found is None:
        what = "ends too early" if body.strip() else "is empty"
        return InputError(Fault("", f"The JSON {what}. Give the whole request."))
    position = int(found[2])
    if body.startswith(_NOT_FINITE, position):
        # Python writes these words, which are not JSON. Parse again only to say where they are.
        for word in _NOT_FINITE:
            body = body.replace(word, b"1e999")
        message = "NaN and Infinity are not JSON. Give a finite number, or leave the field out."
        paths = islice(_infinite_values(parse_json(body, limits), ()), MAX_FAULTS)
        return InputError(*[fault_at(path, message) for path in paths] or [Fault("", message)])
    line = body.count(b"\n", 0, position) + 1
    column = position - body.rfind(b"\n", 0, position)
    return InputError(
        Fault("", f"This is not valid JSON: {found[1]} at line {line}, column {column}. Mend it.")
    )


def _infinite_values(value: Any, path: Path) -> Iterator[Path]:
    if isinstance(value, float) and math.isinf(value):
        yield path
    elif isinstance(value, dict | list):
        for key, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _infinite_values(child, (*path, key))
