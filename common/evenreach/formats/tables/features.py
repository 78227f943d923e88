"""GeoJSON features as a table: their properties, and a position or lines for each."""

from collections.abc import Iterator
from dataclasses import dataclass

import msgspec
import numpy as np

from evenreach.formats.bytes import foreign
from evenreach.formats.bytes.json_text import Members, decode, objects, small
from evenreach.formats.bytes.text import composed
from evenreach.formats.options import flag
from evenreach.formats.source import Source
from evenreach.formats.tables import names
from evenreach.formats.tables.projection import code_in, is_degrees, is_web_mercator, to_degrees
from evenreach.formats.tables.records import Records
from evenreach.formats.tables.shapes import centroid
from evenreach.formats.tables.table import Row, Table
from evenreach.numbers import Floats, Ints

_MOST_PROPERTIES = 500
_MOST_NUMBERS_IN_SHAPE = 2_000_000
_AXES = (names.LATITUDE, names.LONGITUDE, names.X, names.Y, names.WKT)


class _Geometry(msgspec.Struct):
    type: str
    coordinates: msgspec.Raw = msgspec.Raw(b"[]")
    geometries: msgspec.Raw = msgspec.Raw(b"[]")


class _Corner(msgspec.Struct, array_like=True, gc=False):
    x: float
    y: float


class _Feature(msgspec.Struct):
    id: msgspec.Raw = msgspec.Raw(b"null")
    geometry: _Geometry | None = None
    properties: Members | None = None


@dataclass(frozen=True, eq=False)
class Lines:
    """Line i is `points[starts[i]:starts[i + 1]]`, as longitude and latitude.

    It belongs to the feature at position `features[i]`, which may have several.
    """

    points: Floats
    starts: Ints
    features: Ints


@dataclass(frozen=True, eq=False)
class Features:
    """Row n of `records` is feature n. `crs` is the system that the file names, if it names one.

    `from_gis` says that it was no GeoJSON to begin with.
    """

    records: Records
    crs: str | None
    has_lines: bool
    from_gis: bool
    encoded: list[msgspec.Raw]

    @property
    def source(self) -> Source:
        return self.records.source

    def lines(self) -> Lines:
        source = self.source
        parts: list[Floats] = []
        owners = []
        for index, raw in enumerate(self.encoded):
            where = f"feature {index + 1}"
            shape = decode(source, raw, _Feature, where).geometry
            if shape is None or "LineString" not in shape.type:
                continue
            _check_corners(source, shape, where)
            nested = (
                b"[%b]" % bytes(shape.coordinates)
                if shape.type == "LineString"
                else shape.coordinates
            )
            for line in decode(source, nested, list[list[_Corner]], where):
                if len(line) > 1:
                    parts.append(np.array([(corner.x, corner.y) for corner in line]))
                    owners.append(index)
        if not parts:
            raise source.error("It has no lines. Export the roads as lines.")
        points = np.concatenate(parts)
        crs = self.crs or ("CRS84" if (np.abs(points) <= (180, 90)).all() else source.options.crs)
        if crs is None:
            raise source.error(
                f"It does not name its coordinate system. Give it with {flag('crs')}, such as "
                "EPSG:27700."
            )
        starts = np.cumsum([0, *map(len, parts)], dtype=np.int64)
        return Lines(
            to_degrees(source, code_in(crs), points), starts, np.array(owners, dtype=np.int64)
        )


def is_geojson(members: Members) -> bool:
    return "features" in members or "geometry" in members


def read_features(
    source: Source, members: Members, usual_crs: str | None = "CRS84", *, from_gis: bool = False
) -> Features:
    if "features" in members and _is_esri(members["features"]):
        raise foreign.unknown_json(source, bytes(memoryview(members["features"])[:20_000]))
    if "features" in members:
        encoded = objects(source, members["features"], "features", "max_edges")
    else:
        encoded = [msgspec.Raw(msgspec.json.encode(members))]
    # Many files in a national grid leave their system unsaid, and so claim to be in degrees.
    crs = _stated_crs(source, members) or (
        None if source.options.crs and not from_gis else usual_crs
    )
    keys: dict[str, None] = {}
    positions = []
    has_ids, lines = False, 0
    too_many = f"It has more than {_MOST_PROPERTIES} properties. Export fewer."
    for index, raw in enumerate(encoded):
        if bytes(raw).count(b":") > 10 * _MOST_PROPERTIES:
            raise source.error(too_many)
        feature = decode(source, raw, _Feature, f"feature {index + 1}")
        keys.update(dict.fromkeys(feature.properties or ()))
        if len(keys) > _MOST_PROPERTIES:
            raise source.error(too_many)
        has_ids |= bytes(feature.id) != b"null"
        lines += feature.geometry is not None and "LineString" in feature.geometry.type
        positions.append(_position(source, feature.geometry, f"feature {index + 1}"))
    source.check(len(encoded) * len(keys), "cells", "max_cells")

    is_flat = any(abs(x) > 180 or abs(y) > 90 for x, y in filter(None, positions))
    if is_flat and source.options.coordinates == "plane" and "crs" not in members:
        crs = None
    axes: tuple[str, ...] = ()
    if any(positions):
        axes = ("lon", "lat") if crs and (is_degrees(crs) or is_web_mercator(crs)) else ("x", "y")
        if crs and is_web_mercator(crs):
            # Its lengths are stretched by a half in Europe, so they are not used.
            points = to_degrees(source, crs, np.array([each or (0, 0) for each in positions]))
            moved = zip(positions, points.tolist(), strict=True)
            positions = [old and (x, y) for old, (x, y) in moved]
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

    records = Records(Table(source, scan, "feature"), [*["id"] * has_ids, *keys, *axes], 0)
    return Features(records, crs, lines > sum(map(bool, positions)), from_gis, encoded)


def _is_esri(features: msgspec.Raw) -> bool:
    start = bytes(memoryview(features)[:20_000])
    return b'"attributes"' in start and b'"type"' not in start and b'"properties"' not in start


def _stated_crs(source: Source, members: Members) -> str | None:
    stated = small(source, members.get("crs"))
    details = stated.get("properties") if isinstance(stated, dict) else None
    if isinstance(details, dict):
        stated = details.get("name") or details.get("code") or stated
    return code_in(str(stated)) if stated else None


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
    _check_corners(source, geometry, where)
    if kind == "GeometryCollection":
        # KML gives an area its label's point beside its outline.
        parts = decode(source, geometry.geometries, list[_Geometry], where)
        simple = [part for part in parts if part.type in ("Point", "Polygon", "MultiPolygon")]
        points = [part for part in simple if part.type == "Point"]
        if len(points or simple) == 1:
            return _position(source, (points or simple)[0], where)
    if kind in ("Polygon", "MultiPolygon"):
        source.note("each polygon stands at its centroid.")
        nested = b"[%b]" % bytes(raw) if kind == "Polygon" else raw
        point = centroid(decode(source, nested, list[list[list[list[float]]]], where))
    elif kind == "Point":
        point = decode(source, raw, list[float], where)
    elif kind == "MultiPoint" and len(many := decode(source, raw, list[list[float]], where)) < 2:
        point = many[0] if many else []
    else:
        raise source.error("Its geometry is not one point or an area. Export centroids.", where)
    return (point[0], point[1]) if len(point) > 1 else None


def _check_corners(source: Source, geometry: _Geometry, where: str) -> None:
    numbers = bytes(geometry.coordinates).count(b",") + bytes(geometry.geometries).count(b",")
    if numbers > _MOST_NUMBERS_IN_SHAPE:
        raise source.error("Its shape has too many corners. Simplify it, or export a point.", where)
