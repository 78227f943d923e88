"""The table of speeds, and the options that make a vehicle of it."""

import math
import re

from evenreach.errors import Fault, InputError, name_some
from evenreach.formats.bytes.text import to_utf8
from evenreach.formats.options import ReadOptions
from evenreach.formats.readers.roads.tags import KM_PER_MILE, Vehicle
from evenreach.formats.source import Source, quote
from evenreach.formats.tables.delimited import read_delimited
from evenreach.formats.tables.table import Table
from evenreach.formats.tables.workbook import is_workbook, read_workbook

#: In km/h, for an ordinary car with its slowing and waiting. Those of the classes are OSRM's.
SPEEDS: dict[str, float] = {
    "motorway": 90,
    "motorway_link": 45,
    "trunk": 85,
    "trunk_link": 40,
    "primary": 65,
    "primary_link": 30,
    "secondary": 55,
    "secondary_link": 25,
    "tertiary": 40,
    "tertiary_link": 20,
    "unclassified": 25,
    "residential": 25,
    "living_street": 10,
    "service": 15,
    "road": 10,
    "track": 10,
    "pedestrian": 10,
    "busway": 25,
    "ferry": 5,
    "unpaved": 40,
    "off_road": 40,
    "share_of_limit": 0.8,
}
_FASTEST = 300
_SIREN_FACTORS = (0.1, 5.0)
_NUMBER = re.compile(r"(\d{1,6}(?:[.,]\d+)?) *(km/h|kmh|kph|mph)?")


def read_vehicle(options: ReadOptions, table_file: tuple[Source, bytes] | None) -> Vehicle:
    """A file's rows replace the same rows of the table, and leave the others."""
    own = {}
    if table_file is not None:
        source, content = table_file
        own = _read_speeds(
            read_workbook(source, content)
            if is_workbook(content)
            else read_delimited(source, to_utf8(source, content))
        )
    return Vehicle(
        SPEEDS | own,
        own_rows=frozenset(own),
        emergency=bool(options.emergency_access),
        siren_factor=_siren_factor(options.siren_factor),
    )


def _read_speeds(table: Table) -> dict[str, float]:
    source, speeds, unit = table.source, dict[str, float](), ""
    for number, row in table.rows():
        name, text, *_ = [cell.strip().lower() for cell in (*row, "")]
        name, found = re.sub(r"[ -]", "_", name), _NUMBER.fullmatch(text)
        where = f"{table.unit} {number}"
        if not (speeds or found or name in SPEEDS):
            unit = "mph" if "mph" in text else ""
        elif name not in SPEEDS:
            known = name_some(list(SPEEDS), len(SPEEDS))
            raise source.error(f"{quote(name)} is not in the table. Use one of {known}.", where)
        elif name in speeds:
            raise source.error(f"{quote(name)} is given twice. Keep one row for it.", where)
        else:
            value = float(found[1].replace(",", ".")) if found else math.nan
            in_mph = found and (found[2] or unit) == "mph" and name != "share_of_limit"
            speeds[name] = value * (KM_PER_MILE if in_mph else 1)
            if advice := _advice(name, speeds[name]):
                raise source.error(f"{quote(text)} does not fit {name}. {advice}", where)
    if not speeds:
        raise source.error("It has no speeds. Give a class and km/h in each row: residential,30.")
    source.note(f"replaced the speeds of {', '.join(speeds)}.")
    return speeds


def _advice(name: str, value: float) -> str | None:
    if name == "share_of_limit":
        return None if value == 0 or 0.1 <= value <= 2 else "Give 0.1 to 2, or 0 for none."
    if name in ("off_road", "unpaved"):
        return None if 1 <= value <= _FASTEST else f"Give 1 to {_FASTEST} km/h."
    fits = value == 0 or 1 <= value <= _FASTEST
    return None if fits else f"Give 1 to {_FASTEST} km/h, or 0 to close these roads."


def _siren_factor(text: str | None) -> float:
    found = _NUMBER.fullmatch(str(text or 1))
    factor = float(found[1].replace(",", ".")) if found and not found[2] else math.nan
    low, high = _SIREN_FACTORS
    if not low <= factor <= high:
        message = f"Give a number from {low:g} to {high:g}, such as 1.3 for 30 % faster."
        raise InputError(Fault("siren_factor", message))
    return factor
