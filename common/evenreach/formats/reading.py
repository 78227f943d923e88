"""Turns the uploaded files into one request document, and says what was read."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from evenreach.errors import InputError
from evenreach.events import InputWarning, OnStage
from evenreach.formats.combine import Outcome, combine, places_alone
from evenreach.formats.findings import Findings, QuestionError
from evenreach.formats.options import ReadOptions
from evenreach.formats.source import Source, Upload, describe_notes
from evenreach.formats.unpacking import unpack_all
from evenreach.schemas.limits import MAX_WARNINGS, Limits

# Each further question costs one more reading of the files.
_MOST_QUESTIONS = 8
_MOST_BYTES_TO_REREAD = 32 << 20


@dataclass(frozen=True)
class Reading:
    """A document for `load_request`, and sentences that say what was read."""

    document: dict[str, Any]
    description: str
    warnings: tuple[InputWarning, ...] = ()


@dataclass(frozen=True)
class Inquiry:
    """What stands in the way, and the reading, if any, that the likeliest answers lead to."""

    obstacles: list[InputError]
    reading: Reading | None
    source: Source


def read_files(
    distances: Upload | None,
    sites: Upload | None,
    users: Upload | None,
    nodes: Upload | None,
    options: ReadOptions,
    limits: Limits,
    *,
    road_speeds: Upload | None = None,
    on_stage: OnStage = lambda _: None,
) -> Reading:
    """Raises InputError, with every open question. Its faults have the part as their field."""
    uploads = {"distances": distances, "sites": sites, "users": users, "nodes": nodes}
    uploads["road_speeds"] = road_speeds
    inquiry = inquire(uploads, Source("", "", options, limits, on_stage=on_stage))
    if inquiry.reading and not inquiry.obstacles:
        return inquiry.reading
    first, *later = inquiry.obstacles
    # A fault found under an answer that nobody has given may be that answer's doing.
    questions = [each for each in later if isinstance(each, QuestionError)]
    raise InputError(*(fault for each in (first, *questions) for fault in each.faults))


def read_places(part: str, upload: Upload, options: ReadOptions, limits: Limits) -> Reading:
    """A file of sites or of users by itself, for distances that come from elsewhere."""
    shared = Source("", "", options, limits)
    return _reading(places_alone(part, unpack_all({part: upload}, shared)), shared.findings)


def inquire(
    uploads: Mapping[str, Upload | None], shared: Source, *, at_any_size: bool = False
) -> Inquiry:
    """Read, and after each question read again as if it had its likeliest answer."""
    size = sum(len(upload.content) for upload in uploads.values() if upload)
    most = _MOST_QUESTIONS if at_any_size or size <= _MOST_BYTES_TO_REREAD else 1
    obstacles: list[InputError] = []
    while True:
        try:
            outcome = combine(unpack_all(uploads, shared), shared.options)
            return Inquiry(obstacles, _reading(outcome, shared.findings), shared)
        except InputError as error:
            # The traceback would keep all that was read so far.
            obstacles.append(error.with_traceback(None))
            assumed = error.likeliest if isinstance(error, QuestionError) else {}
        options = shared.options.with_fields(assumed)
        if options == shared.options or len(obstacles) == most:
            return Inquiry(obstacles, None, shared)
        shared = replace(shared, options=options, findings=Findings())


def _reading(outcome: Outcome, findings: Findings) -> Reading:
    document, summary = outcome
    notes = (describe_notes(found) for found in findings.files.values() if found.notes)
    if findings.warnings:
        found = [asdict(each) | {"ids": list(each.ids)} for each in findings.warnings]
        document["warnings"] = found[:MAX_WARNINGS]
    return Reading(document, " ".join([summary, *notes]), tuple(findings.warnings))
