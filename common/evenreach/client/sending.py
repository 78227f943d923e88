"""Chooses how a call travels: as JSON, or as files for the service to read."""

import gzip
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import msgspec

from evenreach.client.body import encode_request
from evenreach.client.inputs import Inputs, sort_inputs
from evenreach.client.upload import encode_draft
from evenreach.errors import Fault, InputError
from evenreach.jobs.document import Job
from evenreach.options import JobKind
from evenreach.reports.origin import origin_of
from evenreach.results.document import Result

if TYPE_CHECKING:
    from evenreach.client.client import Client

_GZIP_FROM_BYTES = 64 * 1024
_JSON = "application/json"


@dataclass(frozen=True)
class Body:
    content: bytes
    headers: Mapping[str, str]


def write_body(client: "Client", kind: JobKind, request: Any, keywords: Mapping[str, Any]) -> Body:
    """`request` may also be a Draft, which the command line has."""
    if hasattr(request, "uploads") and hasattr(request, "read_options"):
        return _packed(*encode_draft(request))
    inputs = sort_inputs(request, keywords)
    if (earlier := inputs.fields.get("based_on")) is not None:
        inputs.fields["based_on"] = _job_id(earlier)
    if inputs.is_json:
        return _packed(encode_request(None, inputs.fields), _JSON)
    return _packed(*_with_readers(client, kind, inputs))


def _with_readers(client: "Client", kind: JobKind, inputs: Inputs) -> tuple[bytes, str]:
    # The readers take long to import, and a request in JSON needs none of them.
    from evenreach.client.assembly import assemble
    from evenreach.client.files import as_draft, read_site_files
    from evenreach.schemas.limits import Limits

    limits = msgspec.convert(client.config().get("limits", {}), Limits)
    based = inputs.fields.get("based_on") is not None
    if inputs.site_files:
        # A form takes these as text, which needs the sites that they name.
        others = replace(inputs, site_files={})
        if based:
            document = client.request(str(inputs.fields["based_on"]), distances=False)
        else:
            document = assemble(others, kind, limits).document
        inputs = replace(others, texts=inputs.texts | read_site_files(inputs, document, limits)[0])
    # Then the job keeps a map's roads and the account of what was read.
    if (based or inputs.readers_give_distances) and (draft := as_draft(inputs, kind, limits)):
        return encode_draft(draft)
    if based and (waiting := sorted({*inputs.texts, *inputs.files} - {"sites", "users"})):
        message = (
            "With based_on, this cannot go together with new places, listed calls or None. Make "
            "one change first, and base the other on its job."
        )
        raise InputError(Fault(waiting[0], message))
    return encode_request(None, assemble(inputs, kind, limits).document), _JSON


def _job_id(earlier: Any) -> Any:
    if not isinstance(earlier, Result):
        return earlier.id if isinstance(earlier, Job) else earlier
    if origin := origin_of(earlier):
        if origin.job_id is not None:
            return origin.job_id
        if origin.make_job is not None:
            return origin.make_job()
    raise InputError(Fault("based_on", "This result has no job on a service. Send its input."))


def _packed(content: bytes, media_type: str) -> Body:
    if len(content) < _GZIP_FROM_BYTES:
        return Body(content, {"Content-Type": media_type})
    # Without a time stamp, the same request packs to the same bytes.
    packed = gzip.compress(content, compresslevel=1, mtime=0)
    return Body(packed, {"Content-Type": media_type, "Content-Encoding": "gzip"})
