"""Adds the files that only a simulation has, a call log and a list of hospitals, to a document."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from evenreach.errors import name_some
from evenreach.formats.options import ReadOptions
from evenreach.formats.readers.call_log.rows import find_list, find_log, read_calls, read_hospitals
from evenreach.formats.readers.call_log.whereabouts import Gazetteer
from evenreach.formats.readers.places.places_file import find_places
from evenreach.formats.reading import Reading
from evenreach.formats.recognise import open_table
from evenreach.formats.source import Source, Upload, counted, describe_notes
from evenreach.formats.tables.features import Features
from evenreach.formats.unpacking import unpack_all
from evenreach.schemas.limits import MAX_WARNINGS, Limits
from evenreach.schemas.places import load_places
from evenreach.schemas.simulation_form import list_users, with_simulation_fields

SIMULATION_PARTS = {
    "calls": "A simulation's call log: a time, and a user or coordinates, for each call.",
    "hospitals": "A simulation's hospitals: users' ids or names as text, or a file of those or of "
    "coordinates.",
}


def keeping_square(options: ReadOptions) -> ReadOptions:
    """The rows that a sites file leaves out of a square matrix hold the times between users."""
    return replace(options, other_sites=options.other_sites or "forbid")


def add_simulation_files(
    document: Mapping[str, Any], uploads: Mapping[str, Upload], options: ReadOptions, limits: Limits
) -> Reading:
    """A new document, and what was read. Other uploads are passed over."""
    ours = {part: uploads[part] for part in SIMULATION_PARTS if part in uploads}
    # Validation says what is wrong with a document that has no users.
    if not ours or (users := list_users(document)) is None:
        return Reading(dict(document), "")
    gazetteer = Gazetteer(load_places("users", users))
    shared = Source("", "", options, limits)
    changes, sentences = {}, []
    for part, (source, content) in unpack_all(ours, shared).items():
        changes[part] = found = _read(source, content, gazetteer)
        where = f", at {name_some(found)}" if part == "hospitals" else ""
        sentences.append(f"Read {counted(len(found), part[:-1])} from {source}{where}.")
        sentences.append(describe_notes(source.found))
    changed = with_simulation_fields(document, changes)
    if doubts := [asdict(each) | {"ids": [*each.ids]} for each in shared.findings.warnings]:
        earlier = changed.get("warnings")
        changed["warnings"] = [*doubts, *(earlier if isinstance(earlier, list) else ())][
            :MAX_WARNINGS
        ]
    return Reading(changed, " ".join(sentences), tuple(shared.findings.warnings))


def _read(source: Source, content: bytes, gazetteer: Gazetteer) -> list[Any]:
    read = read_calls if source.part == "calls" else read_hospitals
    opened = open_table(source, content)
    if isinstance(opened, Features):
        return read(opened.records, gazetteer, opened.crs)
    records = None
    if source.part == "hospitals":
        records = find_list(opened, gazetteer) or find_places(opened, need_coordinates=False)
    return read(records or find_log(opened), gazetteer, None)
