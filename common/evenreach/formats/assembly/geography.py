"""Doubts about where places lie. One misplaced point is enough to decide a worst case."""

import math
from collections.abc import Sequence

import numpy as np

from evenreach.distances import Metric
from evenreach.errors import name_some
from evenreach.formats.findings import Answer
from evenreach.formats.options import flag
from evenreach.formats.readers.content import Places
from evenreach.formats.source import Source, counted
from evenreach.formats.tables.projection import MERCATOR_RADIUS
from evenreach.numbers import Flags, Floats

_GLOBE = Metric("haversine")
# A few places are far from the rest if they are this many times as far from its middle, and on the
# globe also farther than a region is wide.
_FAR_TIMES = 6
_FAR_KM = 100
_FAR_SNAP_METRES = 1000
_LEAVE_OUT = Answer("they can be left out", {"drop_unlocated": "true"})


def positions(places: Places) -> Floats:
    """Rows of lat and lon, or of x and y, with NaN where one is missing."""
    axes = ("lat", "lon") if "lat" in places.values else ("x", "y")
    return np.array([places.values[axis] for axis in axes], dtype=np.float64).T


def leave_out_unlocated(places: Places, *, needed: bool) -> None:
    """Places without coordinates, or at (0, 0), which geocoders write where they found nothing."""
    source, points = places.source, positions(places)
    missing, at_zero = np.isnan(points).any(axis=1), (points == 0).all(axis=1)
    if not _is_origin_foreign(points[~missing & ~at_zero], "lat" in places.values):
        at_zero[:] = False
    lost = missing | at_zero
    if needed and source.options.drop_unlocated and lost.any() and not lost.all():
        count = counted(int(lost.sum()), "place")
        source.note(f"left out {count} without coordinates or at (0, 0): {_named(places, lost)}.")
        places.keep(np.flatnonzero(~lost).tolist())
    elif needed and missing.any():
        first, others = int(missing.argmax()), int(missing.sum()) - 1
        raise source.question(
            f"{name_some([places.labels()[first]])} has no coordinates"
            + (f", nor have {others:,} more" if others else "")
            + f": {counted(others + 1, 'place')} of {places.count:,} in all.",
            *[_LEAVE_OUT] * (not lost.all()),
            where=places.where(first),
        )
    elif at_zero.any():
        way_out = f", or leave them out with {flag('drop_unlocated', 'true')}" * needed
        source.warn(
            "unlocated",
            f"It has {counted(int(at_zero.sum()), 'place')} at (0, 0), which usually stands for an "
            f"unknown position: {_named(places, at_zero)}. Correct the coordinates{way_out}.",
            _ids(places, at_zero),
        )


def _is_origin_foreign(others: Floats, in_degrees: bool) -> bool:
    """Made-up examples and flat grids do start at (0, 0)."""
    if not len(others):
        return False
    nearest = np.abs(others).max(axis=1).min()
    return bool(
        nearest > 3
        if in_degrees
        else nearest > max(3 * np.ptp(others, axis=0).max(), 20) and len(others) > 2
    )


def doubt_positions(files: Sequence[Places], *, needed: bool) -> None:
    """For files whose coordinates are all degrees, or all flat."""
    in_degrees = "lat" in files[0].values
    points = [positions(places) for places in files]
    for each in points:
        each[(each == 0).all(axis=1)] = np.nan
    known = [each[~np.isnan(each).any(axis=1)] for each in points]
    if not all(map(len, known)):
        return
    if needed and not in_degrees:
        _doubt_web_mercator(files[0], np.concatenate(known))
    if len(files) == 2 and _lie_apart(files, known, in_degrees):
        return
    middle = np.median(np.concatenate(known), axis=0)
    reach = _usual_reach(_away(np.concatenate(known), middle, in_degrees), in_degrees)
    for places, each in zip(files, points, strict=True):
        away = _away(each, middle, in_degrees)
        if (far := away > _FAR_TIMES * reach).any():
            swapped = in_degrees and (_away(each[far, ::-1], middle, True) < 2 * reach).all()
            advice = (
                "Latitude and longitude look swapped there" if swapped else "Check the coordinates"
            )
            places.source.warn(
                "far_place",
                f"It has {counted(int(far.sum()), 'place')} far from all the others, by up to "
                f"{away[far].max():,.0f}{' km' * in_degrees}: {_named(places, far)}. {advice}.",
                _ids(places, far),
            )


def _away(points: Floats, middle: Floats, in_degrees: bool) -> Floats:
    metric = _GLOBE if in_degrees else Metric("euclidean")
    return metric.between(metric.points(middle[None]), metric.points(points)).ravel()


def _usual_reach(away: Floats, in_degrees: bool) -> float:
    """How far from the middle the places go before a wide gap. Infinity if there is none."""
    ordered = np.sort(away)
    first = max(2 if in_degrees else 4, math.ceil(0.75 * len(ordered)) - 1)
    inner = np.maximum(ordered[first:-1], _FAR_KM / _FAR_TIMES * in_degrees)
    gaps = np.flatnonzero((ordered[first + 1 :] > _FAR_TIMES * inner) & (inner > 0))
    return float(inner[gaps[0]]) if len(gaps) else math.inf


def _lie_apart(files: Sequence[Places], points: list[Floats], in_degrees: bool) -> bool:
    """Warn if one file's places are nowhere near the other's."""
    middles = [np.median(each, axis=0) for each in points]
    width = sum(np.median(_away(*each, in_degrees)) for each in zip(points, middles, strict=True))
    apart, if_swapped = _away(np.array([middles[0], middles[0][::-1]]), middles[1], in_degrees)
    far = apart > max(_FAR_TIMES * width, _FAR_KM * in_degrees) and (
        in_degrees or min(map(len, points)) > 2
    )
    swapped = apart > 3 * width and if_swapped < apart / 5 and apart > 20 * in_degrees
    if not (far or (swapped and (in_degrees or width > 0))):
        return False
    places, axes = files[0], "Latitude and longitude" if in_degrees else "x and y"
    cause = f"{axes} look swapped in one of the two" if swapped else "Check both files' coordinates"
    every = np.ones(places.count, dtype=bool)
    places.source.warn(
        "swapped_coordinates" if swapped else "far_apart",
        f"Its places ({_named(places, every)}) lie about {apart:,.0f}{' km' * in_degrees} from "
        f"those of {files[1].source}. {cause}.",
        _ids(places, every),
    )
    return True


def _doubt_web_mercator(places: Places, points: Floats) -> None:
    source = places.source
    if source.options.coordinates or source.options.crs or places.crs:
        return
    x, y = np.median(points, axis=0)
    edge = math.pi * MERCATOR_RADIUS
    if abs(x) > edge or not 1.4e6 < abs(y) < 1.2e7 or np.ptp(points[:, 1]) > abs(y):
        return
    stretch = math.cosh(y / MERCATOR_RADIUS) - 1
    doubt = (
        f"x and y could be Web Mercator, whose lengths would be {stretch:.0%} too long here. If "
        f"so, set {flag('crs', 'EPSG:3857')}. Otherwise name their own system with --crs, or set "
        "--coordinates plane."
    )
    # UTM has just such numbers, and is true to scale.
    if 160_000 < x < 840_000 and 0 < y < 1e7:
        source.note(doubt)
    else:
        source.warn("web_mercator", doubt)


def doubt_snaps(source: Source, *sides: Places) -> None:
    """A router measures from the nearest road, however far that is from the place asked for."""
    for places, word in zip(sides, ("site", "user"), strict=True):
        snaps = np.array(places.values.get("snap", [0]))
        if (far := snaps > _FAR_SNAP_METRES).any():
            source.warn(
                "far_snap",
                f"The router moved {counted(int(far.sum()), word)} by more than a kilometre to "
                f"reach a road, by up to {snaps.max() / 1000:,.0f} km: {_named(places, far)}. That "
                "way is not in the distances. Check the coordinates, and that its map covers them.",
                _ids(places, far),
            )


def _named(places: Places, chosen: Flags) -> str:
    rows = np.flatnonzero(chosen).tolist()
    return name_some([places.called(row) for row in rows[:5]] + [""] * (len(rows) - 5), 5)


def _ids(places: Places, chosen: Flags) -> list[str]:
    labels = places.labels()
    return [labels[row] for row in np.flatnonzero(chosen)[:100]]
