"""From a places table's columns to the fields of sites and users."""

import re
from typing import Any

import numpy as np

from evenreach.formats.findings import Answer
from evenreach.formats.options import flag
from evenreach.formats.readers.places.roles import Columns
from evenreach.formats.source import Source, quote
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import Kind, Locate, as_number, clean, is_missing
from evenreach.formats.tables.locations import plain_degrees, split_locations
from evenreach.formats.tables.records import Records
from evenreach.numbers import Flags, Floats, Ints
from evenreach.schemas.limits import MAX_CENTERS_AT_SITE, MAX_ID_LENGTH, MAX_NAME_LENGTH, MAX_NUMBER

_STATUSES = {
    **dict.fromkeys(("candidate", "optional", "allowed"), "candidate"),
    **dict.fromkeys(("required", "fixed", "mandatory"), "required"),
    **dict.fromkeys(("forbidden", "excluded", "prohibited"), "forbidden"),
}
# A station holds a few vehicles. A larger `capacity` counts people, beds or calls.
_MOST_VEHICLES = 30
_RANGES = {"lat": 90.0, "lon": 180.0, "x": MAX_NUMBER, "y": MAX_NUMBER}
_KINDS: dict[str, Kind] = {"lat": "degrees", "lon": "degrees", "x": "signed", "y": "signed"}


def read_fields(columns: Columns, cells: dict[int, list[str]], lines: Ints) -> dict[str, list[Any]]:
    records = columns.records
    texts = {field: cells[column] for field, column in columns.used.items()}
    where = {field: records.locator(lines, column) for field, column in columns.used.items()}
    if "location" in texts:
        split = split_locations(
            records, columns.used["location"], texts["location"], where["location"]
        )
        texts |= split
        where |= dict.fromkeys(split, where["location"])
    for field in filter(texts.__contains__, ("lat", "lon")):
        texts[field] = plain_degrees(texts[field])
    for field in ("max_centers", "current"):
        if field in texts:
            texts[field] = [_flag_as_count(cell) for cell in texts[field]]

    if "target" in texts and "target" not in columns.named and not _are_targets(texts["target"]):
        records.source.warn(
            "unused_column",
            f"{records.title(columns.used['target'])} does not give every user a target above 0, "
            f"and was not used. To use it all the same, set {flag('target_column')}.",
        )
        del texts["target"]

    # All columns are gathered before any is finished, so that they share what they prove.
    gathered = {}
    for field in (*_RANGES, "weight", "target", "delay", "max_centers", "current"):
        if field in texts:
            gathered[field] = records.table.numbers(_KINDS.get(field, "amount"))
            gathered[field].add(texts[field], where[field])
    numbers = {field: each.finish() for field, each in gathered.items()}
    if records.source.options.crs and "lat" in numbers and (np.abs(numbers["lat"]) > 180).any():
        # Exports keep the names lat and lon whatever the coordinate system is.
        for old, new in (("lon", "x"), ("lat", "y")):
            numbers[new], texts[new], where[new] = numbers.pop(old), texts[old], where[old]
            if old in columns.used:
                columns.used[new] = columns.used.pop(old)
    if "max_centers" in numbers and (numbers["max_centers"] > _MOST_VEHICLES).any():
        column = columns.used["max_centers"]
        if (
            names.simplify(records.header[column]) == "capacity"
            and "max_centers" not in columns.named
        ):
            records.source.note(f"{records.title(column)} is too large to count vehicles: unused.")
            del numbers["max_centers"]

    if "weight" in numbers:
        _fill_blank_weights(records.source, numbers["weight"], where["weight"])

    values: dict[str, list[Any]] = {}
    for field, found in numbers.items():
        wrong, wanted = _check(field, found)
        if wrong.any():
            row = int(wrong.argmax())
            raise records.source.error(f"{quote(texts[field][row])}: {wanted}", where[field](row))
        convert = int if field in ("max_centers", "current") else float
        values[field] = [convert(value) if value == value else None for value in found.tolist()]
    for field in ("name", "node"):
        if field in texts:
            values[field] = [clean(cell)[:MAX_NAME_LENGTH] or None for cell in texts[field]]
    if "zone" in texts:
        # Urban and urban are one zone, under its first spelling.
        spelled: dict[str, str] = {}
        zones = (clean(cell)[:MAX_ID_LENGTH] for cell in texts["zone"])
        values["zone"] = [spelled.setdefault(zone.casefold(), zone) or None for zone in zones]
    _add_statuses(records, texts, where, values)
    return values


def _fill_blank_weights(source: Source, weights: Floats, locate: Locate) -> None:
    """Only the user knows whether a blank is a hamlet or a city that nobody has counted."""
    blanks = np.flatnonzero(np.isnan(weights)).tolist()
    if not blanks:
        return
    lacking = f"{len(blanks):,} of its {len(weights):,} places"
    if (weight := source.options.blank_weight) is None:
        raise source.question(
            f"There is no weight for {lacking}. Fill in the cells, or say what they weigh in means "
            "and shares; the worst case counts every place in full.",
            Answer("hardly anyone lives there", {"blank_weight": "1"}),
            Answer("all users weigh the same", {"weight_column": "none"}),
            where=locate(blanks[0]),
        )
    weights[blanks] = float(weight)
    source.note(f"{lacking} had no weight, and got {weight}.")


def _flag_as_count(cell: str) -> str:
    word = cell.strip().lower()
    return "1" if word in names.YES else "0" if word and word in names.NO else cell


def _are_targets(cells: list[str]) -> bool:
    written = set(cells)
    # 1,500 could be either of two numbers, and a column that nobody asked for must not ask.
    plain = all(re.fullmatch(r"\s*\d+([.,](\d\d?|\d{4,}))?\s*", cell) for cell in written)
    one_mark = len({mark for cell in written for mark in ".," if mark in cell}) < 2
    return plain and one_mark and all(0 < as_number(cell) <= MAX_NUMBER for cell in written)


def _check(field: str, values: Floats) -> tuple[Flags, str]:
    if field == "weight":
        return ~(values <= MAX_NUMBER), (
            f"give a weight of 0 or more, or weigh all alike with {flag('weight_column', 'none')}."
        )
    if field in ("target", "delay"):
        return values > MAX_NUMBER, f"give a {field} of 0 or more, or leave the cell empty."
    if field in _RANGES:
        advice = f" Are lat and lon swapped? If they are in metres, set {flag('crs')}."
        most = _RANGES[field]
        return np.abs(
            values
        ) > most, f"give {field} from -{most:g} to {most:g}.{advice * (most < 200)}"
    wrong = (values > MAX_CENTERS_AT_SITE) | (np.floor(values) < values)
    return wrong, f"give a whole number of centers, up to {MAX_CENTERS_AT_SITE}."


def _add_statuses(
    records: Records,
    texts: dict[str, list[str]],
    where: dict[str, Locate],
    values: dict[str, list[Any]],
) -> None:
    source = records.source
    given: list[dict[int, str]] = []
    words = [cell.strip().lower() for cell in texts.get("status", ())]
    if any(word in _STATUSES for word in words):
        for row, word in enumerate(words):
            if word not in _STATUSES and not is_missing(word):
                message = f"{quote(word)} is not known. Write candidate, required or forbidden."
                raise source.error(message, where["status"](row))
        given.append({row: _STATUSES[word] for row, word in enumerate(words) if word in _STATUSES})
    elif any(words):
        source.note("the status column was not used: it has no candidate, required or forbidden.")
    for status in filter(texts.__contains__, ("required", "forbidden")):
        words = [cell.strip().lower() for cell in texts[status]]
        for row, word in enumerate(words):
            if word not in names.YES and word not in names.NO:
                raise source.error(f"{quote(word)}: write yes or no.", where[status](row))
        given.append({row: status for row, word in enumerate(words) if word in names.YES})
    room = values.get("max_centers", [])
    if 0 in room:
        given.append({row: "forbidden" for row, count in enumerate(room) if count == 0})
        values["max_centers"] = [count or None for count in room]
    if not given:
        return
    statuses: list[str | None] = [None] * len(next(iter(texts.values())))
    for row, status in (item for each in given for item in each.items()):
        if {statuses[row], status} == {"required", "forbidden"}:
            place = next(iter(where.values()))(row).partition(",")[0]
            raise source.error("The site is both required and forbidden. Choose one.", place)
        statuses[row] = status
    values["status"] = statuses
