"""Tells from a file's content which reader it needs."""

import re
from typing import Any

from evenreach.errors import Fault, InputError
from evenreach.formats.bytes import json_text
from evenreach.formats.bytes.json_text import is_json
from evenreach.formats.bytes.text import to_utf8
from evenreach.formats.options import flag
from evenreach.formats.readers.content import Content, Grid, Places
from evenreach.formats.readers.matrix.lookalikes import is_matrix, refuse_bare_places
from evenreach.formats.readers.matrix.wide import read_matrix
from evenreach.formats.readers.pairs.columns import choose_cost, choose_ends, find_pairs, read_pairs
from evenreach.formats.readers.pairs.long_table import extra_columns, read_long_table
from evenreach.formats.readers.places.places_file import find_axes, find_places, read_places
from evenreach.formats.readers.research.plain import counted_places, read_counted
from evenreach.formats.readers.research.tsplib import is_tsplib, read_tsplib
from evenreach.formats.readers.roads.edges import are_edges, has_edge_names, read_edges
from evenreach.formats.readers.routers import is_router_answer, read_router_answer, read_rows
from evenreach.formats.source import Source
from evenreach.formats.tables.delimited import read_delimited
from evenreach.formats.tables.geojson import is_geojson, read_geojson
from evenreach.formats.tables.records import Records
from evenreach.formats.tables.table import Table
from evenreach.formats.tables.workbook import is_workbook, read_workbook
from evenreach.schemas.parsing import parse_json

_NO_HEADER = "It has no header. Name its columns, such as id, name, lat and lon."
_FOREIGN_KEYS = re.compile(
    rb'"(features|geometry|durations|sources_to_targets|sources|code|error)"'
)


def read_main(
    source: Source, content: bytes, roles: tuple[str, ...], given: set[str]
) -> Content | dict[str, Any]:
    """The main file, or its document if it is a request.

    `roles` is what its places would be, and `given` names the other files.
    """
    wanted = source.options.input_format
    if is_workbook(content):
        return _read_table(read_workbook(source, content), roles, given)
    # A request's text is kept exactly as written.
    if wanted == "request" or (re.match(rb"\s*\{", content) and not _FOREIGN_KEYS.search(content)):
        return _read_request(source, content)
    text = to_utf8(source, content)
    if is_json(text):
        return _read_json(source, text, roles, given)
    if wanted == "router":
        raise source.error("It is not JSON, as a router's answer would be.")
    if is_tsplib(text):
        return read_tsplib(source, text)
    table = read_delimited(source, text)
    if table.delimiter in " \t" and (counted := read_counted(table, text)):
        return counted
    return _read_table(table, roles, given)


def read_places_file(source: Source, content: bytes, roles: tuple[str, ...]) -> Places:
    records: Records | None
    if is_workbook(content):
        records = find_places(read_workbook(source, content), need_coordinates=False)
    elif is_json(text := to_utf8(source, content)):
        members = json_text.members(source, text)
        if not is_geojson(members):
            raise source.error("It is JSON, but not GeoJSON. Give places as GeoJSON, CSV or xlsx.")
        records = read_geojson(source, members)
    elif is_tsplib(text) and isinstance(points := read_tsplib(source, text), Places):
        return points
    else:
        table = read_delimited(source, text)
        records = counted_places(table) or find_places(table, need_coordinates=False)
    if records is None:
        raise source.error(_NO_HEADER)
    return read_places(records, roles)


def _read_request(source: Source, content: bytes) -> dict[str, Any]:
    try:
        return parse_json(content, source.limits)
    except InputError as error:
        whole_file = (Fault(source.part, f"{source}: {fault.message}") for fault in error.faults)
        faults = (
            old if old.field else new for old, new in zip(error.faults, whole_file, strict=True)
        )
        raise InputError(*faults) from None


def _read_json(
    source: Source, text: bytes, roles: tuple[str, ...], given: set[str]
) -> Content | dict[str, Any]:
    if re.match(rb"\s*\[", text):
        return Grid.unlabelled(source, "a JSON matrix", read_rows(source, text, "rows"))
    if not _FOREIGN_KEYS.search(text) and source.options.input_format != "router":
        return _read_request(source, text)
    members = json_text.members(source, text)
    if is_geojson(members):
        records = read_geojson(source, members)
        is_places = find_axes(records) and source.options.input_format not in ("long", "edges")
        return read_places(records, roles) if is_places else _read_pairs(records, given)
    if is_router_answer(members) or source.options.input_format == "router":
        return read_router_answer(source, members)
    return _read_request(source, text)


def _read_table(table: Table, roles: tuple[str, ...], given: set[str]) -> Content:
    source = table.source
    options = source.options
    wanted = options.input_format or ("matrix" if options.labels or options.ignore else None)
    if wanted in ("pmed", "tsplib", "request", "router"):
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
    return read_matrix(table, expect_ids=bool(given))


def _read_pairs(records: Records, given: set[str]) -> Content:
    wanted = records.source.options.input_format
    ends = choose_ends(records)
    taken = [*ends[0], *ends[1]]
    cost = choose_cost(records, taken)
    if wanted == "edges" or (
        not wanted and ("nodes" in given or has_edge_names(records, taken[0]))
    ):
        return read_edges(read_pairs(records, ends, cost, (), "max_edges"))
    pairs = read_pairs(records, ends, cost, extra_columns(records, [*taken, cost]), "max_cells")
    return read_edges(pairs) if not wanted and are_edges(pairs) else read_long_table(pairs)
