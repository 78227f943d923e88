"""What a user can say about files, where their content does not settle it."""

import csv
import re
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import msgspec

from evenreach.errors import Fault, InputError

PLACE_ROLES = ("id", "name", "lat", "lon", "x", "y", "location", "node")
USER_ROLES = ("weight", "target", "zone")
SITE_ROLES = ("status", "max_centers", "current", "delay")
PAIR_ROLES = ("origin", "destination", "cost")
_ROLES = (*PLACE_ROLES, *USER_ROLES, *SITE_ROLES, *PAIR_ROLES)
_FORMATS = ("request", "matrix", "long", "router", "edges", "roads", "places", "pmed", "tsplib")


def _option(description: str, *choices: str) -> Any:
    return field(default=None, metadata={"help": description, "choices": choices})


@dataclass(frozen=True)
class ReadOptions:
    """Each is a flag of the command line and a multipart field. None leaves it to the content."""

    input_format: str | None = _option(f"What the file is: {', '.join(_FORMATS)}.", *_FORMATS)
    rows: str | None = _option(
        "What a matrix's rows, or a long table's origins, are: sites or users.", "sites", "users"
    )
    labels: str | None = _option(
        "Which of a matrix's rows and columns carry ids: both, rows, columns or none.",
        *("both", "rows", "columns", "none"),
    )
    ignore: str | None = _option("Labels of matrix rows or columns to leave out, comma-separated.")
    diagonal: str | None = _option(
        "A missing distance from a place to itself: zero or unreachable.", "zero", "unreachable"
    )
    no_route: str | None = _option("A number that stands for no route, such as -1 or 9999.")
    negative_as_zero: bool | None = _option("Take negative distances as 0.")
    drop_unlocated: bool | None = _option(
        "Leave out places without coordinates or at (0, 0), and users at 0 from every site."
    )
    drop_unreachable: bool | None = _option("Leave out users that no site can reach.")
    directed: bool | None = _option("Whether an edge or a pair counts only in the way given.")
    origin_column: str | None = _option("The column of origins in a long table or an edge list.")
    destination_column: str | None = _option("The column of destinations.")
    cost_column: str | None = _option("The column of costs; for a router, duration or distance.")
    weight_column: str | None = _option("The column of the users' weights, or none.")
    blank_weight: str | None = _option("The weight of a place whose cell for it is empty.")
    target_column: str | None = _option("The column of the users' own targets, or none.")
    zone_column: str | None = _option("The column of the users' zones, or none.")
    delay_column: str | None = _option("The column of the sites' delays.")
    site_id_column: str | None = _option("The column of ids in the sites file.")
    user_id_column: str | None = _option("The column of ids in the users file.")
    columns: str | None = _option(
        "The roles of the main file's columns, such as lat=North,lon=East,name=none."
    )
    sites_columns: str | None = _option("The same for the sites file.")
    users_columns: str | None = _option("The same for the users file.")
    nodes_columns: str | None = _option("The same for the nodes file.")
    ignore_case: bool | None = _option("Whether ids of pairs that differ only in case are one.")
    other_sites: str | None = _option(
        "A matrix's sites that the sites file does not list: drop or forbid them.", "drop", "forbid"
    )
    drop_unmatched: bool | None = _option(
        "Leave out places that are only in the matrix or only in a places file."
    )
    coordinates: str | None = _option(
        "What x and y are: degrees (longitude and latitude) or plane.", "degrees", "plane"
    )
    crs: str | None = _option("The coordinate system of x and y, such as EPSG:27700.")
    axis_order: str | None = _option(
        "The order of two coordinates in one cell: latlon or lonlat.", "latlon", "lonlat"
    )
    sheet: str | None = _option("The sheet or layer to read from the main file.")
    sites_sheet: str | None = _option("The sheet or layer to read from the sites file.")
    users_sheet: str | None = _option("The sheet or layer to read from the users file.")
    nodes_sheet: str | None = _option("The sheet or layer to read from the nodes file.")
    delimiter: str | None = _option(
        "What separates the main file's cells: comma, semicolon, tab, pipe or space.",
        *("comma", "semicolon", "tab", "pipe", "space"),
    )
    decimal: str | None = _option("The decimal mark: point or comma.", "point", "comma")
    encoding: str | None = _option("The encoding of text that is not Unicode, such as cp1250.")
    stations: str | None = _option(
        "Take today's stations from a map extract: ambulance, fire or both.",
        *("ambulance", "fire", "both"),
    )
    emergency_access: bool | None = _option(
        "On a map: use the roads that are open only to emergency vehicles."
    )
    siren_factor: str | None = _option(
        "On a map: how many times as fast as an ordinary car to drive, such as 1.3."
    )
    date_order: str | None = _option(
        "The order of day, month and year in a call log: dmy, mdy or ymd.", "dmy", "mdy", "ymd"
    )
    time_column: str | None = _option("The column of times in a call log.")
    place_column: str | None = _option("The column of places in a call log.")
    calls_sheet: str | None = _option("The sheet to read from the call log's workbook.")
    hospitals_sheet: str | None = _option("The sheet to read from the hospitals' workbook.")

    def __post_init__(self) -> None:
        for option in fields(self):
            value, choices = getattr(self, option.name), option.metadata["choices"]
            if not isinstance(value, str):
                continue
            # A form sends an empty field for an option that was left alone.
            value = (value.strip().lower() if choices else value.strip()) or None
            if value and choices and value not in choices:
                message = f"{value[:40]!r} is not known. Use one of: {', '.join(choices)}."
                raise InputError(Fault(option.name, message))
            object.__setattr__(self, option.name, value)
        try:
            float(self.no_route or 0)
        except ValueError:
            raise InputError(Fault("no_route", "Give a number, such as -1 or 9999.")) from None
        if self.blank_weight and not re.fullmatch(r"\d{1,12}(\.\d+)?", self.blank_weight):
            raise InputError(Fault("blank_weight", "Give a number of 0 or more, such as 1."))
        if self.crs and not re.fullmatch(r"([A-Za-z]{3,6} ?:+ ?)?\d{4,6}", self.crs):
            raise InputError(Fault("crs", "Give the system's code, such as EPSG:27700."))
        for part in ("sites", "users", "nodes"):
            self.roles(part)
        for role, column in self.roles("distances").items():
            if role in (*PAIR_ROLES, "weight") and (role == "weight" or column.lower() != "none"):
                object.__setattr__(self, f"{role}_column", column)

    def with_fields(self, given: dict[str, str]) -> Self:
        """With an answer's fields laid over these."""
        flags = {option.name for option in fields(self) if option.type == bool | None}
        changes: dict[str, Any] = {
            name: text == "true" if name in flags else text for name, text in given.items()
        }
        return replace(self, **changes)

    def roles(self, part: str) -> dict[str, str]:
        """The column that the user has named for each role in one of the files."""
        name = option_for(part, "columns")
        if not (text := getattr(self, name, None)):
            return {}
        try:
            if text.startswith("{"):
                named = msgspec.json.decode(text, type=dict[str, str])
            else:
                items = (item.split("=", 1) for item in next(csv.reader([text])))
                named = {role.strip().lower(): column.strip() for role, column in items}
        except (ValueError, csv.Error):
            raise InputError(
                Fault(name, "Write role=column, such as lat=North,lon=East.")
            ) from None
        if unknown := sorted(named.keys() - set(_ROLES)):
            message = f"{unknown[0][:40]!r} is not a role. Use one of: {', '.join(_ROLES)}."
            raise InputError(Fault(name, message))
        return {role: column or "none" for role, column in named.items()}


def option_for(part: str, thing: str) -> str:
    """`sheet` is the main file's option, and `sites_sheet` the same for the sites file."""
    return thing if part == "distances" else f"{part}_{thing}"


def write_roles(roles: dict[str, str]) -> str:
    """The text that `ReadOptions.roles` reads."""
    if any(re.search('[,"\n]', column) for column in roles.values()):
        return msgspec.json.encode(roles).decode()
    return ",".join(f"{role}={column}" for role, column in roles.items())


def flag(name: str, value: str = "") -> str:
    """An option as a message names it, for the command line and for a form."""
    dashed = name.replace("_", "-")
    if value in ("true", "false"):
        return f"--{'' if value == 'true' else 'no-'}{dashed} (field {name}={value})"
    return f"--{dashed} {value} (field {name})" if value else f"--{dashed} (field {name})"
