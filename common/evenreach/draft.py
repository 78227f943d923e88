"""A request as files and text fields, before anything has been read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from evenreach.events import OnStage
from evenreach.formats import Reading, ReadOptions, Upload, read_files
from evenreach.formats.call_log_reading import (
    SIMULATION_PARTS,
    add_simulation_files,
    keeping_square,
)
from evenreach.formats.readers.roads.maps import is_extract
from evenreach.formats.readers.roads.speeds import read_vehicle
from evenreach.options import JobKind, Request
from evenreach.schemas.form import SITE_OPTIONS, apply_fields
from evenreach.schemas.limits import Limits
from evenreach.schemas.request import check_fields, load_request

_REGION_PARTS = ("distances", "sites", "users", "nodes", "road_speeds")
PARTS = (*_REGION_PARTS, *SIMULATION_PARTS)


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

    @property
    def has_region(self) -> bool:
        """Whether some file gives places or distances, as an earlier job could."""
        return any(part in self.uploads for part in _REGION_PARTS)

    def read_files(self, on_stage: OnStage = lambda _: None) -> Reading:
        """What the files hold, before the fields are laid over it."""
        files = {part: self.uploads.get(part) for part in _REGION_PARTS}
        options = (
            keeping_square(self.read_options) if self.kind == "simulation" else self.read_options
        )
        region = read_files(**files, options=options, limits=self.limits, on_stage=on_stage)
        return self.with_calls(region.document, region.description)

    def with_calls(self, document: Mapping[str, Any], description: str | None = None) -> Reading:
        """A region's document with what the call log and the list of hospitals hold."""
        added = add_simulation_files(document, self.uploads, self.read_options, self.limits)
        return Reading(added.document, f"{description or ''} {added.description}".strip())

    def read(self, on_stage: OnStage = lambda _: None) -> tuple[Request, str]:
        """The request, and sentences that say what was read."""
        reading = self.read_files(on_stage)
        document = apply_fields(reading.document, self.fields)
        return load_request(document, self.limits, kind=self.kind), reading.description

    def check_without_reading(self) -> None:
        """Raise InputError for those faults of the fields that show without the extract."""
        read_vehicle(self.read_options, None)
        naming_places = {*SITE_OPTIONS, "hospitals", "simulation.hospitals"}
        fields = {name: text for name, text in self.fields.items() if name not in naming_places}
        if "calls" in self.uploads:
            fields.setdefault("calls_per_hour", "1")
        if "=" in fields.get("target", ""):
            del fields["target"]
        stand_in = {"distances": {"matrix": [[0]], "unit": "seconds"}, "unit": "minutes"}
        if self.kind != "solve":
            fields["centers"] = "1"
        check_fields(apply_fields(stand_in, fields), self.limits, kind=self.kind)
