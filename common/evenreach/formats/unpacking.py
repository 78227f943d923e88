"""From uploads to the files of a reading: one upload can hold several, in a zip or as sheets."""

from collections.abc import Mapping
from dataclasses import replace

from evenreach.errors import name_some
from evenreach.formats.bytes import archive
from evenreach.formats.source import Source, Upload, quote
from evenreach.formats.tables.workbook import is_workbook, named_sheets

Files = dict[str, tuple[Source, bytes]]


def unpack_all(uploads: Mapping[str, Upload | None], shared: Source) -> Files:
    """`shared` has what all the sources have in common."""
    files: Files = {}
    for part, upload in uploads.items():
        if upload is not None:
            source = replace(shared, part=part, name=upload.name)
            source.check(len(upload.content), "bytes", "max_body_bytes")
            files |= _unpack(source, upload.content)
    return _with_sheets(files)


def _unpack(source: Source, content: bytes) -> Files:
    """An archive holds one file, or a network's edges and nodes."""
    members = archive.unpack(source, content)
    parts = {source.part: members}
    if source.part == "distances" and len(members) == 2:
        nodes = [member for member in members if "node" in member.name.rpartition("/")[2].lower()]
        parts = {"distances": [m for m in members if m not in nodes], "nodes": nodes}
    if any(len(found) != 1 for found in parts.values()):
        held = name_some([member.name for member in members], 5) or "no table"
        raise source.error(
            f"The archive holds {held}. Send one table, one shapefile, or a network's edges and "
            "nodes."
        )
    return {
        part: (replace(source, part=part, name=member.name), member.content)
        for part, (member,) in parts.items()
    }


def _with_sheets(files: Files) -> Files:
    """A workbook with a sheet of places and one of stations is both the users and the sites."""
    for part in filter(files.__contains__, ("distances", "users")):
        source, content = files[part]
        options = source.options
        chosen = options.sheet if part == "distances" else options.users_sheet
        if chosen or "sites" in files or not is_workbook(content):
            continue
        sheets = named_sheets(source, content)
        if not {"sites", "users"} <= sheets.keys() or (part == "distances" and "users" in files):
            continue
        if part == "distances" and part in sheets:
            listed = name_some([sheets["sites"], sheets["users"]])
            source.note(f"to read its sheets {listed} too, also give it as --sites and --users.")
        elif part == "users" and sheets[part].strip().lower() != "places":
            source.note(f"to read its sheet {quote(sheets['sites'])} too, also give it as --sites.")
        else:
            rest = {name: file for name, file in files.items() if name != part}
            return rest | {
                role: (replace(source, part=role), content) for role in ("sites", "users")
            }
    return files
