"""Shapefiles, GeoPackage, KML and FlatGeobuf, which GDAL turns into GeoJSON in a capped process.

GDAL goes by a file's content, and some of its formats name other files or addresses to open. So it
gets only what has a known signature, and has only the driver for that.
"""

import io
import re
import zipfile
from dataclasses import replace
from importlib.util import find_spec
from pathlib import PurePosixPath

from evenreach.errors import name_some
from evenreach.formats.bytes import archive
from evenreach.formats.bytes.text import encoding_of, to_utf8
from evenreach.formats.findings import Answer
from evenreach.formats.options import option_for
from evenreach.formats.source import Source, quote
from evenreach.formats.tables.capped import convert
from evenreach.formats.tables.projection import INSTALL_GIS
from evenreach.formats.tables.workbook import SHEET_NAMES

ALL_LAYERS = "*"
_LEAST_SECONDS = 10
_SHAPES = b"\x00\x00\x27\x0a"
_SIDE_FILES = (".shx", ".dbf", ".prj")
_KML = re.compile(rb"<(\w+:)?kml[\s>]")
_CALLED = {
    "ESRI Shapefile": "a shapefile",
    "GPKG": "a GeoPackage",
    "LIBKML": "KML",
    "FlatGeobuf": "FlatGeobuf",
}


def driver_for(content: bytes) -> str | None:
    if content.startswith(b"SQLite format 3\0") and content[68:70] == b"GP":
        return "GPKG"
    if content.startswith(b"fgb\x03"):
        return "FlatGeobuf"
    if content.startswith(_SHAPES) or archive.holds_shapefile(content):
        return "ESRI Shapefile"
    start = content[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return "LIBKML" if start.startswith(b"<") and _KML.search(start) else None


def read_layer(source: Source, content: bytes, driver: str) -> tuple[Source, bytes, bool]:
    """The source with its layer's name, the layer as GeoJSON, and whether that is in degrees."""
    if find_spec("pyogrio") is None or find_spec("pyproj") is None:
        raise source.error(f"It is {_CALLED[driver]}, which {INSTALL_GIS}")
    option = option_for(source.part, "sheet")
    wanted = getattr(source.options, option, None)
    if driver == "ESRI Shapefile":
        content = _one_shapefile(source, content, option, wanted)
    elif driver == "LIBKML":
        content = _plain_kml(source, content)
    limits = source.limits
    task = {
        "driver": driver,
        "layer": None if driver == "ESRI Shapefile" else wanted and wanted[:200],
        "usual_names": SHEET_NAMES.get(source.part, ()),
        "lines": source.part == "distances",
        "features": max(limits.max_edges, limits.max_users),
        "cells": limits.max_cells,
        "bytes": min(limits.max_body_bytes, (8 << 20) + 30 * len(content)),
    }
    memory, seconds = (768 << 20) + 40 * len(content), _LEAST_SECONDS + len(content) // 500_000
    converted = convert("layer_converter.py", task, content, memory=memory, seconds=seconds)
    if converted is None:
        raise source.error(
            f"It is {_CALLED[driver]}, but damaged or too large. Export it again, with only the "
            "layer and the columns that are needed."
        )
    answer, text = converted
    match answer["fault"]:
        case "layer":
            raise _ask(source, option, wanted, answer["names"], can_merge=True)
        case "features":
            source.check(answer["count"], "features", "max_edges")
        case "cells":
            source.check(answer["count"], "cells", "max_cells")
    if answer["fault"]:
        raise source.error(answer["fault"])
    if len(answer["names"]) > 1:
        source = replace(source, name=f"{source.name} [{answer['layer']}]")
    if answer["system"]:
        source.note(f"its coordinates were turned from {quote(answer['system'])} into degrees.")
    return source, text, answer["degrees"]


def _ask(
    source: Source, option: str, wanted: str | None, layers: list[str], *, can_merge: bool = False
) -> Exception:
    lead = f"It has no layer {quote(wanted)}, but" if wanted else "It has several layers:"
    answers = [Answer(f"{quote(name)} is the one to read", {option: name}) for name in layers[:7]]
    answers += [Answer("they all belong together", {option: ALL_LAYERS})] * can_merge
    return source.question(f"{lead} {name_some(layers, 30)}.", *answers)


def _plain_kml(source: Source, content: bytes) -> bytes:
    text = re.sub(rb"^\s*<\?xml[^>]*>", b"", to_utf8(source, content))
    if b"<!ENTITY" in text:
        raise source.error("It defines XML entities, which KML has no use for. Export it again.")
    if b"Placemark" not in text and b"NetworkLink" in text:
        raise source.error(
            "It only links to a map elsewhere, and links are not followed. Export the map's data."
        )
    return b'<?xml version="1.0" encoding="UTF-8"?>' + text


def _one_shapefile(source: Source, content: bytes, option: str, wanted: str | None) -> bytes:
    """A zip of just the chosen shapefile's own parts, wherever they lay in the upload."""
    if content.startswith(_SHAPES):
        raise source.error("It is one part of a shapefile. Zip it with its .shx, .dbf and .prj.")
    files = {member.name.lower(): member for member in archive.members(source, content)}
    shapes = {
        PurePosixPath(member.name).stem: name.removesuffix(".shp")
        for name, member in files.items()
        if name.endswith(".shp")
    }
    usual = [wanted.lower()] if wanted else SHEET_NAMES.get(source.part, ())
    chosen = [stem for name, stem in shapes.items() if name.lower() in usual]
    chosen = chosen or list(shapes.values()) * (not wanted)
    if len(chosen) != 1:
        raise _ask(source, option, wanted, list(shapes))
    parts = {end: files.get(chosen[0] + end) for end in (".shp", ".cpg", *_SIDE_FILES)}
    given = {end: part.content for end, part in parts.items() if part}
    if ".shx" not in given:
        raise source.error(
            "Its shapefile lacks the .shx. Zip the .shp with its .shx, .dbf and .prj."
        )
    if not given[".shp"].startswith(_SHAPES):
        raise source.error("Its .shp is not a shapefile. Export it again.")
    if ".dbf" in given and (".cpg" not in given or source.options.encoding):
        given[".cpg"] = _code_page(source, given[".dbf"]).encode()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as made:
        for end, part in given.items():
            made.writestr(f"layer{end}", part)
    return packed.getvalue()


def _code_page(source: Source, table: bytes) -> str:
    """Without a .cpg GDAL takes every text for Latin-1, so it is guessed as for a CSV file."""
    rows = table[int.from_bytes(table[8:10], "little") :]
    return encoding_of(source, rows).upper()
