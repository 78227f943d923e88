"""GeoJSON features as a table: their properties, and a position for each."""

import math
import re
from collections.abc import Iterator
from typing import Any

import msgspec
import numpy as np

from evenreach.formats.bytes.json_text import Members, decode, objects, small
from evenreach.formats.bytes.text import composed
from evenreach.formats.source import Source
from evenreach.formats.tables import names
from evenreach.formats.tables.records import Records
from evenreach.formats.tables.table import Row, Table

_MOST_PROPERTIES = 500
_MOST_NUMBERS_IN_SHAPE = 2_000_000
_DEGREES = re.compile(r"CRS84|CRS83|\D(4326|4269|4258|4283|4617|7844)\b", re.I)
_WEB_MERCATOR = re.compile(r"\D(3857|900913|102100)\b")
_MERCATOR_RADIUS = 6378137.0
_AXES = (names.LATITUDE, names.LONGITUDE, names.X, names.Y, names.WKT)


class _Geometry(msgspec.Struct):
    type: str
    coordinates: msgspec.Raw = msgspec.Raw(b"[]")


class _Feature(msgspec.Struct):
    id: msgspec.Raw = msgspec.Raw(b"null")
    geometry: _Geometry | None = None
    properties: Members | None = None


def is_geojson(members: Members) -> bool:
    return "features" in members or "geometry" in members


def read_geojson(source: Source, members: Members) -> Records:
    if "features" in members:
        encoded = objects(source, members["features"], "features", "max_edges")
    else:
        encoded = [msgspec.Raw(msgspec.json.encode(members))]
    crs = str(small(source, members.get("crs")) or "CRS84")
    keys: dict[str, None] = {}
    positions = []
    has_ids = False
    too_many = f"It has more than {_MOST_PROPERTIES} properties. Export fewer."
    for index, raw in enumerate(encoded):
        if bytes(raw).count(b":") > 10 * _MOST_PROPERTIES:
            raise source.error(too_many)
        feature = decode(source, raw, _Feature, f"feature {index + 1}")
        keys.update(dict.fromkeys(feature.properties or ()))
        if len(keys) > _MOST_PROPERTIES:
            raise source.error(too_many)
        has_ids |= bytes(feature.id) != b"null"
        position = _position(source, feature.geometry, f"feature {index + 1}")
        positions.append(
            _unproject(position) if position and _WEB_MERCATOR.search(crs) else position
        )
    source.check(len(encoded) * len(keys), "cells", "max_cells")

    axes: tuple[str, ...] = ()
    if any(positions):
        axes = ("lon", "lat") if _DEGREES.search(crs) or _WEB_MERCATOR.search(crs) else ("x", "y")
        # The geometry is what a map shows, so it wins over properties that repeat it.
        keys = {key: None for key in keys if not names.is_among(key, *_AXES)}
    has_ids &= not any(names.simplify(key) == "id" for key in keys)

    def scan() -> Iterator[Row]:
        for index, (raw, position) in enumerate(zip(encoded, positions, strict=True), 1):
            feature = decode(source, raw, _Feature)
            properties = feature.properties or {}
            cells = [feature.id] * has_ids + [properties.get(key) for key in keys]
            where = list(map(repr, position)) if position else [""] * len(axes)
            yield index, [*(_text(source, cell) for cell in cells), *where]

    return Records(Table(source, scan, "feature"), [*["id"] * has_ids, *keys, *axes], 0)


def _text(source: Source, raw: msgspec.Raw | None) -> str:
    """A number keeps the digits it was written with."""
    written = bytes(raw) if raw else b"null"
    if written.startswith(b'"'):
        return composed(decode(source, written, str).replace("\0", ""))
    return "" if written[:1] in b"n[{" else written.decode().removesuffix(".0")


def _position(source: Source, geometry: _Geometry | None, where: str) -> tuple[float, float] | None:
    if geometry is None or "LineString" in geometry.type:
        return None
    raw, kind = geometry.coordinates, geometry.type
    if bytes(raw).count(b",") > _MOST_NUMBERS_IN_SHAPE:
        raise source.error("Its shape has too many corners. Export its centroid instead.", where)
    if kind in ("Polygon", "MultiPolygon"):
        source.note("each polygon stands at its centroid.")
        nested = b"[%b]" % bytes(raw) if kind == "Polygon" else raw
        point = _centroid(decode(source, nested, list[list[list[list[float]]]], where))
    elif kind == "Point":
        point = decode(source, raw, list[float], where)
    elif kind == "MultiPoint" and len(many := decode(source, raw, list[list[float]], where)) < 2:
        point = many[0] if many else []
    else:
        raise source.error("Its geometry is not one point or an area. Export centroids.", where)
    return (point[0], point[1]) if len(point) > 1 else None


def _centroid(polygons: list[list[list[list[float]]]]) -> list[float]:
    """By the shoelace formula. A polygon's first ring is its outline and the others are holes."""
    area, moment = 0.0, np.zeros(2)
    origin: Any = None
    with np.errstate(all="ignore"):
        for index, ring in (each for polygon in polygons for each in enumerate(polygon)):
            corners = np.array([corner[:2] for corner in ring if len(corner) > 1]).reshape(-1, 2)
            if not len(corners):
                continue
            origin = corners[0] if origin is None else origin
            here = corners - origin
            following = np.roll(here, -1, axis=0)
            cross = here[:, 0] * following[:, 1] - following[:, 0] * here[:, 1]
            cross *= np.sign(cross.sum()) * (-1 if index else 1)
            area += cross.sum()
            moment += cross @ (here + following) / 3
        if origin is None:
            return []
        return list(np.round(origin + (moment / area if area > 0 else 0), 9).tolist())


def _unproject(position: tuple[float, float]) -> tuple[float, float]:
    """Lengths in Web Mercator are stretched by a half in Europe, so they are not used."""
    x, y = (value / _MERCATOR_RADIUS for value in position)
    return math.degrees(x), math.degrees(math.atan(math.sinh(min(max(y, -20), 20))))
