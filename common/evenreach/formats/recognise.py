"""Tells from a file's content which reader it needs."""

import re
from typing import Any

from evenreach.errors import Fault, InputError
from evenreach.formats.assembly.coordinates import are_within_degrees
from evenreach.formats.bytes import foreign, json_text
from evenreach.formats.bytes.json_text import is_json
from evenreach.formats.bytes.text import to_utf8
from evenreach.formats.options import PAIR_ROLES, PLACE_ROLES, flag
from evenreach.formats.readers.content import Content, Grid, Places
from evenreach.formats.readers.graphml import read_graphml
from evenreach.formats.readers.matrix.doubts import ALL_DISTANCES
from evenreach.formats.readers.matrix.evidence import Block, signs_against
from evenreach.formats.readers.matrix.lookalikes import is_matrix, refuse_bare_places
from evenreach.formats.readers.matrix.wide import read_matrix
from evenreach.formats.readers.pairs.choice import choose_cost, choose_ends, find_pairs, named_ends
from evenreach.formats.readers.pairs.columns import read_pairs
from evenreach.formats.readers.pairs.long_table import extra_columns, read_long_table
from evenreach.formats.readers.pairs.shape import any_records, find_shape
from evenreach.formats.readers.places.places_file import find_places, read_places
from evenreach.formats.readers.places.roles import find_axes
from evenreach.formats.readers.research.plain import counted_places, read_counted
from evenreach.formats.readers.research.tsplib import is_tsplib, read_tsplib
from evenreach.formats.readers.roads.edges import are_edges, has_edge_names, read_edges
from evenreach.formats.readers.routers.commercial import is_route_matrix, read_route_matrix
from evenreach.formats.readers.routers.costs import read_rows
from evenreach.formats.readers.routers.open_source import is_router_answer, read_router_answer
from evenreach.formats.source import Source
from evenreach.formats.tables.delimited import read_delimited
from evenreach.formats.tables.features import Features, is_geojson, read_features
from evenreach.formats.tables.layers import driver_for, read_layer
from evenreach.formats.tables.records import Records
from evenreach.formats.tables.table import Table
from evenreach.formats.tables.workbook import is_workbook, read_workbook
from evenreach.schemas.parsing import parse_json
from evenreach.schemas.request import RequestSchema

_NO_HEADER = "It has no header. Name its columns, such as id, name, lat and lon."
_FOREIGN_KEYS = re.compile(
    rb'"(features|geometry|durations|sources_to_targets|sources|code|error|times|hints'
    rb'|origin_addresses|elements|numOrigins)"'
)


def read_main(
    source: Source, content: bytes, roles: tuple[str, ...], given: set[str]
) -> Content | Features | dict[str, Any]:
    """The main file, or its document if it is a request. Features are the lines of roads.

    `roles` is what its places would be, and `given` names the other files.
    """
    wanted = source.options.input_format
    if driver := driver_for(content):
        return _read_features(_open_layer(source, content, driver), roles, given)
    if is_workbook(content):
        return _read_table(read_workbook(source, content), roles, given)
    # A request's text is kept exactly as written.
    if wanted == "request" or (re.match(rb"\s*\{", content) and not _FOREIGN_KEYS.search(content)):
        return _read_request(source, content)
    text = to_utf8(source, content)
    if is_json(text):
        return _read_json(source, text, roles, given)
    if foreign.xml_root(text) == "graphml":
        source.found.kind = "edges"
        return read_graphml(source, text)
    foreign.refuse_markup(source, text)
    if wanted == "router":
        raise source.error("It is not JSON, as a router's answer would be.")
    if is_tsplib(text):
        return read_tsplib(source, text)
    table = read_delimited(source, text)
    if table.delimiter in " \t" and (counted := read_counted(table, text)):
        return counted
    return _read_table(table, roles, given)


def open_table(source: Source, content: bytes) -> Table | Features:
    """Any file of rows: text, a workbook's sheet, GeoJSON or a GIS layer."""
    if driver := driver_for(content):
        return _open_layer(source, content, driver)
    if is_workbook(content):
        return read_workbook(source, content)
    text = to_utf8(source, content)
    if not is_json(text):
        foreign.refuse_markup(source, text)
        return read_delimited(source, text)
    members = json_text.members(source, text) if re.match(rb"\s*\{", text) else {}
    if not is_geojson(members):
        raise foreign.unknown_json(source, text, "GeoJSON")
    return read_features(source, members)


def read_places_file(source: Source, content: bytes, roles: tuple[str, ...]) -> Places:
    if is_tsplib(content[: 1 << 16].replace(b"\0", b"")):
        points = read_tsplib(source, to_utf8(source, content))
        if isinstance(points, Places):
            return points
    opened = open_table(source, content)
    if isinstance(opened, Features):
        return _places_of(opened, roles)
    any_records(opened).show()
    counted = counted_places(opened) if opened.unit == "line" else None
    records = counted or find_places(opened, need_coordinates=False)
    if records is None:
        raise source.error(_NO_HEADER)
    return read_places(records, roles)


def _open_layer(source: Source, content: bytes, driver: str) -> Features:
    source, text, in_degrees = read_layer(source, content, driver)
    members = json_text.members(source, text)
    return read_features(source, members, "CRS84" if in_degrees else None, from_gis=True)


def _places_of(features: Features, roles: tuple[str, ...]) -> Places:
    places = read_places(features.records, roles)
    places.crs = features.crs if "x" in places.values else None
    is_open = "x" in places.values and not (places.crs or features.source.options.coordinates)
    if is_open and features.from_gis and are_within_degrees(places):
        places.crs = "CRS84"
        features.source.note(
            "it names no coordinate system, and was read as degrees; if it is a flat grid, set "
            f"{flag('coordinates', 'plane')}."
        )
    return places


def _read_features(
    features: Features, roles: tuple[str, ...], given: set[str]
) -> Content | Features:
    records, wanted = features.records, features.source.options.input_format
    # Lines need no attributes.
    if not features.has_lines or next(records.table.rows(), None):
        records.show()
    if wanted == "roads" or (features.has_lines and not wanted and not _name_ends(features, given)):
        return features
    if wanted == "places" or (find_axes(records) and wanted not in ("long", "edges")):
        return _places_of(features, roles)
    if not features.has_lines and not wanted and not all(named_ends(records)):
        raise features.source.error(
            "It has no points, areas or lines. Export it with its geometry."
        )
    return _read_pairs(records, given)


def _name_ends(features: Features, given: set[str]) -> bool:
    """Whether lines are pairs or edges, which their attributes join, and not roads on a map."""
    source, (origins, destinations) = features.source, named_ends(features.records)
    if source.options.origin_column or "nodes" in given:
        return True
    if not origins or not destinations:
        return False
    if features.records.header[origins[0]].lower().startswith(("origin", "input")):
        return True
    if not features.from_gis:
        source.note(f"to join its lines where they meet, set {flag('input_format', 'roads')}.")
    return not features.from_gis


def _read_request(source: Source, content: bytes) -> dict[str, Any]:
    try:
        document = parse_json(content, source.limits)
    except InputError as error:
        whole_file = (Fault(source.part, f"{source}: {fault.message}") for fault in error.faults)
        faults = (
            old if old.field else new for old, new in zip(error.faults, whole_file, strict=True)
        )
        raise InputError(*faults) from None
    is_own = document.keys() & (RequestSchema().fields.keys() - {"name"})
    if not is_own and not source.options.input_format:
        raise foreign.unknown_json(source, content)
    source.found.kind = "request"
    return document


def _read_json(
    source: Source, text: bytes, roles: tuple[str, ...], given: set[str]
) -> Content | Features | dict[str, Any]:
    if re.match(rb"\s*\[\s*\[", text):
        return _read_json_rows(source, text)
    if re.match(rb"\s*\[", text):
        if not is_route_matrix(text):
            raise foreign.unknown_json(source, text)
        source.found.kind = "router"
        return read_route_matrix(source, text)
    if not _FOREIGN_KEYS.search(text) and source.options.input_format != "router":
        return _read_request(source, text)
    members = json_text.members(source, text)
    if is_geojson(members):
        return _read_features(read_features(source, members), roles, given)
    if is_router_answer(members) or source.options.input_format == "router":
        source.found.kind = "router"
        return read_router_answer(source, members)
    return _read_request(source, text)


def _read_json_rows(source: Source, text: bytes) -> Grid:
    values = read_rows(source, text, "rows")
    is_open = values.shape[1] == 2 and source.options.input_format != "matrix"
    if is_open and signs_against(Block(values, no_route=source.no_route)):
        raise source.question(
            "Its pairs of numbers look like coordinates, not like distances. Save places as "
            "GeoJSON, or as CSV with the columns lat and lon.",
            ALL_DISTANCES,
            is_last_resort=True,
        )
    return Grid.unlabelled(source, "a JSON matrix", values)


def _read_table(table: Table, roles: tuple[str, ...], given: set[str]) -> Content:
    source = table.source
    options = source.options
    unread = any_records(table)
    unread.show()
    source.found.roles = [*PLACE_ROLES, "weight", *PAIR_ROLES]
    wanted = options.input_format or _implied_format(source)
    if wanted in ("pmed", "tsplib", "request", "router", "roads"):
        raise source.error(f"It is not laid out as {wanted}. Correct {flag('input_format')}.")
    if wanted in (None, "long", "edges"):
        named = options.origin_column or options.destination_column
        if records := find_pairs(table, certain=bool(wanted or named or "nodes" in given)):
            return _read_pairs(records, given)
    if wanted in (None, "places"):
        records = find_places(table, need_coordinates=not wanted)
        if wanted and not records:
            raise source.error(_NO_HEADER)
        if records and (wanted or not is_matrix(records)):
            return read_places(records, roles)
        if not records:
            refuse_bare_places(table)
    if not options.input_format and (shape := find_shape(unread)):
        ends = unread.listed([shape.origin, shape.destination])
        raise source.question(
            f"It looks like a list of pairs, not like a matrix: the ids in the columns {ends} "
            "repeat, each time with another.",
            *shape.answers(),
            ALL_DISTANCES,
        )
    return read_matrix(table, expect_ids=bool(given))


def _implied_format(source: Source) -> str | None:
    options = source.options
    if options.origin_column or options.destination_column:
        return None
    named = {role for role, name in options.roles(source.part).items() if name.lower() != "none"}
    if named & {"lat", "lon", "x", "y", "location"}:
        return "places"
    return "matrix" if options.labels or options.ignore else None


def _read_pairs(records: Records, given: set[str]) -> Content:
    source = records.source
    wanted = source.options.input_format
    records.show()
    source.found.roles = [*PAIR_ROLES, "weight"]
    ends = choose_ends(records)
    source.assign({ends[0][0]: "origin", ends[1][0]: "destination"})
    taken = [*ends[0], *ends[1]]
    cost = choose_cost(records, taken)
    source.assign({cost: "cost"})
    if wanted == "edges" or (
        not wanted and ("nodes" in given or has_edge_names(records, taken[0]))
    ):
        return read_edges(read_pairs(records, ends, cost, (), "max_edges"))
    pairs = read_pairs(records, ends, cost, extra_columns(records, [*taken, cost]), "max_cells")
    return read_edges(pairs) if not wanted and are_edges(pairs) else read_long_table(pairs)
