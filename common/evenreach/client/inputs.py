"""Sorts a call's arguments: what JSON says, what only a form says, and what the readers read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from evenreach.client.body import is_frame
from evenreach.client.fields import FormFields, ReadFields, SimulationFields
from evenreach.client.texts import as_text, is_flag, refuse_mask
from evenreach.errors import Fault, InputError

#: The parts that give the places and the distances, and those that give a simulation its load.
MAIN_PARTS = ("distances", "sites", "users", "nodes", "road_speeds")
LOAD_PARTS = ("calls", "hospitals")
SITE_LISTS = ("required", "forbidden", "centers")

_PLACE_COLUMNS = {"id", "name", "lat", "lon", "x", "y", "node"}
#: A frame with no other columns than these needs no reader: they are the fields themselves.
_FIELD_COLUMNS = {
    "sites": _PLACE_COLUMNS | {"status", "max_centers", "current"},
    "users": _PLACE_COLUMNS | {"weight"},
}
_CALL_COLUMNS = {"minute", "user", "scene_minutes", "handover_minutes"}


@dataclass
class Inputs:
    """`files` holds paths and frames by their part, and `site_files` the paths of lists of sites.

    In `fields`, None takes a field away.
    """

    fields: dict[str, Any]
    texts: dict[str, str] = field(default_factory=dict)
    files: dict[str, Any] = field(default_factory=dict)
    site_files: dict[str, Path] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def is_json(self) -> bool:
        return not (self.texts or self.files or self.site_files)

    @property
    def readers_give_distances(self) -> bool:
        from_elsewhere = any(
            self.fields.get(name) is not None for name in ("distances", "based_on")
        )
        return not from_elsewhere and any(part in self.files for part in MAIN_PARTS)


def sort_inputs(request: Any, keywords: Mapping[str, Any]) -> Inputs:
    """`request` is a dict of fields, or else what `distances` would be. Keywords win over it."""
    if not (request is None or isinstance(request, Mapping)):
        if keywords.get("distances") is not None:
            raise InputError(Fault("distances", "These are given twice. Leave the keyword out."))
        request, keywords = None, {**keywords, "distances": request}
    inputs = Inputs({**(request or {}), **keywords})
    fields = inputs.fields
    for name in ReadFields.__annotations__:
        if (value := fields.pop(name, None)) is not None:
            inputs.options[name] = bool(value) if is_flag(value) else as_text(name, value)
    _take_main_files(inputs)
    _take_load(inputs)
    _take_site_files(inputs)
    for name in (*SITE_LISTS, "current"):
        refuse_mask(name, fields.get(name))
    worded = [
        name for name in (*SITE_LISTS, "target") if isinstance(fields.get(name), str | Mapping)
    ]
    for name in (*FormFields.__annotations__, *SimulationFields.__annotations__, *worded):
        if (value := fields.pop(name, None)) is not None:
            inputs.texts[name] = as_text(name, value)
    if inputs.options and not (inputs.files or inputs.site_files):
        message = "This says how to read a file or a frame, and there is none. Leave it out."
        raise InputError(*(Fault(name, message) for name in inputs.options))
    return inputs


def is_path(value: Any) -> bool:
    return isinstance(value, str | PathLike)


def _take_main_files(inputs: Inputs) -> None:
    fields = inputs.fields
    distances = fields.get("distances")
    alone = distances is None and fields.get("based_on") is None
    for part in MAIN_PARTS[1:]:
        value = fields.get(part)
        if is_path(value) or (is_frame(value) and (alone or not _has_only_fields(part, value))):
            inputs.files[part] = fields.pop(part)
    if _names_a_file(distances) or (is_frame(distances) and _needs_reader(inputs, distances)):
        inputs.files["distances"] = fields.pop("distances")
    elif "rows" in inputs.options and distances is not None and not isinstance(distances, str):
        matrix = distances if isinstance(distances, Mapping) else {"matrix": distances}
        fields["distances"] = {**matrix, "rows": inputs.options.pop("rows")}
    if inputs.readers_give_distances:
        # The readers join the places to the distances, so they must see all of them.
        for side in _FIELD_COLUMNS:
            if (places := fields.pop(side, None)) is not None:
                inputs.files[side] = places


def _names_a_file(distances: Any) -> bool:
    """A bare word is a metric, or a slip for one."""
    if isinstance(distances, str) and distances.isalpha():
        return distances.lower() not in ("haversine", "euclidean") and _is_file(distances)
    return is_path(distances)


def _is_file(text: str) -> bool:
    try:
        return Path(text).expanduser().is_file()
    except (OSError, RuntimeError):
        return False


def _has_only_fields(part: str, frame: Any) -> bool:
    return set(map(str, frame.columns)) <= _FIELD_COLUMNS.get(part, set())


def _needs_reader(inputs: Inputs, frame: Any) -> bool:
    from evenreach.formats.frames import is_matrix_frame

    labelled = not all(_counts_from_zero(labels) for labels in (frame.index, frame.columns))
    joined = labelled and bool(inputs.files)
    return joined or bool(inputs.options) or not is_matrix_frame(frame)


def _counts_from_zero(labels: Any) -> bool:
    return labels.name is None and list(labels) == list(range(len(labels)))


def _take_load(inputs: Inputs) -> None:
    fields = inputs.fields
    calls: Any = fields.get("calls")
    hospitals = fields.get("hospitals")
    if is_frame(calls) and {"minute", "user"} <= set(calls.columns) <= _CALL_COLUMNS:
        rows = calls.astype(object).where(calls.notna(), None).to_dict("records")
        calls = [{name: cell for name, cell in row.items() if cell is not None} for row in rows]
    if is_path(calls) or is_frame(calls):
        inputs.files["calls"] = fields.pop("calls")
    elif calls is not None:
        del fields["calls"]
        fields["simulation"] = {**(fields.get("simulation") or {}), "calls": calls}
    in_a_file = isinstance(hospitals, str) and _is_file(hospitals)
    if in_a_file or isinstance(hospitals, PathLike) or is_frame(hospitals):
        inputs.files["hospitals"] = fields.pop("hospitals")


def _take_site_files(inputs: Inputs) -> None:
    for name in (*SITE_LISTS, "current", "max_centers"):
        if is_path(value := inputs.fields.get(name, ())):
            from evenreach.formats.site_files import names_a_file

            if not isinstance(value, str) or names_a_file(value):
                inputs.site_files[name] = Path(inputs.fields.pop(name)).expanduser()
