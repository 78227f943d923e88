"""Zip and gzip files, unpacked within the limits."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import PurePosixPath

from evenreach.formats.source import Source, Upload

# Tables pack about tenfold, and up to some hundredfold if most of their cells are equal.
_MOST_RATIO = 200
_ALWAYS_ALLOWED_BYTES = 16 << 20
_MOST_MEMBERS = 5000
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, ValueError)


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def holds_shapefile(content: bytes) -> bool:
    if not is_zip(content) or content.count(b"PK\x01\x02") > _MOST_MEMBERS:
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            paths = map(PurePosixPath, archive.namelist())
            return any(path.suffix.lower() == ".shp" and _is_data(path) for path in paths)
    except (*_DAMAGE, RuntimeError):
        return False


def unpack(source: Source, content: bytes) -> list[Upload]:
    """The files in an archive. Workbooks, shapefiles and all else come back as they are."""
    with _whole(source):
        if content.startswith(b"\x1f\x8b"):
            with gzip.open(io.BytesIO(content)) as packed:
                unpacked = packed.read(min(_allowance(content), source.limits.max_body_bytes) + 1)
            _check(source, content, len(unpacked))
            return [Upload(source.name, unpacked)]
        if is_zip(content) and not holds_shapefile(content):
            with _open(source, content) as archive:
                if not _WORKBOOK_PARTS.intersection(archive.namelist()):
                    found = _members(source, content, archive)
                    # A KMZ has its icons beside its one document.
                    drawn = [each for each in found if each.name.lower().endswith(".kml")]
                    return [Upload(source.name, drawn[0].content)] if len(drawn) == 1 else found
    return [Upload(source.name, content)]


def sheet_list(source: Source, content: bytes) -> bytes | None:
    """The start of the XML that names an xlsx workbook's sheets. None for other workbooks."""
    with suppress(KeyError, RuntimeError, *_DAMAGE), _open(source, content) as archive:
        member = archive.getinfo("xl/workbook.xml")
        if member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            with archive.open(member) as part:
                return part.read(1 << 18)
    return None


def members(source: Source, content: bytes) -> list[Upload]:
    with _whole(source), _open(source, content) as archive:
        return _members(source, content, archive)


@contextmanager
def _whole(source: Source) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, RuntimeError):
        raise source.error("The archive is damaged or locked. Send its files unpacked.") from None


def workbook_size(source: Source, content: bytes) -> int:
    """The size of a zipped workbook when unpacked, if that is within the limits."""
    try:
        with _open(source, content) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (*_DAMAGE, RuntimeError):
        raise source.error("The workbook is damaged. Save it again.") from None
    # A cell takes several times more room in a workbook's XML than in CSV.
    _check(source, content, size, times=2)
    return size


def _open(source: Source, content: bytes) -> zipfile.ZipFile:
    # Counted on the bytes, because opening the archive already builds an object for each file.
    if content.count(b"PK\x01\x02") > _MOST_MEMBERS:
        raise source.error(f"It holds more than {_MOST_MEMBERS:,} files. Send only the table.")
    return zipfile.ZipFile(io.BytesIO(content))


def _members(source: Source, content: bytes, archive: zipfile.ZipFile) -> list[Upload]:
    wanted = [member for member in archive.infolist() if _is_data(PurePosixPath(member.filename))]
    _check(source, content, sum(m.file_size for m in wanted))
    uploads = []
    for member in wanted:
        # Only these two are unpacked piece by piece, whatever size the archive claims.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise source.error("Its compression is unusual. Send its files unpacked.")
        with archive.open(member) as packed:
            uploads.append(Upload(member.filename, packed.read(member.file_size)))
    return uploads


def _is_data(path: PurePosixPath) -> bool:
    hidden = any(part.startswith((".", "__MACOSX")) for part in path.parts)
    return bool(path.suffix) and not hidden and path.stem.lower() not in ("readme", "license")


def _allowance(content: bytes) -> int:
    return max(_ALWAYS_ALLOWED_BYTES, _MOST_RATIO * len(content))


def _check(source: Source, content: bytes, size: int, times: int = 1) -> None:
    source.check(size, "bytes when unpacked", "max_body_bytes", times)
    if size > _allowance(content):
        raise source.error(
            f"It unpacks to more than {_MOST_RATIO} times its size. Send the table as plain CSV."
        )
