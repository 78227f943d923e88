"""Cuts ways into the stretches between their junctions, which make a RoadMap."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from evenreach.formats.readers.roads.tags import Drive
from evenreach.numbers import Flags, Floats, Ints
from evenreach.roads.drawing import draw
from evenreach.roads.geometry import METRES_PER_DEGREE, metres_between
from evenreach.roads.graph import Graph
from evenreach.roads.road_map import STEPS_PER_DEGREE, Points, RoadMap

#: In place of a point that the file does not hold.
MISSING = np.iinfo(np.int32).max
#: At this speed a stretch takes as many seconds as it has kilometres.
KM_AS_SECONDS = 3600.0

# Roads apart from the rest are a large island's, and not a flaw of the map, from this size on.
_OWN_NETWORK_JUNCTIONS = 1000
_MARGIN_METRES = 5000
_POINTS_AT_ONCE = 1 << 18


@dataclass(frozen=True, eq=False)
class Ways:
    """Lines, one after the other: `sizes` counts the points of each.

    They meet where points have the same number in `nodes`. Way i is driven as `drives[kinds[i]]`.
    Ways with the same number in `wholes` share the seconds of their drive.
    """

    points: Points
    nodes: Ints
    sizes: Ints
    kinds: Ints
    drives: list[Drive]
    wholes: Ints | None = None

    @property
    def missing(self) -> int:
        return int(np.count_nonzero(self.points[:, 0] == MISSING))


def build_map(
    ways: Ways,
    off_road_speed: float,
    *,
    unit: Literal["seconds", "km"] = "seconds",
    barriers: Ints | None = None,
    bounds: tuple[float, ...] | None = None,
    credit: str | None = None,
) -> tuple[RoadMap, float] | None:
    """The map, and the share of its length that is cut off from the rest. None without a road."""
    stops = np.cumsum(ways.sizes)
    located = ways.points[:, 0] != MISSING
    leads_on = located & np.roll(located, -1)
    leads_on[stops - 1] = False
    if not leads_on.any():
        return None
    blocked = np.isin(ways.nodes, [] if barriers is None else barriers, kind="sort")
    arrived_at = np.roll(leads_on, 1)
    is_junction = _is_shared(ways.nodes) | blocked | (leads_on != arrived_at)
    firsts, lasts = np.flatnonzero(is_junction & leads_on), np.flatnonzero(is_junction & arrived_at)
    tails, heads = _number_junctions(ways.nodes, np.concatenate([firsts, lasts]), blocked)

    metres = np.add.reduceat(_segment_metres(ways.points, leads_on), firsts)
    way = np.searchsorted(stops, firsts, side="right")
    *speeds, seconds, joinable, drawn_as = np.array(ways.drives)[ways.kinds[way]].T
    whole = way if ways.wholes is None else ways.wholes[way]
    timetabled = seconds * metres / np.maximum(np.bincount(whole, metres)[whole], 1e-9)
    forward, backward = (_costs(metres, speed, timetabled) for speed in speeds)

    connected = _connected(tails, heads, forward, backward, metres * (joinable + 1e-6))
    choices = (connected & (joinable > 0), connected, np.ones_like(connected))
    road_map = RoadMap(
        points=ways.points,
        firsts=firsts.astype(np.int32),
        lasts=lasts.astype(np.int32),
        metres=metres.astype(np.float32),
        tails=tails.astype(np.int32),
        heads=heads.astype(np.int32),
        forward=forward.astype(np.float32),
        backward=backward.astype(np.float32),
        joinable=next(choice for choice in choices if choice.any()),
        off_road=3.6 / off_road_speed,
        unit=unit,
        bounds=bounds or _bounds(ways.points[located]),
        drawing=draw(ways.points, firsts, lasts, drawn_as.astype(np.int64)),
        credit=credit,
    )
    return road_map, float(metres[~connected].sum() / max(metres.sum(), 1e-9))


def _is_shared(nodes: Ints) -> Flags:
    order = np.argsort(nodes)
    repeats = np.flatnonzero(np.diff(nodes[order]) == 0)
    shared = np.zeros(len(nodes), dtype=np.bool_)
    shared[order[repeats]] = shared[order[repeats + 1]] = True
    return shared


def _number_junctions(nodes: Ints, ends: Ints, blocked: Flags) -> list[Ints]:
    """At a barrier, each stretch ends in a junction of its own."""
    distinct, numbers = np.unique(nodes[ends], return_inverse=True)
    dead_ends = np.flatnonzero(blocked[ends])
    numbers[dead_ends] = len(distinct) + np.arange(len(dead_ends))
    return np.split(numbers, 2)


def _segment_metres(points: Points, leads_on: Flags) -> Floats:
    metres = np.zeros(len(points))
    for start in range(0, len(points) - 1, _POINTS_AT_ONCE):
        some = points[start : start + _POINTS_AT_ONCE + 1] / STEPS_PER_DEGREE
        metres[start : start + len(some) - 1] = metres_between(some[:-1], some[1:])
    metres[~leads_on] = 0
    return metres


def _costs(metres: Floats, speeds: Floats, timetabled: Floats) -> Floats:
    driven = np.where(timetabled > 0, timetabled, 3.6 * metres / np.maximum(speeds, 1e-9))
    return np.where(speeds > 0, driven, np.inf)


def _connected(tails: Ints, heads: Ints, forward: Floats, backward: Floats, sizes: Floats) -> Flags:
    """The stretches of the largest part in which every junction can reach every other."""
    starts, ends = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    parts = Graph.of(starts.max() + 1, starts, ends, np.concatenate([forward, backward])).parts()
    within = parts[tails] == parts[heads]
    is_large = np.bincount(parts) >= _OWN_NETWORK_JUNCTIONS
    is_large[np.bincount(parts[tails], sizes * within).argmax()] = True
    return np.asarray(within & is_large[parts[tails]])


def _bounds(points: Points) -> tuple[float, ...]:
    """The box around the roads, with room for the places beside them."""
    low, high = points.min(axis=0) / STEPS_PER_DEGREE, points.max(axis=0) / STEPS_PER_DEGREE
    margin = _MARGIN_METRES / METRES_PER_DEGREE / np.array([1, np.cos(np.radians(low[0]))])
    return (*(low - margin).tolist(), *(high + margin).tolist())
