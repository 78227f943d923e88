"""Reads a request's body, plain or gzipped, within the size limit."""

import gzip
import io
import zlib
from collections.abc import Iterator
from typing import IO, cast

from flask import request
from werkzeug.exceptions import ClientDisconnected, RequestEntityTooLarge

from evenreach_api.effort import Effort
from evenreach_api.problems import RefusalError
from evenreach_api.service import service

_BLOCK_BYTES = 1 << 20


def read_body(effort: Effort) -> bytes:
    """The unpacked bytes."""
    limit = service().settings.limits.max_body_bytes
    if (request.content_length or 0) > limit:
        raise too_large(limit)
    # Werkzeug refuses a body of unknown length as soon as it reaches this size.
    request.max_content_length = limit + 1
    buffer = io.BytesIO()
    for block in _blocks(limit):
        buffer.write(block)
        if buffer.tell() > limit:
            raise too_large(limit)
        effort.count(buffer.tell())
    return buffer.getvalue()


def short_json_body() -> bytes:
    if request.mimetype and not request.is_json:
        raise RefusalError(415, "Send `Content-Type: application/json`.")
    body = b""
    for block in _blocks(_BLOCK_BYTES):
        if len(body := body + block) > _BLOCK_BYTES:
            raise RefusalError(413, "The body is far too long for this route.")
    return body


def _blocks(limit: int) -> Iterator[bytes]:
    encoding = (request.content_encoding or "identity").lower()
    if encoding not in ("identity", "gzip", "x-gzip"):
        raise RefusalError(415, "Send the body as it is, or with `Content-Encoding: gzip`.")
    stream = request.stream
    if encoding != "identity":
        stream = cast(IO[bytes], gzip.GzipFile(fileobj=stream, mode="rb"))
    try:
        while block := stream.read(_BLOCK_BYTES):
            yield block
    except RequestEntityTooLarge:
        raise too_large(limit) from None
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise RefusalError(
            400, "The body is not complete gzip data. Pack it again, or drop Content-Encoding."
        ) from None
    except (ClientDisconnected, OSError):
        raise RefusalError(400, "The body stopped before its end. Send it again.") from None


def too_large(limit: int) -> RefusalError:
    return RefusalError(
        413,
        f"The body is over the limit of {limit:,} bytes, counted unpacked. Send coordinates or a "
        "network in place of a matrix, or raise the setting EVENREACH_MAX_BODY_BYTES.",
    )
