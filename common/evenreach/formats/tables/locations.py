"""Coordinates as people and portals write them: both in one cell, or with minutes and seconds."""

import re
from collections.abc import Sequence

import msgspec

from evenreach.formats.options import flag
from evenreach.formats.source import quote
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import Locate, is_missing
from evenreach.formats.tables.records import Records
from evenreach.formats.tables.shapes import centroid

# The axes that the writing itself states, or "" where it does not, and the two numbers.
Location = tuple[str, str, str]

_LONGEST = 600
_NUMBER = r"[-+]?\d{1,9}(?:\.\d+)?"
_DECIMAL = r"[-+]?\d{1,9}\.\d+"
_SRID = r"(?:srid=\d+;)?"
_SIXTIETHS = r"\d\d?(?:[.,]\d+)?"
_ONE_ANGLE = re.compile(
    rf"(?P<sign>-?)(?P<degrees>\d{{1,3}}(?:[.,]\d+)?) ?(?:[°º] ?(?:(?P<minutes>{_SIXTIETHS}) ?['′’]"
    rf" ?(?:(?P<seconds>{_SIXTIETHS}) ?(?:[\"″”]|'')? ?)?)?)?(?P<side>[NSEW]?)"
)
_TWO_ANGLES = re.compile(r"(\d[^NS]{1,30}[NS])[,; ]+(\d[^EW]{1,30}[EW])")
_POINT = re.compile(
    _SRID + r"(?:multi)?point\s*z?m?\s*\(+\s*([^\s(),]+)\s+([^\s(),]+)[^(),]*\)+", re.I
)
_POLYGON = re.compile(_SRID + r"(multi)?polygon\s*z?m?\s*(?=\()", re.I)
_GEOJSON = re.compile(rf"coordinates['\"]?: ?\[ ?({_NUMBER}), ?({_NUMBER})")
_LABELLED = [
    re.compile(rf"\b{word}['\"]? ?[:=] ?['\"]?({_NUMBER})", re.I)
    for word in ("lat(?:itude)?", "l(?:on|ng|ong|ongitude)")
]
# Alone in the cell, or in brackets at the end of an address.
_PAIR = re.compile(
    rf"(?:^(?:geo:)?|[(\[] ?)({_DECIMAL}|0)°? ?[,; ] ?({_DECIMAL}|0)°?(?:, ?{_NUMBER})? ?[)\]]?$"
)


def holds_locations(cells: Sequence[str]) -> bool:
    # Most cells are numbers or words, and are passed over at once.
    likely = [
        cell for cell in cells[:20] if len(cell) > 8 and re.search(r"\d[^\d.]+\d", cell[:_LONGEST])
    ]
    found = sum(_location(cell) is not None for cell in likely)
    return found > 0 and 2 * found >= len(cells[:20])


def split_locations(
    records: Records, column: int, cells: list[str], where: Locate
) -> dict[str, list[str]]:
    """The texts of lat and lon, or of x and y. A cell without a location gives empty ones."""
    found = list(map(_location, cells))
    for row, (cell, location) in enumerate(zip(cells, found, strict=True)):
        if location is None and re.match(r"\w*(point|line|polygon)\w* ?\(", cell.strip(), re.I):
            raise records.source.error(f"{quote(cell)} is not one point or an area.", where(row))
    given = [location for location in found if location]
    if any(_POLYGON.match(cell) for cell in cells[:20]):
        records.source.note("each polygon stands at its centroid.")
    bare = [cell for cell, each in zip(cells, found, strict=True) if each and not each[0]]
    order = _order(records, column, [each for each in given if not each[0]], bare) if bare else ""
    orders = {axes or order for axes, _, _ in given}
    across, up = [""] * len(cells), [""] * len(cells)
    for row, location in enumerate(found):
        if location:
            axes, first, second = location
            across[row], up[row] = (
                (second, first) if (axes or order) == "latlon" else (first, second)
            )
    return {"x": across, "y": up} if orders <= {"xy"} else {"lon": across, "lat": up}


def _order(records: Records, column: int, pairs: list[Location], cells: list[str]) -> str:
    """Of two bare numbers. People write the latitude first, and programs' lists the longitude."""
    source = records.source
    first, second = (max(abs(float(pair[n])) for pair in pairs) for n in (1, 2))
    if max(first, second) > 180:
        return "xy"
    if source.options.axis_order:
        return source.options.axis_order
    if max(first, second) > 90:
        return "lonlat" if first > 90 else "latlon"
    name = records.header[column].lower()
    if stated := re.search(r"(lat.*l(on|ng))|l(on|ng).*lat", name):
        return "latlon" if stated[1] else "lonlat"
    is_listed = cells[0].startswith(("[", "c(")) or names.simplify(name) == "xy"
    order, other = ("lonlat", "latlon") if is_listed else ("latlon", "lonlat")
    source.note(
        f"{records.title(column)} was read as {order[:3]}, then {order[3:]}; if it is the other "
        f"way round, set {flag('axis_order', other)}."
    )
    return order


def _location(cell: str) -> Location | None:
    if is_missing(cell):
        return None
    if area := _POLYGON.match(cell := cell.strip()):
        return _centre(cell[area.end() :], is_multiple=bool(area[1]))
    text = " ".join(cell[-_LONGEST:].split())
    if found := _POINT.fullmatch(text) or _GEOJSON.search(text):
        return "xy", found[1], found[2]
    if found := _PAIR.search(text):
        return "", found[1], found[2]
    lat, lon = (pattern.search(text) for pattern in _LABELLED)
    if lat and lon:
        return "latlon", lat[1], lon[1]
    if found := _TWO_ANGLES.fullmatch(text):
        first, second = _degrees(found[1]), _degrees(found[2])
        return ("latlon", first, second) if first and second else None
    return None


def _centre(rings: str, *, is_multiple: bool) -> Location | None:
    corners = re.sub(r"([^\s(),]++)\s++([^\s(),]++)[^(),]*+", r"[\1,\2]", rings)
    nested = corners.replace("(", "[").replace(")", "]")
    try:
        kind = list[list[list[list[float]]]]
        point = centroid(msgspec.json.decode(nested if is_multiple else f"[{nested}]", type=kind))
    except (msgspec.DecodeError, UnicodeError):
        return None
    return ("xy", repr(point[0]), repr(point[1])) if point else None


def plain_degrees(cells: list[str]) -> list[str]:
    """A column such as 49°13′23″N or 18.7 W in decimal degrees. Any other comes back as it is."""
    if not re.search("[°ºNSEW]", "".join(cells)):
        return cells
    return [_degrees(cell.strip()) or cell for cell in cells]


def _degrees(text: str) -> str | None:
    if not (angle := _ONE_ANGLE.fullmatch(text)):
        return None
    parts = (angle[part] or "0" for part in ("degrees", "minutes", "seconds"))
    size = sum(float(part.replace(",", ".")) / 60**n for n, part in enumerate(parts))
    return f"{-size if angle['sign'] or angle['side'] in ('S', 'W') else size:.9f}"
