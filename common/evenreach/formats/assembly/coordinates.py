"""Whether x and y are degrees. All files of a problem have to agree on it."""

from collections.abc import Sequence

import numpy as np

from evenreach.distances import Metric
from evenreach.formats.options import flag
from evenreach.formats.readers.content import Places
from evenreach.formats.source import quote
from evenreach.numbers import Floats


def settle(files: Sequence[Places], *, needed: bool) -> None:
    """Turn x and y into lon and lat if that is what they are. Doubt matters only if `needed`."""
    plain = [places for places in files if "x" in places.values]
    if not plain:
        return
    source = plain[0].source
    points = np.concatenate([_array(places, ("x", "y")) for places in plain])
    points = points[~np.isnan(points).any(axis=1)]
    in_range = bool((np.abs(points) <= (180, 90)).all())
    choice = source.options.coordinates
    if choice == "degrees" and not in_range:
        raise source.error("x and y are not degrees: x must lie within ±180 and y within ±90.")
    if choice is None and len(points):
        others = [_array(places, ("lon", "lat")) for places in files if "lat" in places.values]
        if in_range and (others or _look_like_degrees(points)):
            choice = "degrees"
        elif needed and _might_be_degrees(points):
            raise source.error(
                f"x and y could be degrees or a flat grid. Set {flag('coordinates', 'degrees')} "
                "for longitude and latitude, or --coordinates plane. If x is the latitude, call "
                "the columns lat and lon."
            )
    for places in plain if choice == "degrees" else ():
        if not source.options.coordinates:
            advice = f"if they are not, set {flag('coordinates', 'plane')}"
            places.source.note(f"its x and y look like longitude and latitude; {advice}.")
        for old, new in (("x", "lon"), ("y", "lat")):
            places.values[new] = places.values.pop(old)
            if old in places.columns:
                places.columns[new] = places.columns.pop(old)


def metric_of(files: Sequence[Places]) -> Metric:
    kinds = [next((k for k in ("lat", "x") if k in places.values), None) for places in files]
    for places, kind in zip(files, kinds, strict=True):
        if kind is None:
            raise places.source.error(
                "It has no coordinates. Add the columns lat and lon, or x and y, or give a file of "
                "distances too."
            )
        if kind != kinds[0]:
            raise places.source.error(
                f"Of this file and {files[0].source}, one has degrees and the other a flat grid. "
                "Save both with the same coordinate system."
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
