"""From a path to an upload."""

import io
import sys
import zipfile
from pathlib import Path

from evenreach.errors import Fault, InputError
from evenreach.formats.source import Upload
from evenreach.schemas.limits import Limits
from evenreach.schemas.sizes import way_out

_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read_upload(part: str, path: Path, limits: Limits) -> Upload:
    """`-` is standard input. A .shp comes zipped with the files that belong to it."""
    most = limits.max_body_bytes
    try:
        if str(path) == "-":
            name, content = "standard input", sys.stdin.buffer.read(most + 1)
        else:
            name, content = path.name, _start_of(path, most)
            if path.suffix.lower() == ".shp":
                content = _zipped_with_its_parts(path, most)
    except OSError as error:
        message = f"Cannot read {str(path)!r}: {error.strerror}. Check the path."
        raise InputError(Fault(part, message)) from None
    if len(content) > most:
        advice = way_out("max_body_bytes", "Use a smaller file")
        raise InputError(Fault(part, f"{name!r} has more than {most:,} bytes. {advice}"))
    return Upload(name, content)


def _start_of(path: Path, most: int) -> bytes:
    with path.open("rb") as stream:
        return stream.read(most + 1)


def _zipped_with_its_parts(path: Path, most: int) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for ending in _SHAPEFILE:
            spellings = (path.with_suffix(each) for each in (ending, ending.upper()))
            if found := next(filter(Path.is_file, spellings), None):
                # Without a time, so that the same files give the same upload.
                archive.writestr(zipfile.ZipInfo(f"layer{ending}"), _start_of(found, most))
    return packed.getvalue()
