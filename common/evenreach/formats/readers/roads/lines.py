"""Roads as the lines of a GIS layer. They join where they share a point."""

import numpy as np

from evenreach.distances import Metric
from evenreach.formats.readers.roads.line_attributes import LineAttributes
from evenreach.formats.readers.roads.maps import MapContent
from evenreach.formats.readers.roads.stretches import KM_AS_SECONDS, Ways, build_map
from evenreach.formats.readers.roads.tags import Vehicle
from evenreach.formats.source import counted
from evenreach.formats.tables.features import Features
from evenreach.numbers import Ints
from evenreach.roads.geometry import METRES_PER_DEGREE
from evenreach.roads.graph import Graph
from evenreach.roads.road_map import OSM_CREDIT, STEPS_PER_DEGREE, Points

_GAP_METRES = 1.0


def read_road_lines(features: Features, vehicle: Vehicle) -> MapContent:
    """Trips are times if the attributes give classes, speeds or times, and otherwise km."""
    source, lines = features.source, features.lines()
    source.check(len(lines.points), "points on roads", "max_road_points")
    attributes = LineAttributes(features.records, vehicle)
    timed = attributes.are_timed
    if not timed and (source.options.siren_factor or vehicle.own_rows):
        raise source.error(
            "Its lines have no class, speed or time for these speeds to change. Add an attribute "
            "highway, speed_kmh or minutes, or give one speed for all with --speed (field speed)."
        )
    drives = attributes.drives()
    numbers = {drive: number for number, drive in enumerate(filter(None, dict.fromkeys(drives)))}
    kinds = np.array([numbers[drive] if drive else -1 for drive in drives])[lines.features]
    if closed := int(np.count_nonzero(kinds < 0)):
        source.note(f"left out {counted(closed, 'line')} that a car cannot use.")

    sizes, usable = np.diff(lines.starts), kinds >= 0
    degrees = lines.points[np.repeat(usable, sizes), ::-1]
    points = np.rint(np.ascontiguousarray(degrees) * STEPS_PER_DEGREE).astype(np.int32)
    built = None
    if usable.any():
        sizes = sizes[usable]
        nodes = _number_points(points, sizes)
        ways = Ways(points, nodes, sizes, kinds[usable], list(numbers), lines.features[usable])
        built = build_map(
            ways,
            vehicle.speeds["off_road"] if timed else KM_AS_SECONDS,
            unit="seconds" if timed else "km",
            credit=OSM_CREDIT if attributes.are_from_osm else None,
        )
    if built is None:
        raise source.error("None of its lines is a road that a car can use. Check their classes.")
    return MapContent("road lines", *built)


def _number_points(points: Points, sizes: Ints) -> Ints:
    """Equal points get the same number, and so do a line's end and a point it just misses."""
    # SciPy takes longer to import than most commands take to run.
    from scipy.spatial import KDTree

    _, first, numbers = np.unique(points.view(np.int64).ravel(), True, True)
    stops = np.cumsum(sizes)
    ends = np.concatenate([stops - sizes, stops - 1])
    ends = ends[np.bincount(numbers)[numbers[ends]] == 1]
    spots = Metric("haversine").points(points[first] / STEPS_PER_DEGREE)
    gap = np.radians(_GAP_METRES / METRES_PER_DEGREE)
    lengths, near = KDTree(spots).query(spots[numbers[ends]], [2, 3], distance_upper_bound=gap)
    loose, rank = np.nonzero(np.isfinite(lengths))
    pairs = numbers[ends[loose]], near[loose, rank]
    tails, heads = np.concatenate(pairs), np.concatenate(pairs[::-1])
    return Graph.of(len(spots), tails, heads, np.ones(len(tails))).parts()[numbers].astype(np.int64)
