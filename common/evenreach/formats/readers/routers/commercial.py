"""The answers of Google's Distance Matrix and Routes APIs, and of HERE's Matrix Routing."""

import re

import msgspec
import numpy as np

from evenreach.formats.bytes import json_text
from evenreach.formats.bytes.json_text import Members, decode, small
from evenreach.formats.readers.content import Grid
from evenreach.formats.readers.routers.costs import as_grid, choose_cost, refusal, stack
from evenreach.formats.source import Source, counted
from evenreach.numbers import Floats
from evenreach.schemas.limits import MAX_NAME_LENGTH

# HERE's code for a route that it found, but that breaks one of the options asked for.
_FOUND_WITH_VIOLATION = 3


class _Amount(msgspec.Struct, gc=False):
    value: float


class _Element(msgspec.Struct, gc=False):
    status: str = "OK"
    duration: _Amount | None = None
    duration_in_traffic: _Amount | None = None
    distance: _Amount | None = None


class _Row(msgspec.Struct):
    elements: list[_Element]


class _Status(msgspec.Struct, gc=False):
    code: int = 0


class _Route(msgspec.Struct, gc=False, rename="camel"):
    """The API leaves out every field that is 0."""

    origin_index: int = 0
    destination_index: int = 0
    status: _Status | None = None
    condition: str | None = None
    duration: str | None = None
    distance_meters: float | None = None


class _HereMatrix(msgspec.Struct, rename="camel"):
    num_origins: int
    num_destinations: int
    travel_times: msgspec.Raw = msgspec.Raw(b"")
    distances: msgspec.Raw = msgspec.Raw(b"")
    error_codes: msgspec.Raw = msgspec.Raw(b"")


def read_distance_matrix(source: Source, members: Members) -> Grid:
    if (status := small(source, members.get("status"))) not in (
        None,
        "OK",
    ) or "rows" not in members:
        raise refusal(source, small(source, members.get("error_message")) or status)
    rows = json_text.objects(source, members["rows"], "rows", source.places_limit)
    keys = {
        "durations": "duration",
        "durations in traffic": "duration_in_traffic",
        "distances": "distance",
    }
    present = [
        cost for cost, key in keys.items() if re.search(f'"{key}"'.encode(), members["rows"])
    ]
    cost = choose_cost(source, present)

    def read_row(index: int, where: str) -> list[float | None]:
        elements = decode(source, rows[index], _Row, where).elements
        amounts = [getattr(each, keys[cost]) if each.status == "OK" else None for each in elements]
        return [amount and amount.value for amount in amounts]

    grid = as_grid(
        source, "Google's Distance Matrix", cost, stack(source, rows, "rows", 16, read_row)
    )
    for side, name in ((grid.rows, "origin_addresses"), (grid.columns, "destination_addresses")):
        if name in members and len(members[name]) < 2 * MAX_NAME_LENGTH * side.count:
            addresses = decode(source, members[name], list[str], name)
            if len(addresses) == side.count:
                side.values["name"] = [each[:MAX_NAME_LENGTH] or None for each in addresses]
    return grid


def is_route_matrix(text: bytes) -> bool:
    return bool(re.search(rb'"(origin|destination)Index"', text[:10_000]))


def read_route_matrix(source: Source, text: bytes) -> Grid:
    """The elements come in any order."""
    source.check(text.count(b"{") // 8, "elements", "max_cells")
    routes = decode(source, text, list[_Route])
    if not routes or min(min(each.origin_index, each.destination_index) for each in routes) < 0:
        raise source.error("An element has no place in the matrix. Send the answer unchanged.")
    shape = max(r.origin_index for r in routes) + 1, max(r.destination_index for r in routes) + 1
    source.check_matrix(*shape)
    keys = {"durations": b'"duration"', "distances": b'"distanceMeters"'}
    cost = choose_cost(source, [each for each, key in keys.items() if key in text])
    if len({(each.origin_index, each.destination_index) for each in routes}) < len(routes):
        raise source.error("A pair comes twice, as if two answers were joined. Send one answer.")
    values = np.full(shape, np.nan)
    unanswered = values.size - len(routes)
    for index, route in enumerate(routes):
        if route.status and route.status.code:
            unanswered += 1
        elif route.condition != "ROUTE_NOT_FOUND":
            values[route.origin_index, route.destination_index] = _cost(source, route, cost, index)
    if unanswered:
        source.warn(
            "unanswered_pairs",
            f"The router gave no answer, or an error, for {counted(unanswered, 'pair')}. They "
            "count as having no route. Ask again for the whole matrix.",
        )
    return as_grid(source, "Google's Routes API", cost, values)


def _cost(source: Source, route: _Route, cost: str, index: int) -> float:
    if route.condition is None and route.duration is None and route.distance_meters is None:
        return np.nan
    if cost == "distances" and (route.distance_meters or 0) >= 0:
        return route.distance_meters or 0
    if cost == "durations" and re.fullmatch(r"\d{1,12}(\.\d+)?s", route.duration or "0s", re.A):
        return float((route.duration or "0s")[:-1])
    raise source.error("Its cost is not as the router writes it.", f"element {index + 1}")


def read_here(source: Source, raw: msgspec.Raw) -> Grid:
    matrix = decode(source, raw, _HereMatrix, "matrix")
    shape = matrix.num_origins, matrix.num_destinations
    source.check_matrix(*shape)
    lists = {"durations": matrix.travel_times, "distances": matrix.distances}
    cost = choose_cost(source, [each for each, listed in lists.items() if len(listed)])

    def cells(listed: msgspec.Raw) -> Floats:
        if (
            min(shape) < 1
            or bytes(listed).count(b",") + 1 != shape[0] * shape[1]
            or len(listed) < 3
        ):
            raise source.error(f"Its lists do not have {shape[0]:,} × {shape[1]:,} numbers.")
        return np.array(decode(source, listed, list[float], "matrix") or [np.nan])

    values = cells(lists[cost])
    if len(matrix.error_codes):
        codes = cells(matrix.error_codes)
        values[(codes != 0) & (codes != _FOUND_WITH_VIOLATION)] = np.nan
        if violations := int((codes == _FOUND_WITH_VIOLATION).sum()):
            source.note(f"kept {counted(violations, 'route')} that break an option asked for.")
    source.refuse_negative(values, "number {}".format)
    return as_grid(source, "HERE", cost, values.reshape(shape))
