"""Finds where places join a map: at the nearest point of a road that they may join."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from evenreach.distances import EARTH_RADIUS_KM, Metric
from evenreach.numbers import Floats, Ints
from evenreach.roads.geometry import least_of_each, metres_between, nearest_on_segments, spans
from evenreach.roads.road_map import STEPS_PER_DEGREE, RoadMap

_GLOBE = Metric("haversine")
_RADIUS_METRES = 1000 * EARTH_RADIUS_KM
_PLACES_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class Snaps:
    """For each place: its stretch, the share of that stretch before it, and the way to there."""

    stretches: Ints
    shares: Floats
    metres: Floats


def snap(roads: RoadMap, positions: Floats) -> Snaps:
    index = _Index(roads)
    batches = np.array_split(positions, 1 + len(positions) // _PLACES_AT_ONCE)
    found = [_nearest(roads, batch, *index.candidates(batch)) for batch in batches]
    return Snaps(*map(np.concatenate, zip(*found, strict=True)))


class _Index:
    """No point of a stretch is farther from its first point than the stretch is long.

    So trees of first points find every stretch that could be the nearest. Each holds stretches of
    about one length, or a single long road would widen every search.
    """

    def __init__(self, roads: RoadMap) -> None:
        joinable = np.flatnonzero(roads.joinable)
        magnitudes = np.ceil(np.log2(np.maximum(roads.metres[joinable], 64)))
        self._groups: list[tuple[KDTree, Ints, float]] = []
        for magnitude in np.unique(magnitudes):
            members = joinable[magnitudes == magnitude]
            anchors = _GLOBE.points(roads.points[roads.firsts[members]] / STEPS_PER_DEGREE)
            tree = KDTree(anchors, balanced_tree=False)
            self._groups.append((tree, members, 2.0**magnitude / _RADIUS_METRES))

    def candidates(self, positions: Floats) -> tuple[Ints, Ints]:
        """Pairs of a position's number and a stretch, in that order."""
        points = _GLOBE.points(positions)
        nearest = np.min([tree.query(points)[0] for tree, _, _ in self._groups], axis=0)
        places, stretches = [], []
        for tree, members, longest in self._groups:
            near = tree.query_ball_point(points, nearest + longest)
            places.append(np.repeat(np.arange(len(points)), [len(each) for each in near]))
            stretches.append(members[np.concatenate(near).astype(np.int64)])
        pairs = np.concatenate(stretches), np.concatenate(places)
        order = np.lexsort(pairs)
        return pairs[1][order], pairs[0][order]


def _nearest(
    roads: RoadMap, positions: Floats, places: Ints, stretches: Ints
) -> tuple[Ints, Floats, Floats]:
    firsts = roads.firsts[stretches]
    segments, pairs = spans(firsts, roads.lasts[stretches] - firsts)
    parts, away = nearest_on_segments(positions[places[pairs]], *_ends(roads, segments))
    best = least_of_each(away, places[pairs])
    stretches, segments, parts = stretches[pairs[best]], segments[best], parts[best]

    firsts = roads.firsts[stretches]
    along, owners = spans(firsts, roads.lasts[stretches] - firsts)
    lengths = metres_between(*_ends(roads, along))
    passed = np.clip(segments[owners] + parts[owners] - along, 0, 1)
    shares = np.bincount(owners, lengths * passed) / np.maximum(np.bincount(owners, lengths), 1e-9)

    starts, ends = _ends(roads, segments)
    spots = starts + (ends - starts) * parts[:, np.newaxis]
    return stretches, shares, metres_between(positions, spots)


def _ends(roads: RoadMap, segments: Ints) -> tuple[Floats, Floats]:
    return roads.points[segments] / STEPS_PER_DEGREE, roads.points[segments + 1] / STEPS_PER_DEGREE
