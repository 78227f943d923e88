"""One request document from a call's fields, files and frames, put together in this process."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from evenreach.client.body import plain_fields
from evenreach.client.files import as_uploads, read_site_files
from evenreach.client.inputs import LOAD_PARTS, SITE_LISTS, Inputs
from evenreach.client.texts import as_text
from evenreach.draft import Draft
from evenreach.errors import Fault, InputError
from evenreach.events import OnStage
from evenreach.formats import Reading, ReadOptions, read_places
from evenreach.options import JobKind
from evenreach.schemas.form import apply_fields, without_superseded
from evenreach.schemas.limits import Limits
from evenreach.schemas.site_lists import SiteFinder, list_sites

Document = dict[str, Any]


def assemble(
    inputs: Inputs,
    kind: JobKind,
    limits: Limits,
    rebase: Callable[[Document], Document] = dict,
    on_stage: OnStage = lambda _: None,
) -> Reading:
    """`rebase` lays the given fields over an earlier request. The description may be empty."""
    draft = Draft(kind, as_uploads(inputs, limits), ReadOptions(**inputs.options), {}, limits)
    if inputs.readers_give_distances:
        # The calls are added last, or a `simulation` among the fields would replace them.
        region = {part: file for part, file in draft.uploads.items() if part not in LOAD_PARTS}
        found = replace(draft, uploads=region).read_files(on_stage)
        fields = plain_fields(inputs.fields)
        fields.pop("distances", None)
        document = without_superseded(found.document, fields) | fields
    else:
        found = _read_places(inputs, draft)
        document = rebase(plain_fields(found.document))
    if document.get("based_on") is None:
        document = {name: value for name, value in document.items() if value is not None}
    named = _lists_of_names(document)
    document = {name: value for name, value in document.items() if name not in named}
    whole = draft.with_calls(document, found.description)
    listed, sentences = read_site_files(inputs, whole.document, limits)
    description = " ".join(filter(None, [whole.description, *sentences]))
    return Reading(apply_fields(whole.document, named | inputs.texts | listed), description)


def _read_places(inputs: Inputs, draft: Draft) -> Reading:
    """The fields, with the places that go with distances which need no reading."""
    uploads = draft.uploads
    if strays := sorted(uploads.keys() - {"sites", "users", *LOAD_PARTS}):
        message = "This goes with a file or a frame of roads. Give that as `distances`."
        if "distances" in strays:
            message = "The earlier job gives the distances. Leave these out, or else `based_on`."
        raise InputError(Fault(strays[0], message))
    fields, sentences = dict(inputs.fields), []
    for side in ("sites", "users"):
        if side in uploads:
            found = read_places(side, uploads[side], draft.read_options, draft.limits)
            fields[side] = found.document[side]
            sentences.append(found.description)
            if warnings := found.document.get("warnings"):
                fields["warnings"] = [*(fields.get("warnings") or ()), *warnings]
    return Reading(fields, " ".join(sentences))


def _lists_of_names(document: Document) -> dict[str, str]:
    """JSON knows sites by their ids alone. As text, a list may hold their names too."""
    lists = {name: items for name in SITE_LISTS if isinstance(items := document.get(name), list)}
    if not (lists and (sites := list_sites(document))):
        return {}
    finder = SiteFinder(sites)
    if all(finder.has_id(str(item)) for items in lists.values() for item in items):
        return {}
    return {name: as_text(name, items) for name, items in lists.items()}
