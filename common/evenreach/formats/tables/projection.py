"""From a named coordinate system to longitude and latitude."""

import re
from typing import TYPE_CHECKING

import numpy as np

from evenreach.errors import InputError
from evenreach.formats.options import flag
from evenreach.formats.source import Source, quote
from evenreach.numbers import Floats
from evenreach.units import Unit

if TYPE_CHECKING:
    from pyproj import CRS

INSTALL_GIS = "needs the extra `gis`. Install it with: pip install 'evenreach[gis]'."
MERCATOR_RADIUS = 6378137.0
# These differ from WGS 84 by a metre or two.
_DEGREES = re.compile(r"CRS84|CRS83|\D(4326|4269|4258|4283|4617|7844)\b", re.I)
_WEB_MERCATOR = re.compile(r"\D(3857|900913|102100)\b")
_CODE = re.compile(r"(?:([A-Za-z]{3,6}) ?[:/][\d.]*?[:/]? ?)?(\d{4,6})$")


def code_in(name: str) -> str:
    """EPSG:27700 of urn:ogc:def:crs:EPSG::27700, and of 27700."""
    found = _CODE.search(name[-100:])
    return f"{(found[1] or 'EPSG').upper()}:{found[2]}" if found else name[-100:]


def is_degrees(crs: str) -> bool:
    return bool(_DEGREES.search(crs))


def is_web_mercator(crs: str) -> bool:
    return bool(_WEB_MERCATOR.search(crs))


def to_degrees(source: Source, crs: str, points: Floats) -> Floats:
    """Rows of x and y as rows of longitude and latitude. NaN stays NaN."""
    if is_degrees(crs):
        degrees = points
    elif is_web_mercator(crs):
        x, y = (points / MERCATOR_RADIUS).T
        degrees = np.degrees(np.column_stack([x, np.arctan(np.sinh(np.clip(y, -20, 20)))]))
    else:
        system = _system(source, crs)
        from pyproj import Transformer

        way = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
        degrees = np.column_stack(way.transform(points[:, 0].tolist(), points[:, 1].tolist()))
    if (wrong := (np.abs(degrees) > (180, 90)).any(axis=1)).any():
        x, y = points[int(wrong.argmax())]
        raise source.error(f"({x:.10g}, {y:.10g}) is no point in {crs}. Correct {flag('crs')}.")
    return degrees


def is_projected(source: Source, crs: str) -> bool:
    return is_web_mercator(crs) or (not is_degrees(crs) and _system(source, crs).is_projected)


def grid_unit(source: Source, crs: str) -> Unit | None:
    """Of a projected system's x and y, if that can be found out and has a name here."""
    try:
        metres = _system(source, crs).axis_info[0].unit_conversion_factor
    except InputError:
        return None
    units: dict[float, Unit] = {1: "m", 1000: "km"}
    return units.get(metres)


def _system(source: Source, crs: str) -> "CRS":
    try:
        from pyproj import CRS
        from pyproj.exceptions import CRSError
    except ImportError:
        raise source.error(f"The coordinate system {quote(crs)} {INSTALL_GIS}") from None
    try:
        # By its code alone: a definition in full can name files for PROJ to open.
        authority, _, code = crs.partition(":")
        system = (
            CRS.from_authority(authority, code) if code.isdigit() and authority.isalpha() else None
        )
    except CRSError:
        system = None
    if system is None or not (system.is_projected or system.is_geographic):
        raise source.error(
            f"{quote(crs)} is not a known system of map coordinates. Give {flag('crs')} a code "
            "such as EPSG:27700."
        )
    return system
