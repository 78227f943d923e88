"""An OpenStreetMap extract: its roads, its settlements and its stations."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import osmium

from evenreach.events import Stage
from evenreach.formats.readers.roads.maps import MapContent, osmium_format
from evenreach.formats.readers.roads.osm_places import Landmarks
from evenreach.formats.readers.roads.osm_ways import read_ways
from evenreach.formats.readers.roads.stretches import Ways, build_map
from evenreach.formats.readers.roads.tags import FERRIES, Vehicle
from evenreach.formats.source import Source, quote
from evenreach.roads.road_map import OSM_CREDIT

_AGAIN = "Download or export it again."
# What osmium's C++ exceptions turn into.
_DAMAGE = (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError)


def read_extract(source: Source, content: bytes, vehicle: Vehicle) -> MapContent:
    extract = _Extract(content)
    landmarks = Landmarks(source)
    try:
        bounds = _bounds(source, extract.header())
        source.on_stage(Stage("reading the map's places"))
        barriers = _read_nodes(extract, landmarks, vehicle)
        source.on_stage(Stage("reading the map's roads"))
        ways = _read_roads(source, extract, vehicle)
        if source.options.stations:
            _read_buildings(extract, landmarks)
    except _DAMAGE as error:
        raise source.error(
            f"The extract is cut short or damaged ({quote(str(error), 100)}). {_AGAIN}"
        ) from None
    extract.locations.clear()

    source.on_stage(Stage("joining the roads"))
    if ways.missing:
        source.note(f"it lacks {ways.missing:,} of its roads' points, and the roads end there.")
    built = build_map(
        ways,
        vehicle.speeds["off_road"],
        barriers=np.array(barriers, dtype=np.int64),
        bounds=bounds,
        credit=OSM_CREDIT,
    )
    if built is None:
        raise source.error(
            "The extract has no road that a car can use. It may be cut short, or filtered to other "
            f"things. {_AGAIN}"
        )
    return MapContent("a map extract", *built, landmarks.settlements(), landmarks.stations())


class _Extract:
    """Each kind of object is read in a pass of its own, so their order in the file is free."""

    def __init__(self, content: bytes) -> None:
        self._file = osmium.io.FileBuffer(content, osmium_format(content) or "pbf")
        self._content = content  # The buffer does not keep it alive.
        # Left to itself, osmium starts a thread for each of the machine's cores.
        self._pool = osmium.io.ThreadPool(1)
        self.locations = osmium.index.create_map("flex_mem")
        self.locate = osmium.NodeLocationsForWays(self.locations)
        self.locate.ignore_errors()

    def header(self) -> osmium.io.Header:
        return osmium.FileProcessor(self._file, thread_pool=self._pool).header

    def scan(self, kind: osmium.osm.osm_entity_bits, *steps: Any) -> Iterator[Any]:
        """The objects that pass all the steps. Each is valid only until the next comes."""
        objects = osmium.FileProcessor(self._file, kind, self._pool)
        for step in steps:
            objects.with_filter(step)
        return iter(objects)


def _bounds(source: Source, header: osmium.io.Header) -> tuple[float, ...] | None:
    if header.has_multiple_object_versions:
        raise source.error("It holds the map's history. Use an extract of today's map.")
    box = header.box()
    if not box.valid() or box.size() in (0, 360 * 180):
        return None
    return box.bottom_left.lat, box.bottom_left.lon, box.top_right.lat, box.top_right.lon


def _read_nodes(extract: _Extract, landmarks: Landmarks, vehicle: Vehicle) -> list[int]:
    """Indexes every node's location, and returns the nodes that block the way."""
    barriers = []
    telling = osmium.filter.KeyFilter("barrier", "place", "amenity", "emergency")
    for node in extract.scan(osmium.osm.NODE, extract.locate, telling):
        if "barrier" in node.tags and vehicle.is_stopped_by(dict(node.tags)):
            barriers.append(node.id)
        landmarks.add_node(node)
    return barriers


def _read_roads(source: Source, extract: _Extract, vehicle: Vehicle) -> Ways:
    classes = [("highway", name) for name, speed in vehicle.speeds.items() if speed]
    roads = osmium.filter.TagFilter(*classes, *(("route", name) for name in FERRIES))

    def read(*steps: Any) -> Ways:
        found = extract.scan(osmium.osm.WAY, roads, *steps)
        return read_ways(source, found, vehicle, partial(_newly_drawn, extract))

    ways = read(extract.locate)
    if 2 * ways.missing > len(ways.nodes):
        # Overpass's `out geom` writes the points into the ways, and leaves most nodes out.
        return min(ways, read(), key=lambda each: each.missing)
    return ways


def _newly_drawn(extract: _Extract) -> dict[int, tuple[int, int]]:
    nodes = (node for node in extract.scan(osmium.osm.NODE) if node.id < 0)
    return {node.id: (node.location.y, node.location.x) for node in nodes if node.location.valid()}


def _read_buildings(extract: _Extract, landmarks: Landmarks) -> None:
    """Most stations are mapped as an outline, and a few as a relation of several."""
    stations = osmium.filter.TagFilter(*landmarks.station_tags)
    for way in extract.scan(osmium.osm.WAY, stations, extract.locate):
        landmarks.add_station(f"w{way.id}", dict(way.tags), way.nodes)
    by_outline = {}
    for relation in extract.scan(osmium.osm.RELATION, stations):
        outlines = [part.ref for part in relation.members if part.type == "w" and part.ref > 0]
        if outlines:
            by_outline[outlines[0]] = f"r{relation.id}", dict(relation.tags)
    if by_outline:
        for way in extract.scan(osmium.osm.WAY, osmium.filter.IdFilter(by_outline), extract.locate):
            landmarks.add_station(*by_outline[way.id], way.nodes)
