"""A request as files and text fields, before anything has been read."""

from collections.abc import Mapping
from dataclasses import dataclass

from evenreach.events import OnStage
from evenreach.formats import Reading, ReadOptions, Upload, read_files
from evenreach.formats.readers.roads.maps import is_extract
from evenreach.formats.readers.roads.speeds import read_vehicle
from evenreach.options import JobKind, Request
from evenreach.schemas.form import SITE_OPTIONS, apply_fields
from evenreach.schemas.limits import Limits
from evenreach.schemas.request import check_fields, load_request

PARTS = ("distances", "sites", "users", "nodes", "road_speeds")


@dataclass(frozen=True)
class Draft:
    """One that holds a map extract is stored as it is, and a worker reads it."""

    kind: JobKind
    uploads: Mapping[str, Upload]
    read_options: ReadOptions
    fields: Mapping[str, str]
    limits: Limits

    @property
    def name(self) -> str | None:
        return self.fields.get("name", "").strip() or None

    @property
    def callback_url(self) -> str | None:
        return self.fields.get("callback_url", "").strip() or None

    @property
    def has_extract(self) -> bool:
        """Takes no time at any size."""
        return "distances" in self.uploads and is_extract(self.uploads["distances"].content)

    def read_files(self, on_stage: OnStage = lambda _: None) -> Reading:
        """What the files hold, before the fields are laid over it."""
        files = {part: self.uploads.get(part) for part in PARTS}
        return read_files(**files, options=self.read_options, limits=self.limits, on_stage=on_stage)

    def read(self, on_stage: OnStage = lambda _: None) -> tuple[Request, str]:
        """The request, and sentences that say what was read."""
        reading = self.read_files(on_stage)
        document = apply_fields(reading.document, self.fields)
        return load_request(document, self.limits, kind=self.kind), reading.description

    def check_without_reading(self) -> None:
        """Raise InputError for those faults of the fields that show without the extract."""
        read_vehicle(self.read_options, None)
        fields = {name: text for name, text in self.fields.items() if name not in SITE_OPTIONS}
        fields.pop("hospitals", None)
        if "=" in fields.get("target", ""):
            del fields["target"]
        stand_in = {"distances": {"matrix": [[0]], "unit": "seconds"}, "unit": "minutes"}
        check_fields(apply_fields(stand_in, fields), self.limits, kind=self.kind)
