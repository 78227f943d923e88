"""Paths, frames and lists of places as uploads, so that one set of readers reads them all."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from evenreach.client.body import is_frame, plain_fields
from evenreach.client.inputs import Inputs, is_path
from evenreach.client.texts import as_text
from evenreach.draft import Draft
from evenreach.errors import Fault, InputError
from evenreach.formats import ReadOptions, Upload
from evenreach.formats.disk import read_upload
from evenreach.formats.frames import frame_upload, is_matrix_frame
from evenreach.formats.site_files import read_site_file
from evenreach.options import JobKind
from evenreach.schemas.limits import Limits


def as_uploads(inputs: Inputs, limits: Limits) -> dict[str, Upload]:
    main = inputs.files.get("distances", inputs.fields.get("distances"))
    matrix = main if is_frame(main) and is_matrix_frame(main) else None
    uploads = {}
    for part, value in inputs.files.items():
        name = f"the {part} frame"
        if is_path(value):
            uploads[part] = read_upload(part, Path(value).expanduser(), limits)
        elif value is matrix:
            uploads[part] = frame_upload(value, name, index=True)
        elif is_frame(value):
            uploads[part] = frame_upload(_keyed_like(matrix, part, inputs), name)
        else:
            uploads[part] = _list_upload(part, value)
    return uploads


def as_draft(inputs: Inputs, kind: JobKind, limits: Limits) -> Draft | None:
    """The whole call as a form. None if it says something that a form cannot."""
    fields = dict(inputs.fields)
    based = fields.get("based_on") is not None
    # None changes nothing, unless there is a request to take the field from.
    has_request = based or str(inputs.files.get("distances")).lower().endswith(".json")
    load = dict(fields.pop("simulation", None) or {})
    whole = [*map(fields.get, ("distances", "sites", "users", "warnings")), load.get("calls")]
    if any(each is not None for each in whole) or (
        based and inputs.files.keys() & {"sites", "users"}
    ):
        return None
    given = {
        name: as_text(name, value) for name, value in (load | fields).items() if value is not None
    }
    if has_request and (len(given) < len(load | fields) or "" in given.values()):
        return None
    options = ReadOptions(**inputs.options)
    return Draft(kind, as_uploads(inputs, limits), options, given | inputs.texts, limits)


def _keyed_like(matrix: Any, part: str, inputs: Inputs) -> Any:
    """An index of numbers only counts the rows, unless a matrix has the same labels."""
    places = inputs.files[part]
    if matrix is None or "id" in places.columns or places.index.name is not None:
        return places
    rows_are = inputs.options.get("rows", "sites").lower()
    if set(matrix.index if part == rows_are else matrix.columns) != set(places.index):
        return places
    # A matrix that the readers do not see has default labels, and is joined by position.
    return places.rename_axis("id") if "distances" in inputs.files else places.sort_index()


def _list_upload(part: str, places: Any) -> Upload:
    records = plain_fields({part: places})[part]
    if not isinstance(records, list) or not all(isinstance(each, Mapping) for each in records):
        raise InputError(Fault(part, "Give a path, a frame or a list of places."))
    text = io.StringIO()
    writer = csv.DictWriter(text, list({name: None for record in records for name in record}))
    writer.writeheader()
    writer.writerows(records)
    return Upload(f"the {part} list", f"sep=,\r\n{text.getvalue()}".encode())


def read_site_files(
    inputs: Inputs, document: Mapping[str, Any], limits: Limits
) -> tuple[dict[str, str], list[str]]:
    """Each list of the document's sites as the text of its field, and what was read."""
    texts, sentences, options = {}, [], ReadOptions(**inputs.options)
    for name, path in inputs.site_files.items():
        upload = read_upload(name, path, limits)
        texts[name], sentence = read_site_file(name, upload, document, options, limits)
        sentences.append(sentence)
    return texts, sentences
