"""Map files: how an extract is told by its first bytes, and what reading a map gives."""

import bz2
import gzip
import io
import re
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

from evenreach.formats.readers.content import Places
from evenreach.roads import RoadMap

_HEAD_BYTES = 4096
_MOST_MEMBERS = 50
_PBF = re.compile(rb"\x00\x00..\n\tOSMHeader", re.S)
_XML = re.compile(rb"(\xef\xbb\xbf)?(\s|<\?[^>]*>|<!--([^-]|-(?!->))*-->)*<osm[\s>]")


@dataclass(frozen=True, eq=False)
class MapContent:
    """`cut_off` is the share of the roads' length that does not connect with the rest."""

    kind: str
    roads: RoadMap
    cut_off: float
    settlements: Places | None = None
    stations: Places | None = None


def is_extract(content: bytes) -> bool:
    """Whether it is OpenStreetMap's PBF or XML, plain or packed. Takes no time at any size."""
    return any(osmium_format(head) for head in _heads(content))


def osmium_format(content: bytes) -> str | None:
    if content.startswith(b"BZh"):
        head = _head(bz2.BZ2File(io.BytesIO(content)))
        return "osm.bz2" if _XML.match(head) else None
    head = content[:_HEAD_BYTES]
    return "pbf" if _PBF.match(head) else "osm" if _XML.match(head) else None


def _heads(content: bytes) -> list[bytes]:
    if content.startswith(b"\x1f\x8b"):
        return [_head(gzip.GzipFile(fileobj=io.BytesIO(content)))]
    if not content.startswith(b"PK\x03\x04"):
        return [content]
    # Whatever is wrong with an archive is reported when it is unpacked.
    with suppress(Exception):
        if content.count(b"PK\x01\x02") <= _MOST_MEMBERS:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                plain = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
                members = [each for each in archive.infolist() if each.compress_type in plain]
                return [_head(archive.open(member)) for member in members]
    return []


def _head(packed: IO[bytes] | io.BufferedIOBase) -> bytes:
    with suppress(Exception), packed:
        return packed.read(_HEAD_BYTES)
    return b""
