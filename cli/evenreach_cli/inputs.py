"""From the files and flags of a command to one request document."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from evenreach.draft import Draft
from evenreach.errors import Fault, InputError
from evenreach.formats import ReadOptions
from evenreach.formats.disk import read_upload
from evenreach.options import JobKind, Request
from evenreach.schemas.form import apply_fields
from evenreach.schemas.limits import Limits
from evenreach.schemas.request import load_request
from evenreach_cli.display.bounds import LiveBounds
from evenreach_cli.display.terminal import note
from evenreach_cli.flags import FileFlags
from evenreach_cli.site_files import names_a_file, read_site_file

Fields = Mapping[str, Any]


@dataclass(frozen=True)
class Given:
    """A command's input, as it was typed (`draft`) and as it was understood (`document`).

    With --based-on, the document has no distances: the service keeps those.
    """

    draft: Draft
    document: dict[str, Any]
    reading: str | None

    @property
    def based_on(self) -> str | None:
        return self.draft.fields.get("based_on")

    @cached_property
    def request(self) -> Request:
        return load_request(self.document, self.draft.limits, kind=self.draft.kind)


def read_input(
    kind: JobKind,
    file: Path | None,
    files: FileFlags,
    options: ReadOptions,
    fields: Fields,
    limits: Limits,
    earlier: Mapping[str, Any] | None = None,
) -> Given:
    """Read the files, say what was read, and lay the flags in `fields` over it.

    `earlier` is the request of the job that --based-on names, in place of files.
    """
    paths = {part: path for part, path in {"distances": file, **asdict(files)}.items() if path}
    uploads = {part: read_upload(part, path, limits) for part, path in paths.items()}
    draft = Draft(kind, uploads, options, {}, limits)
    if earlier is not None and draft.has_region:
        message = "The earlier job gives the places and distances. Leave the files out."
        raise InputError(Fault("based_on", message))
    if earlier is None:
        with LiveBounds(waiting="Reading") as stages:
            found = draft.read_files(stages.stage)
    else:
        found = draft.with_calls(earlier)
    document, reading = found.document, found.description or None
    if reading:
        note(reading)

    def as_text(name: str, value: Any) -> str:
        if isinstance(value, list):
            return "\n".join(site_list(name, item) for item in value)
        return str(value)

    def site_list(name: str, item: str) -> str:
        if not names_a_file(item):
            return item
        return read_site_file(
            name, read_upload(name, Path(item), limits), document, options, limits
        )

    texts = {name: as_text(name, value) for name, value in fields.items() if value is not None}
    return Given(replace(draft, fields=texts), apply_fields(document, texts), reading)


def gather_fields(*groups: Any) -> dict[str, Any]:
    return {name: value for group in groups for name, value in asdict(group).items()}


def input_paths(file: Path | None, files: FileFlags, fields: Fields) -> list[Path]:
    lists = [value for value in fields.values() if isinstance(value, list)]
    named = [Path(item) for items in lists for item in items if names_a_file(item)]
    return [*filter(None, [file, *asdict(files).values()]), *named]
