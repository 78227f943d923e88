"""A table of places: sites, users or a network's nodes."""

import re
from collections import Counter
from typing import Any

import numpy as np

from evenreach.formats.options import flag
from evenreach.formats.readers.content import Places
from evenreach.formats.readers.places.place_fields import Columns, read_fields
from evenreach.formats.source import quote
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import clean, is_number, is_text
from evenreach.formats.tables.records import Records, find_header
from evenreach.formats.tables.table import Table, filled

_MOST_KEYS = 30
_KEYS = (names.ID, names.NAME, names.NODE)
_TELLING = (*_KEYS, names.WEIGHT, names.STATUS, names.CURRENT, names.MAX_CENTERS)


def find_axes(records: Records) -> dict[str, int]:
    """The columns of lon and lat, or of x and y, or of points written as WKT."""
    for fields, vocabularies in (
        (("lon", "lat"), (names.LONGITUDE, names.LATITUDE)),
        (("x", "y"), (names.X, names.Y)),
    ):
        first, second = (records.find_best(vocabulary) for vocabulary in vocabularies)
        if first and second and _belong_together(records, first[0], second[0]):
            for vocabulary in vocabularies:
                records.find(vocabulary)
            return {fields[0]: first[0], fields[1]: second[0]}
    for column in records.find_all(names.WKT):
        if any("point" in cell[:10].lower() for cell in records.sample(column)):
            return {"wkt": column}
    return {}


def _belong_together(records: Records, first: int, second: int) -> bool:
    """site_lat and site_lon do; Eilat and Toulon do not."""
    simple = (names.simplify(records.header[column]) for column in (first, second))
    stems = {re.sub("(l(at|on|ng)[a-z]*)$", "", name) for name in simple}
    plain = names.is_among(records.header[second], names.LATITUDE[:1], names.Y)
    return plain or len(stems) == 1


def find_places(table: Table, *, need_coordinates: bool) -> Records | None:
    def score(records: Records) -> int:
        has_axes = bool(find_axes(records))
        if need_coordinates and not has_axes:
            return 0
        return 3 * has_axes + sum(bool(records.find_all(each)) for each in _TELLING)

    if (records := find_header(table, score)) or need_coordinates:
        return records
    if all(filled(cells) == 1 for _, cells in table.head):
        return Records(table, ["id"], 0)
    # Columns with unknown names can still be joined to a matrix, or named by an option.
    if not any(map(is_number, table.head[0][1])):
        return find_header(table, lambda each: filled(each.header))
    return None


def read_places(records: Records, roles: tuple[str, ...]) -> Places:
    """`roles` is what the places will be: sites, users, both, or nodes."""
    source = records.source
    axes = find_axes(records)
    columns = Columns(records, roles, axes)
    named = [records.named(f"{role[:-1]}_id_column") for role in roles if role != "nodes"]
    chosen = next((column for column in named if column is not None), None)
    candidates = [chosen] if chosen is not None else _id_candidates(records, columns, roles)
    limit = "max_edges" if source.part == "nodes" else source.places_limit

    wanted = list(dict.fromkeys([*candidates, *columns.used.values()]))
    cells: dict[int, list[str]] = {column: [] for column in wanted}
    line_blocks = []
    for lines, block in records.blocks(wanted or [0]):
        line_blocks.append(lines)
        for column in wanted:
            cells[column] += block[column]
        source.check(len(line_blocks[0]) * (len(line_blocks) - 1) + len(lines), "places", limit)
    all_lines = np.concatenate(line_blocks)

    values: dict[str, list[Any]] = read_fields(columns, cells, all_lines)
    titles = {field: records.title(column) for field, column in columns.used.items()}
    if "wkt" in titles:
        titles["x"] = titles["y"] = titles.pop("wkt")
    titles = {field: title for field, title in titles.items() if field in values}
    places = Places(source, len(all_lines), None, values, titles)
    places.lines, places.unit = all_lines.tolist(), records.table.unit
    places.keys = {records.title(column): list(map(clean, cells[column])) for column in candidates}
    for column in candidates:
        if _serves_as_id(records, places, column, insist=column == chosen):
            places.ids, titles["id"] = places.keys[records.title(column)], records.title(column)
            break
    for column in candidates:
        # A column that repeats itself holds no ids, unless its name says so.
        title, named_so = records.title(column), names.is_among(records.header[column], *_KEYS)
        if not named_so and len(set(places.keys.get(title, ()))) < places.count:
            places.keys.pop(title, None)
    return places


def _id_candidates(records: Records, columns: Columns, roles: tuple[str, ...]) -> list[int]:
    found = records.find_all((*names.ID, *names.NAME, *names.NODE))
    if roles == ("nodes",):
        return [*records.find_all(names.NODE), *found][:3] or [0]
    others = [n for n in range(len(records.header)) if n not in columns.used.values()]
    return list(dict.fromkeys(found + others))[:_MOST_KEYS]


def _serves_as_id(records: Records, places: Places, column: int, *, insist: bool) -> bool:
    name, ids = records.header[column], places.keys[records.title(column)]
    distinct = set(ids)
    if len(distinct) == len(ids) and "" not in distinct:
        known = names.is_among(name, *_KEYS)
        return insist or known or (column == 0 and (not name or any(map(is_text, ids[:50]))))
    mostly_distinct = 2 * len(distinct) >= len(ids) and distinct != {""}
    if insist or (names.is_among(name, names.ID[:2]) and mostly_distinct):
        counts = Counter(ids)
        position = max(n for n, id_ in enumerate(ids) if not id_ or counts[id_] > 1)
        fault = f"{quote(ids[position])} is used twice" if ids[position] else "The id is missing"
        raise records.source.error(
            f"{fault}. Give each place an id of its own, or name another column with "
            f"{flag('site_id_column')} or --user-id-column.",
            f"{places.where(position)}, column {records.title(column)}",
        )
    return False
