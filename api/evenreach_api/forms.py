"""From a multipart body to its files and fields."""

import dataclasses
import io
import re
from collections.abc import Iterator
from typing import Any

from flask import request
from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.formparser import FormDataParser

from evenreach.draft import PARTS, Draft
from evenreach.errors import Fault, InputError
from evenreach.formats import ReadOptions, Upload
from evenreach.options import JobKind
from evenreach_api.body import read_body, too_large
from evenreach_api.effort import LARGE_BYTES, Effort
from evenreach_api.problems import RefusalError
from evenreach_api.service import service
from evenreach_api.unpacked import unpacked_size

_MOST_FORM_PARTS = 100
_LONGEST_FIELD_BYTES = 8 << 20
_FILE_NAME = re.compile(
    r"[^\r\n,;]{1,255}\.(csv|tsv|txt|xlsx|json|geojson|zip|tsp|pbf|osm|gz|bz2)", re.I
)
_FLAGS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
    "": None,
}


def read_draft(effort: Effort, kind: JobKind) -> Draft:
    """The request's form. Its files count towards the effort at the size that they unpack to."""
    form, files = _parse_form(read_body(effort))
    if faults := list(_part_faults(form, files)):
        raise InputError(*faults)
    fields = form.to_dict()
    uploads = {part: upload for part in PARTS if (upload := _upload(part, fields, files))}
    options = _take_read_options(fields)
    limits = service().settings.limits
    _weigh([upload.content for upload in uploads.values()], effort, limits.max_body_bytes)
    return Draft(kind, uploads, options, fields, limits)


def _weigh(contents: list[bytes], effort: Effort, limit: int) -> None:
    effort.count(sum(unpacked_size(content, LARGE_BYTES) for content in contents))
    # The readers hold each file to the limit, and can name it. Only the sum is left to check.
    if len(contents) > 1 and effort.size > min(limit, LARGE_BYTES):
        sizes = [unpacked_size(content, limit) for content in contents]
        if max(sizes) <= limit < sum(sizes):
            raise too_large(limit)


def _parse_form(body: bytes) -> tuple[MultiDict[str, str], MultiDict[str, FileStorage]]:
    parser = FormDataParser(
        lambda *_, **__: io.BytesIO(),
        max_form_memory_size=_LONGEST_FIELD_BYTES,
        max_form_parts=_MOST_FORM_PARTS,
        silent=False,
    )
    try:
        stream = io.BytesIO(body)
        return parser.parse(stream, request.mimetype, len(body), request.mimetype_params)[1:]
    except RequestEntityTooLarge:
        raise RefusalError(
            413,
            f"A form may have {_MOST_FORM_PARTS} parts, and {_LONGEST_FIELD_BYTES:,} bytes in a "
            "field. Send each file as a file part, with a file name.",
        ) from None
    except ValueError:
        raise RefusalError(
            400, "The multipart body is malformed. Let your HTTP library set the Content-Type."
        ) from None


def _part_faults(form: MultiDict[str, str], files: MultiDict[str, FileStorage]) -> Iterator[Fault]:
    for name in {**form, **files}:
        if not name:
            yield Fault("", "A part of the form has no name. Give each part one.")
        elif len(form.getlist(name)) + len(files.getlist(name)) > 1:
            yield Fault(name[:80], "This is given more than once. Give it once.")
        elif name in files and name not in PARTS:
            yield Fault(name[:80], f"No file goes here. The files are: {', '.join(PARTS)}.")


def _upload(part: str, fields: dict[str, str], files: MultiDict[str, FileStorage]) -> Upload | None:
    if part in fields:
        if _FILE_NAME.fullmatch(fields[part]):
            message = "This is a file's name. Send the file itself; with curl, put @ before it."
            raise InputError(Fault(part, message))
        # Hospitals as text are a list of users, like any other field that names places.
        text = "" if part == "hospitals" else fields.pop(part)
        return Upload(part, text.encode()) if text else None
    file = files.get(part)
    content = file.read() if file is not None else b""
    # A browser sends an empty, nameless file for an input that was left alone.
    if file is None or not (content or file.filename):
        return None
    return Upload(file.filename or part, content)


def _take_read_options(fields: dict[str, str]) -> ReadOptions:
    given: dict[str, Any] = {}
    for option in dataclasses.fields(ReadOptions):
        if (text := fields.pop(option.name, None)) is None:
            continue
        if option.type != bool | None:
            given[option.name] = text
        elif (word := text.strip().lower()) in _FLAGS:
            given[option.name] = _FLAGS[word]
        else:
            raise InputError(Fault(option.name, "Give true or false."))
    return ReadOptions(**given)
