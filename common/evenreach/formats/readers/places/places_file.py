"""A table of places: sites, users or a network's nodes."""

from collections import Counter
from typing import Any

import numpy as np

from evenreach.formats.findings import Answer
from evenreach.formats.options import flag, option_for, write_roles
from evenreach.formats.readers.content import Places
from evenreach.formats.readers.places.place_fields import read_fields
from evenreach.formats.readers.places.roles import Columns, find_axes, named_column
from evenreach.formats.source import quote
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import clean, is_number, is_text, whole
from evenreach.formats.tables.records import Records, find_header, unnamed
from evenreach.formats.tables.table import Table, filled

_MOST_KEYS = 30
_KEYS = (names.ID, names.NAME, names.NODE)
_TELLING = (*_KEYS, names.WEIGHT, names.STATUS, names.CURRENT, names.MAX_CENTERS)


def find_places(table: Table, *, need_coordinates: bool) -> Records | None:
    source = table.source
    named = [name for name in source.options.roles(source.part).values() if name.lower() != "none"]

    def score(records: Records) -> int:
        if not all(map(records.matching, named)):
            return 0
        has_axes = bool(find_axes(records))
        if need_coordinates and not has_axes:
            return 0
        return len(named) + 3 * has_axes + sum(bool(records.find_all(each)) for each in _TELLING)

    if records := find_header(table, score):
        return records
    if named and all(name.isdigit() for name in named):
        return unnamed(table)
    if need_coordinates and not named:
        return None
    if all(filled(cells) == 1 for _, cells in table.head):
        (line, first), *below = table.head
        is_headed = below and is_text(first[0]) and all(is_number(cells[0]) for _, cells in below)
        return Records(table, first[:1], line) if is_headed else Records(table, ["id"], 0)
    # Columns with unknown names can still be joined to a matrix, or named by an option.
    if not any(map(is_number, table.head[0][1])):
        return find_header(table, lambda each: filled(each.header))
    return None


def read_places(records: Records, roles: tuple[str, ...]) -> Places:
    """`roles` is what the places will be: sites, users, both, or nodes."""
    source = records.source
    columns = Columns(records, roles, find_axes(records))
    chosen = named_column(records, "id", roles)
    candidates = [chosen] if chosen is not None else _id_candidates(records, columns, roles)
    if source.options.roles(source.part).get("id", "").lower() == "none":
        candidates = []
    if roles:
        columns.show()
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
    if "location" in titles:
        titles |= dict.fromkeys(("x", "y", "lat", "lon"), titles["location"])
    titles = {field: title for field, title in titles.items() if field in values}
    places = Places(source, len(all_lines), None, values, titles)
    places.lines, places.unit = all_lines.tolist(), records.table.unit
    places.keys = {records.title(column): list(map(_as_id, cells[column])) for column in candidates}
    places.names = {records.title(column): records.header[column] for column in candidates}
    for column in candidates:
        if _serves_as_id(records, places, column, insist=column == chosen):
            places.ids, titles["id"] = places.keys[records.title(column)], records.title(column)
            break
    for column in candidates:
        # A column that repeats itself holds no ids, unless its name says so.
        title, named_so = records.title(column), names.is_among(records.header[column], *_KEYS)
        if not named_so and len(set(places.keys.get(title, ()))) < places.count:
            places.keys.pop(title, None)
    if "zone" not in columns.named and titles.get("zone", "") == titles.get("id"):
        del values["zone"], titles["zone"]
    if roles:
        places.spare = columns.finish(places)
    return places


def _as_id(cell: str) -> str:
    """dBASE pads a number with zeros that nobody means or types."""
    id_ = clean(cell)
    return whole(id_) if id_.endswith("0000") else id_


def _id_candidates(records: Records, columns: Columns, roles: tuple[str, ...]) -> list[int]:
    found = records.find_all((*names.ID, *names.NAME, *names.NODE))
    if roles == ("nodes",):
        return [*records.find_all(names.NODE), *found][:3] or [0]
    # A column called zone can also be what the places are called.
    taken = [column for field, column in columns.used.items() if field != "zone"]
    others = [n for n in range(len(records.header)) if n not in taken]
    return list(dict.fromkeys(found + others))[:_MOST_KEYS]


def _serves_as_id(records: Records, places: Places, column: int, *, insist: bool) -> bool:
    name, ids = records.header[column], places.keys[records.title(column)]
    distinct = set(ids)
    if len(distinct) == len(ids) and "" not in distinct:
        known = names.is_among(name, *_KEYS) or (len(records.header) == 1 and not places.values)
        return insist or known or (column == 0 and (not name or any(map(is_text, ids[:50]))))
    mostly_distinct = 2 * len(distinct) >= len(ids) and distinct != {""}
    if insist or (names.is_among(name, names.ID[:2]) and mostly_distinct):
        counts = Counter(ids)
        position = max(n for n, id_ in enumerate(ids) if not id_ or counts[id_] > 1)
        fault = f"{quote(ids[position])} is used twice" if ids[position] else "The id is missing"
        source = records.source
        option = option_for(source.part, "columns")
        numbered = write_roles(source.options.roles(source.part) | {"id": "none"})
        raise source.question(
            f"{fault}. Give each place an id of its own, or name another column with "
            f"{flag('site_id_column')} or --user-id-column.",
            Answer("the places can be numbered as they come", {option: numbered}),
            where=f"{places.where(position)}, column {records.title(column)}",
        )
    return False
