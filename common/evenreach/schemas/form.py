"""Lays options given as text, by multipart fields or command-line flags, over a document."""

import math
import re
from collections.abc import Callable, Mapping
from itertools import islice
from typing import Any, get_args

from marshmallow import ValidationError

from evenreach.errors import MAX_FAULTS, Fault, InputError, name_some
from evenreach.schemas.faults import field_name
from evenreach.schemas.fields import Flag, Items, Number, quote, unknown_name
from evenreach.schemas.limits import MAX_CENTERS, MAX_WARNINGS
from evenreach.schemas.request import RequestSchema
from evenreach.schemas.simulation_form import (
    SIMULATION_FIELDS,
    SIMULATION_NUMBERS,
    find_hospitals,
    read_simulation,
    with_simulation_fields,
)
from evenreach.schemas.site_lists import (
    SiteFinder,
    fold,
    list_sites,
    mask_fault,
    read_count,
    split_list,
)
from evenreach.units import Unit

Sites = list[dict[str, Any]]

_NOT_PLAIN = {"sites", "users", "distances", "simulation", "warnings"}
_NOT_PLAIN |= {"centers", "required", "forbidden"}
_OPTIONS = {name: each for name, each in RequestSchema().fields.items() if name not in _NOT_PLAIN}
SITE_OPTIONS = {
    "required": "Sites that must have a center: ids or names, with commas between them.",
    "forbidden": "Sites that must not have a center: ids or names, with commas between them.",
    "max_centers": "How many centers a site can hold: `2` for all, `north=3` for one, or both.",
    "current": "Today's plan, such as `north=2,south`.",
    "centers": "The plan to score or simulate, such as `north=2,south`.",
}
#: Every field that `apply_fields` takes, with its description.
FORM_FIELDS: dict[str, str] = {
    **{name: field.metadata["description"] for name, field in _OPTIONS.items()},
    "target": "A center covers a user this near: `9` for all, `rural=15` for a zone, or both.",
    "input_unit": "What the given distances are: seconds, minutes, hours, days, m, km or miles.",
    **SITE_OPTIONS,
    **SIMULATION_FIELDS,
}
_PATHS = {f"simulation.{name}": name for name in SIMULATION_FIELDS}
_PATHS["distances.unit"] = "input_unit"
_NO_ZONES = "Give the users a `zone`, or name its column with --zone-column (field zone_column)."
_FLAG_WORDS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


def apply_fields(document: Mapping[str, Any], fields: Mapping[str, str]) -> dict[str, Any]:
    """A new document in which the fields win over what it had. Blank fields are passed over."""
    document, fields = _as_json_names_them(document, fields)
    unknown = islice((name for name in fields if name not in FORM_FIELDS), MAX_FAULTS)
    faults = [Fault(field_name(name), unknown_name(name, FORM_FIELDS)) for name in unknown]
    given = {name: text for name in FORM_FIELDS if (text := fields.get(name, "").strip())}
    changes: dict[str, Any] = {}

    def attempt(name: str, step: Callable[..., None], *arguments: Any) -> None:
        try:
            step(name, given[name], changes, *arguments)
        except ValidationError as error:
            faults.extend(Fault(name, str(message)) for message in error.messages)

    for name in filter(_OPTIONS.__contains__, given):
        by_zone = name == "target" and "=" in given[name]
        attempt(name, _set_zone_targets, document) if by_zone else attempt(name, _set_option)
    for name in filter(SIMULATION_FIELDS.__contains__, given):
        attempt(name, _set_simulation, document)
    document = with_simulation_fields(document, changes.pop("simulation", {}))
    if "input_unit" in given and isinstance(distances := document.get("distances"), Mapping):
        changes["distances"] = {**distances, "unit": given["input_unit"]}
        changes |= _overruled_unit(document, distances.get("unit"), given["input_unit"])
    if given.keys() & SITE_OPTIONS.keys() and (sites := list_sites(document)):
        finder = SiteFinder(sites)
        changes["sites"] = sites
        document = _without_lists(document, sites, finder)
        for name in filter(SITE_OPTIONS.__contains__, given):
            attempt(name, _SITE_STEPS[name], finder, given)
    if faults:
        raise InputError(*faults)
    return {**without_superseded(document, changes), **changes}


def without_superseded(document: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Drop what the document says of a question that the fields ask in another way."""
    kept = dict(document)
    dropped: list[str] = []
    if changes.get("q") is not None:
        dropped += ["busy_fraction", "r"]
    if changes.get("busy_fraction") is not None:
        dropped.append("q")
        if isinstance(q := kept.get("q"), list) and q:
            kept["r"] = len(q)
    objective = str(changes.get("objective", "")).lower()
    if objective:
        dropped.append("p" if objective == "fewest_centers" else "min_coverage")
    if objective in ("minmax", "lexicographic"):
        dropped.append("max_disutility")
    return {name: value for name, value in kept.items() if name not in dropped}


def _as_json_names_them(
    document: Mapping[str, Any], fields: Mapping[str, str]
) -> tuple[Mapping[str, Any], dict[str, str]]:
    """A form may also name a nested field by its path, or give `simulation` whole, as JSON."""
    plain = {_PATHS.get(name, name): text for name, text in fields.items()}
    if text := plain.pop("simulation", "").strip():
        document = with_simulation_fields(document, read_simulation(text))
    return document, plain


def _overruled_unit(document: Mapping[str, Any], stated: object, unit: str) -> dict[str, Any]:
    """A warning for those who meant `unit`: a router's 540 seconds would become 540 minutes."""
    earlier = document.get("warnings") or []
    if stated not in get_args(Unit) or stated == unit.lower() or not isinstance(earlier, list):
        return {}
    message = (
        f"The input gives its distances in {stated}, but the same numbers are taken as "
        f"{unit.lower()[:20]}, as --input-unit (field input_unit) says. To convert them, leave "
        "that out and set --unit (field unit)."
    )
    return {"warnings": [{"code": "overruled_unit", "message": message}, *earlier][:MAX_WARNINGS]}


def _without_lists(document: Mapping[str, Any], sites: Sites, finder: SiteFinder) -> dict[str, Any]:
    """Turn the document's own lists into statuses, which the fields can then overrule."""
    kept = dict(document)
    for status in ("required", "forbidden"):
        ids = kept.get(status)
        if isinstance(ids, list) and all(finder.has_id(str(id_)) for id_ in ids):
            for id_ in kept.pop(status):
                sites[finder.find(str(id_))]["status"] = status
    return kept


def _set_option(name: str, text: str, changes: dict[str, Any]) -> None:
    match _OPTIONS[name]:
        case Items():
            changes[name] = _read_numbers(text)
        case Number():
            changes[name] = _read_number(text)
        case Flag():
            changes[name] = _FLAG_WORDS.get(text.lower(), text)
        case _:
            changes[name] = text


def _set_simulation(
    name: str, text: str, changes: dict[str, Any], document: Mapping[str, Any]
) -> None:
    fields = changes.setdefault("simulation", {})
    if name == "hospitals":
        fields[name] = find_hospitals(document, text)
    else:
        is_list = isinstance(SIMULATION_NUMBERS[name], Items)
        fields[name] = _read_numbers(text) if is_list else _read_number(text)


def _set_zone_targets(
    name: str, text: str, changes: dict[str, Any], document: Mapping[str, Any]
) -> None:
    users = document.get("users")
    users = [user for user in users if isinstance(user, Mapping)] if isinstance(users, list) else []
    zones = [str(user.get("zone") or "") for user in users]
    known = {fold(zone): zone for zone in zones if zone}
    targets = {}
    for item in split_list(text):
        zone, equals, number = (part.strip() for part in item.rpartition("="))
        if not equals and name in changes:
            raise ValidationError("Give one number for all users, and decimals with a point: 8.5.")
        if not equals:
            changes[name] = _read_number(number)
        elif fold(zone) in known:
            targets[fold(zone)] = _read_number(number)
        else:
            advice = f"Use one of: {name_some([*known.values()])}." if known else _NO_ZONES
            raise ValidationError(f"No user is in the zone {quote(zone)}. {advice}")
    changes["users"] = [
        {**user, name: targets[fold(zone)]} if fold(zone) in targets else user
        for user, zone in zip(users, zones, strict=True)
    ]


def _read_number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValidationError(f"{quote(text)} is not a number. Write one such as 12 or 0.5.")
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _read_numbers(text: str) -> list[float]:
    # Those who write decimal commas put semicolons between numbers.
    text = text.replace(",", ".") if ";" in text else text
    return [_read_number(item) for item in re.findall(r"[^\s,;]+", text.strip("[]()"))]


def _set_status(
    name: str, text: str, changes: dict[str, Any], finder: SiteFinder, given: Mapping[str, str]
) -> None:
    labels = split_list(text)
    if message := mask_fault(labels, [finder.id(index) for index in range(len(changes["sites"]))]):
        raise ValidationError(message)
    chosen = {finder.find(label) for label in labels}
    if name == "forbidden":
        required = filter(finder.knows, split_list(given.get("required", "")))
        if both := sorted(chosen & {finder.find(label) for label in required}):
            ids = name_some([finder.id(index) for index in both])
            raise ValidationError(f"Both required and forbidden: {ids}. Choose one of the two.")
    for index in chosen:
        changes["sites"][index]["status"] = name


def _set_room(
    name: str, text: str, changes: dict[str, Any], finder: SiteFinder, given: Mapping[str, str]
) -> None:
    sites: Sites = changes["sites"]
    items = split_list(text)
    general = [read_count(item) for item in items if "=" not in item]
    particular = [finder.find_counted(item) for item in items if "=" in item]
    if len(general) > 1:
        raise ValidationError("Give one number for all sites, or name each site: north=3,south=2.")
    for index, count in [(i, n) for n in general for i in range(len(sites))] + particular:
        if count == 0:
            raise ValidationError("Give at least 1. To keep a site empty, make it forbidden.")
        sites[index]["max_centers"] = count


def _set_plan(
    name: str, text: str, changes: dict[str, Any], finder: SiteFinder, given: Mapping[str, str]
) -> None:
    sites: Sites = changes["sites"]
    counts = [0] * len(sites)
    listed = [finder.find_counted(item) for item in split_list(text)]
    for index, count in listed:
        counts[index] += count
    if sum(counts) > MAX_CENTERS:
        raise ValidationError(f"A plan can have at most {MAX_CENTERS:,} centers. Use fewer.")
    if name == "centers":
        # The order is kept: in a simulation, it settles which of two equally near vehicles goes.
        changes[name] = [finder.id(index) for index, count in listed for _ in range(count)]
        return
    for site, count in zip(sites, counts, strict=True):
        site["current"] = count
        if count > 1:
            # Unless told otherwise, a site can hold what it holds today.
            site.setdefault("max_centers", count)


_SITE_STEPS = {
    "required": _set_status,
    "forbidden": _set_status,
    "max_centers": _set_room,
    "current": _set_plan,
    "centers": _set_plan,
}
