"""What x and y are: degrees, a named system or a flat grid. All files have to agree."""

from collections.abc import Sequence

import numpy as np

from evenreach.distances import Metric
from evenreach.formats.assembly import geography
from evenreach.formats.findings import Answer
from evenreach.formats.options import flag, option_for
from evenreach.formats.readers.content import Places
from evenreach.formats.source import quote
from evenreach.formats.tables import projection
from evenreach.numbers import Floats
from evenreach.units import Unit


def settle(files: Sequence[Places], *, needed: bool) -> None:
    """Turn x and y into lon and lat where that can be, and doubt the places that lie oddly.

    If coordinates are `needed`, places without them are asked about or left out.
    """
    _apply_systems(files)
    _recognise_degrees(files, needed=needed)
    placed = [
        places
        for places in files
        if places.source.part != "nodes" and places.values.keys() & {"lat", "x"}
    ]
    for places in placed:
        # A place at a node of the network needs no position.
        at_nodes = "node" in places.values and any(each.source.part == "nodes" for each in files)
        geography.leave_out_unlocated(places, needed=needed and not at_nodes)
    if len({"lat" in places.values for places in placed}) == 1:
        geography.doubt_positions(placed, needed=needed)


def are_within_degrees(places: Places) -> bool:
    return not (np.abs(_array(places, ("x", "y"))) > (180, 90)).any()


def unit_of_grid(places: Places) -> Unit | None:
    crs = places.crs or places.source.options.crs
    is_true = "x" in places.values and crs and not projection.is_web_mercator(f":{crs}")
    return projection.grid_unit(places.source, projection.code_in(crs)) if crs and is_true else None


def _apply_systems(files: Sequence[Places]) -> None:
    """Files that all name one flat grid stay on it, unless the user asks for degrees."""
    systems = {places.crs for places in files if places.values.keys() & {"lat", "x"}}
    for places in files:
        source, options = places.source, places.source.options
        if "x" not in places.values or options.coordinates == "plane":
            continue
        crs = places.crs or (options.crs and projection.code_in(options.crs))
        if not crs:
            continue
        stays = places.crs and len(systems) == 1 and not (options.crs or options.coordinates)
        if stays and not projection.is_degrees(crs) and source.part != "nodes":
            continue
        points = _array(places, ("x", "y"))
        unknown = (points == 0).all(axis=1)
        # The option is for all files, and one of them may be in degrees already.
        in_range = are_within_degrees(places)
        if places.crs or not (in_range and projection.is_projected(source, crs)):
            points[~unknown] = projection.to_degrees(source, crs, points[~unknown])
        if not in_range:
            source.note(f"its x and y were turned from {crs} into degrees.")
        for axis, values in zip(("x", "y"), points.T.tolist(), strict=True):
            places.values[axis] = [value if value == value else None for value in values]
        _rename(places)


def _rename(places: Places) -> None:
    for old, new in (("x", "lon"), ("y", "lat")):
        places.values[new] = places.values.pop(old)
        if old in places.columns:
            places.columns[new] = places.columns.pop(old)
        for column in places.source.found.columns:
            column.role = new if column.role == old else column.role


def _recognise_degrees(files: Sequence[Places], *, needed: bool) -> None:
    plain = [places for places in files if "x" in places.values]
    if not plain:
        return
    source = plain[0].source
    points = np.concatenate([_array(places, ("x", "y")) for places in plain])
    points = points[~np.isnan(points).any(axis=1)]
    located = points[points.any(axis=1)]
    in_range = bool((np.abs(points) <= (180, 90)).all())
    choice = source.options.coordinates
    if choice == "degrees" and not in_range:
        raise source.error("x and y are not degrees: x must lie within ±180 and y within ±90.")
    if choice is None and len(points):
        others = [_array(places, ("lon", "lat")) for places in files if "lat" in places.values]
        if in_range and (
            others
            or _look_like_degrees(points)
            or (len(located) > 2 and _look_like_degrees(located))
        ):
            choice = "degrees"
        elif needed and _might_be_degrees(points):
            raise source.question(
                "x and y could be degrees or a flat grid. If x is the latitude, call the columns "
                "lat and lon.",
                *[Answer("they are longitude and latitude", {"coordinates": "degrees"})] * in_range,
                Answer("they are a flat grid", {"coordinates": "plane"}),
            )
    for places in plain if choice == "degrees" else ():
        if not source.options.coordinates:
            advice = f"if they are not, set {flag('coordinates', 'plane')}"
            places.source.note(f"its x and y look like longitude and latitude; {advice}.")
        _rename(places)


def metric_of(files: Sequence[Places]) -> Metric:
    kinds = [next((k for k in ("lat", "x") if k in places.values), None) for places in files]
    for places, kind in zip(files, kinds, strict=True):
        if kind is None:
            raise places.source.error(
                "It has no coordinates. Add the columns lat and lon, or x and y, or name them with "
                f"{flag(option_for(places.source.part, 'columns'))}; or give a file of distances "
                "too."
            )
        if kind != kinds[0]:
            raise places.source.error(
                f"Of this file and {files[0].source}, one has degrees and the other a flat grid. "
                f"Name the grid's system with {flag('crs')}, or save both with the same one."
            )
    return Metric("haversine" if kinds[0] == "lat" else "euclidean")


def points_of(places: Places, metric: Metric) -> Floats:
    coordinates = _array(places, metric.coordinate_names)
    if (missing := np.isnan(coordinates).any(axis=1)).any():
        position = int(missing.argmax())
        raise places.source.error(
            f"{quote(places.labels()[position])} has no coordinates. Add them, or remove it.",
            places.where(position),
        )
    return metric.points(coordinates)


def _array(places: Places, axes: tuple[str, str]) -> Floats:
    return np.array([places.values[axis] for axis in axes], dtype=np.float64).T


def _has_decimals(points: Floats, count: int) -> bool:
    scaled = points * 10 ** (count - 1)
    return bool((np.abs(scaled - np.rint(scaled)) > 1e-6).mean() > 0.5)


def _look_like_degrees(points: Floats) -> bool:
    """A region's places lie close together and far from 0, 0. A made-up grid starts near it."""
    compact = np.ptp(points, axis=0).max() < 0.4 * np.abs(points.mean(axis=0)).max()
    return bool(compact) and _has_decimals(points, 3)


def _might_be_degrees(points: Floats) -> bool:
    size = np.abs(points).max(axis=0)
    if size.max() > 180 or size.min() > 90:
        return False
    compact = np.ptp(points, axis=0).max() < 0.4 * np.abs(points.mean(axis=0)).max()
    return _has_decimals(points, 1 if compact else 2)
