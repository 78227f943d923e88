"""The answers of OSRM's table, Valhalla's matrix and openrouteservice's matrix."""

import re
from collections.abc import Callable, Sequence

import msgspec
import numpy as np

from evenreach.formats.bytes import json_text
from evenreach.formats.bytes.json_text import Members, decode, small
from evenreach.formats.options import flag
from evenreach.formats.readers.content import Grid, Places
from evenreach.formats.source import Source, counted, quote
from evenreach.formats.tables import names
from evenreach.numbers import Floats

_COSTS = {
    **dict.fromkeys(("duration", "durations", "time", "times"), "durations"),
    **dict.fromkeys(("distance", "distances"), "distances"),
}


class _Waypoint(msgspec.Struct):
    location: tuple[float, float] | None = None
    lat: float | None = None
    lon: float | None = None


class _Cell(msgspec.Struct, gc=False):
    time: float | None = None
    distance: float | None = None
    from_index: int | None = None
    to_index: int | None = None


def is_router_answer(members: Members) -> bool:
    bare = "distances" in members and bytes(memoryview(members["distances"])[:1]) == b"["
    told = members.keys() & {"durations", "sources_to_targets", "code", "error"}
    return bool(told) or (bare and bool(members.keys() & {"sources", "destinations", "metadata"}))


def read_router_answer(source: Source, members: Members) -> Grid:
    _check_success(source, members)
    if "sources_to_targets" in members:
        router, across = "Valhalla", "targets"
        cost, values = _read_valhalla(source, members["sources_to_targets"])
        unit = small(source, members.get("units")) or "kilometers"
    else:
        router, across = "OSRM" if "code" in members else "openrouteservice", "destinations"
        cost = _choose(source, [name for name in ("durations", "distances") if name in members])
        values = read_rows(source, members[cost], cost)
        unit = "metres" if "code" in members else "the unit that was asked for"
    if cost == "durations" or not isinstance(unit, str) or not unit.replace(" ", "").isalpha():
        unit = "seconds" if cost == "durations" else "its own unit"
    source.note(f"used its {cost}, in {unit[:40]}.")
    if "fallback_speed_cells" in members:
        estimated = bytes(members["fallback_speed_cells"]).count(b"[") - 1
        if estimated > 0:
            source.note(
                f"the router only estimated {counted(estimated, 'cell')}, by a straight line."
            )
    rows = _waypoints(source, members, "sources", values.shape[0])
    columns = _waypoints(source, members, across, values.shape[1])
    # A router's null says that there is no route, even from a place to itself.
    values[np.isnan(values)] = np.inf
    return Grid(source, f"an answer of {router}", values, rows, columns, ("sources", across))


def _check_success(source: Source, members: Members) -> None:
    code = small(source, members.get("code"))
    if "error" in members or (code is not None and str(code).lower() != "ok"):
        told = small(source, members.get("error")) or small(source, members.get("message")) or code
        told = told.get("message", told) if isinstance(told, dict) else told
        raise source.error(
            f"The router answered with an error: {quote(str(told), 200)}. Ask again."
        )


def _choose(source: Source, present: Sequence[str]) -> str:
    asked = source.options.cost_column
    cost = _COSTS.get(names.simplify(asked)) if asked else next(iter(present), None)
    if cost is None or cost not in present:
        has = " and ".join(present) or "neither durations nor distances"
        raise source.error(f"It has {has}. Choose among those with {flag('cost_column')}.")
    if not asked and len(present) > 1:
        source.note(f"it has distances too; for those, set {flag('cost_column', 'distance')}.")
    return cost


def read_rows(source: Source, raw: bytes | msgspec.Raw, name: str) -> Floats:
    """A list of rows of numbers, with NaN for null."""
    rows = json_text.rows(source, raw, name)
    return _stack(
        source, rows, name, 1, lambda n, at: decode(source, rows[n], list[float | None], at)
    )


def _stack(
    source: Source,
    rows: list[msgspec.Raw],
    name: str,
    commas_in_cell: int,
    read_row: Callable[[int, str], list[float | None]],
) -> Floats:
    values = np.empty((0, 0))
    for index, raw in enumerate(rows):
        where = f"{name}[{index}]"
        source.check(
            bytes(raw).count(b",") // commas_in_cell, "cells in a row", source.places_limit
        )
        row = read_row(index, where)
        if index == 0:
            source.check_matrix(len(rows), len(row))
            values = np.empty((len(rows), len(row)))
        if len(row) != values.shape[1] or not row:
            raise source.error(
                f"It has {len(row)} cells, but the first row {values.shape[1]}.", where
            )
        values[index] = row
        source.refuse_negative(values[index], f"{where}[{{}}]".format)
    return values


def _read_valhalla(source: Source, raw: msgspec.Raw) -> tuple[str, Floats]:
    name = "sources_to_targets"
    if bytes(memoryview(raw)[:1]) == b"{":
        concise = json_text.members(source, raw, name)
        cost = _choose(source, [each for each in ("durations", "distances") if each in concise])
        return cost, read_rows(source, concise[cost], f"{name}.{cost}")
    rows = json_text.rows(source, raw, name)
    keys = {"durations": b'"time"', "distances": b'"distance"'}
    cost = _choose(source, [each for each, key in keys.items() if key in bytes(rows[0])])

    def read_row(index: int, where: str) -> list[float | None]:
        cells = decode(source, rows[index], list[_Cell], where)
        for column, cell in enumerate(cells):
            if cell.from_index not in (None, index) or cell.to_index not in (None, column):
                message = "Its from_index and to_index are out of order. Send the answer unchanged."
                raise source.error(message, f"{where}[{column}]")
        return [cell.time if cost == "durations" else cell.distance for cell in cells]

    return cost, _stack(source, rows, name, 16, read_row)


def _waypoints(source: Source, members: Members, name: str, count: int) -> Places:
    """A waypoint's name is that of the nearest street, not of the place, so it is not used."""
    if name not in members:
        return Places(source, count)
    listed = members[name]
    if re.match(rb"\[\s*\[", memoryview(listed)):
        # Older versions of Valhalla wrap the list in another.
        listed = json_text.rows(source, listed, name)[0]
    found = json_text.objects(source, listed, name, source.places_limit)
    if len(found) != count:
        raise source.error(f"It lists {len(found):,} {name}, but its matrix has {count:,}.")
    positions: list[tuple[float | None, float | None]] = []
    for index, raw in enumerate(found):
        # openrouteservice gives null for a place that it could not put on a road.
        written = bytes(raw).replace(b"null", b"{}") if len(raw) == 4 else raw
        point = decode(source, written, _Waypoint, f"{name}[{index}]")
        positions.append(point.location or (point.lon, point.lat))
    lon, lat = map(list, zip(*positions, strict=True))
    return Places(source, count, values={"lat": lat, "lon": lon})
