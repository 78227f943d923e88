"""What uploaded files come to once they are unpacked. A gzip file's own figure proves nothing."""

import gzip
import io
import zipfile
import zlib
from contextlib import suppress
from typing import IO

_BLOCK_BYTES = 1 << 20
_GZIP, _ZIP, _ZIP_ENTRY = b"\x1f\x8b", b"PK\x03\x04", b"PK\x01\x02"
_MOST_ENTRIES = 5000
_DEEPEST = 3
# The readers will say what is wrong with such a file.
_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError)


def unpacked_size(content: bytes, ceiling: int, depth: int = 0) -> int:
    """Archives within archives count too. Counting stops once it has passed the ceiling."""
    if not content.startswith((_GZIP, _ZIP)) or depth == _DEEPEST or len(content) > ceiling:
        return len(content)
    size = 0
    with suppress(*_DAMAGE):
        if content.startswith(_GZIP):
            with gzip.GzipFile(fileobj=io.BytesIO(content)) as packed:
                size = _measure(packed, ceiling, depth)
        elif content.count(_ZIP_ENTRY) <= _MOST_ENTRIES:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                for member in archive.infolist():
                    size += _member_size(archive, member, ceiling - size, depth)
    return max(size, len(content))


def _member_size(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, ceiling: int, depth: int
) -> int:
    """No more than the size that it claims is ever read from a member."""
    usual = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if usual and member.file_size <= ceiling:
        with suppress(*_DAMAGE), archive.open(member) as packed:
            return max(member.file_size, _measure(packed, ceiling, depth))
    return member.file_size


def _measure(packed: IO[bytes] | gzip.GzipFile, ceiling: int, depth: int) -> int:
    """A damaged end takes nothing off what came before it, which a reader unpacks as well."""
    size = 0
    with suppress(*_DAMAGE):
        start = packed.read(len(_ZIP))
        if start.startswith((_GZIP, _ZIP)):
            return unpacked_size(start + packed.read(ceiling), ceiling, depth + 1)
        size = len(start)
        while size <= ceiling and (block := packed.read1(_BLOCK_BYTES)):  # type: ignore[union-attr]
            size += len(block)
    return size
