"""The answers of OSRM, Valhalla, openrouteservice and GraphHopper, and which router's one is."""

import re

import msgspec

from evenreach.formats.bytes import foreign, json_text
from evenreach.formats.bytes.json_text import Members, decode, small
from evenreach.formats.readers.content import Grid, Places
from evenreach.formats.readers.routers.commercial import read_distance_matrix, read_here
from evenreach.formats.readers.routers.costs import as_grid, choose_cost, read_rows, refusal, stack
from evenreach.formats.source import Source, counted
from evenreach.numbers import Floats
from evenreach.units import Unit

# OSRM subtracts two offsets along one street, and can end a little below 0.
_OSRM_FLOOR = -30
_LENGTHS: dict[str, Unit] = {
    "m": "m",
    "km": "km",
    "kilometers": "km",
    "mi": "miles",
    "miles": "miles",
}


class _Waypoint(msgspec.Struct):
    location: tuple[float, float] | None = None
    lat: float | None = None
    lon: float | None = None
    distance: float | None = None
    snapped_distance: float | None = None


class _Cell(msgspec.Struct, gc=False):
    time: float | None = None
    distance: float | None = None
    from_index: int | None = None
    to_index: int | None = None


def is_router_answer(members: Members) -> bool:
    bare = "distances" in members and bytes(memoryview(members["distances"])[:1]) == b"["
    told = members.keys() & {"durations", "times", "sources_to_targets", "code", "error", "hints"}
    beside = members.keys() & {"sources", "destinations", "metadata", "info"}
    commercial = "origin_addresses" in members or {"rows", "status"} <= members.keys()
    return bool(told or (bare and beside) or commercial or members.keys() & {"matrix", "solution"})


def read_router_answer(source: Source, members: Members) -> Grid:
    _check_success(source, members)
    if "routes" in members:
        raise foreign.unknown_json(source, b'"routes":')
    if "origin_addresses" in members or "rows" in members:
        return read_distance_matrix(source, members)
    if "matrix" in members:
        return read_here(source, members["matrix"])
    if members.keys() & {"times", "solution", "hints"} or (
        "info" in members and "sources" not in members
    ):
        return _read_graphhopper(source, members)
    if "sources_to_targets" in members:
        cost, values = _read_valhalla(source, members["sources_to_targets"])
        length = _LENGTHS.get(str(small(source, members.get("units")) or "km"))
        grid, across = as_grid(source, "Valhalla", cost, values, length), "targets"
    else:
        is_osrm = "code" in members
        cost = choose_cost(source, [name for name in ("durations", "distances") if name in members])
        values = read_rows(source, members[cost], cost, floor=_OSRM_FLOOR * is_osrm)
        router, length = ("OSRM", "m") if is_osrm else ("openrouteservice", _asked_unit(members))
        grid, across = as_grid(source, router, cost, values, length), "destinations"
    if "fallback_speed_cells" in members:
        estimated = bytes(members["fallback_speed_cells"]).count(b"[") - 1
        if estimated > 0:
            source.note(
                f"the router only estimated {counted(estimated, 'cell')}, by a straight line."
            )
    grid.words = ("sources", across)
    grid.rows = _waypoints(source, members, "sources", values.shape[0])
    grid.columns = _waypoints(source, members, across, values.shape[1])
    return grid


def _check_success(source: Source, members: Members) -> None:
    code = small(source, members.get("code"))
    has_costs = members.keys() & {"times", "distances", "solution"}
    failed = "hints" in members and "message" in members and not has_costs
    if "error" in members or failed or (code is not None and str(code).lower() != "ok"):
        told = small(source, members.get("error")) or small(source, members.get("message")) or code
        raise refusal(source, told)


def _asked_unit(members: Members) -> Unit | None:
    """openrouteservice repeats the query, which is in metres unless it says otherwise."""
    metadata = bytes(members.get("metadata", b""))
    stated = re.search(rb'"units"\s*:\s*"(\w{1,12})"', metadata)
    return _LENGTHS.get(stated[1].decode()) if stated else "m" if b'"query"' in metadata else None


def _read_graphhopper(source: Source, members: Members) -> Grid:
    if "solution" in members:
        members = json_text.members(source, members["solution"], "solution")
    keys = {"durations": "times", "distances": "distances"}
    cost = choose_cost(source, [each for each, key in keys.items() if key in members])
    grid = as_grid(source, "GraphHopper", cost, read_rows(source, members[keys[cost]], keys[cost]))
    grid.words = ("from-points", "to-points")
    return grid


def _read_valhalla(source: Source, raw: msgspec.Raw) -> tuple[str, Floats]:
    name = "sources_to_targets"
    if bytes(memoryview(raw)[:1]) == b"{":
        concise = json_text.members(source, raw, name)
        cost = choose_cost(source, [each for each in ("durations", "distances") if each in concise])
        return cost, read_rows(source, concise[cost], f"{name}.{cost}")
    rows = json_text.rows(source, raw, name)
    keys = {"durations": b'"time"', "distances": b'"distance"'}
    cost = choose_cost(source, [each for each, key in keys.items() if key in bytes(rows[0])])

    def read_row(index: int, where: str) -> list[float | None]:
        cells = decode(source, rows[index], list[_Cell], where)
        for column, cell in enumerate(cells):
            if cell.from_index not in (None, index) or cell.to_index not in (None, column):
                message = "Its from_index and to_index are out of order. Send the answer unchanged."
                raise source.error(message, f"{where}[{column}]")
        return [cell.time if cost == "durations" else cell.distance for cell in cells]

    return cost, stack(source, rows, name, 16, read_row)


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
    snaps = []
    for index, raw in enumerate(found):
        # openrouteservice gives null for a place that it could not put on a road.
        written = bytes(raw).replace(b"null", b"{}") if len(raw) == 4 else raw
        point = decode(source, written, _Waypoint, f"{name}[{index}]")
        positions.append(point.location or (point.lon, point.lat))
        snaps.append(point.distance or point.snapped_distance or 0)
    lon, lat = map(list, zip(*positions, strict=True))
    return Places(source, count, values={"lat": lat, "lon": lon, "snap": snaps})
