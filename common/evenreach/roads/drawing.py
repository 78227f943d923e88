"""A simplified drawing of the main roads, for maps of a plan."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from evenreach.distances import Network
from evenreach.numbers import Flags, Floats, Ints
from evenreach.roads.geometry import Whole, metres_between, simplified, spans
from evenreach.roads.road_map import STEPS_PER_DEGREE, Drawing, Points, RoadMap

#: The most important first.
CLASSES = ("ferry", "major", "main", "minor")

_MOST_POINTS = 60_000
_MOST_LINES = 15_000
# A class is drawn only if it and the more important ones have no more stretches than this.
_MOST_STRETCHES = {"main": 250_000, "minor": 100_000}
_LONGEST_DRAWN = 250_000
_FINEST_METRES = 8.0
_DECIMALS = 5


def road_drawing(roads: Network | RoadMap | None) -> dict[str, Any] | None:
    """GeoJSON with a feature for each class, in the order of painting, and the `credit` to show."""
    if isinstance(roads, RoadMap):
        drawing, credit = roads.drawing, roads.credit
    elif roads is not None and roads.positions is not None:
        drawing, credit = _draw_network(roads, roads.positions), None
    else:
        return None
    features = [
        {
            "type": "Feature",
            "properties": {"class": name},
            "geometry": {"type": "MultiLineString", "coordinates": drawing[name]},
        }
        for name in reversed(CLASSES)
        if name in drawing
    ]
    return {"type": "FeatureCollection", "credit": credit, "features": features}


def draw(points: Points, firsts: Whole, lasts: Whole, classes: Whole) -> Drawing:
    """Takes stretches as a RoadMap has them, and the position in CLASSES of each."""
    lines: list[Ints] = []
    names: list[str] = []
    for rank, name in enumerate(CLASSES):
        crowded = np.count_nonzero(classes <= rank) > _MOST_STRETCHES.get(name, np.inf)
        if crowded and set(names) - {"ferry"}:
            break
        chosen = np.flatnonzero(classes == rank)
        lengths = _crow_flies(points, firsts[chosen], lasts[chosen])
        chosen = chosen[np.sort(np.argsort(-lengths)[:_LONGEST_DRAWN])]
        lines += _joined(points, firsts[chosen], lasts[chosen])
        names += [name] * (len(lines) - len(names))
    if not lines:
        return {}
    lengths = _crow_flies(points, *np.array([(line[0], line[-1]) for line in lines]).T)
    longest = np.sort(np.argsort(-lengths)[:_MOST_LINES]).tolist()
    drawing: Drawing = {}
    for number, line in zip(longest, _thinned(points, [lines[n] for n in longest]), strict=True):
        drawing.setdefault(names[number], []).append(line[:, ::-1].round(_DECIMALS).tolist())
    return drawing


def _draw_network(network: Network, positions: Floats) -> Drawing:
    """Edges have no class. If their lengths are times, the fast ones are the main roads."""
    ends = np.sort(np.column_stack([network.tails, network.heads]), axis=1)
    _, edges = np.unique(ends[:, 0] * len(positions) + ends[:, 1], return_index=True)
    metres = metres_between(*positions[ends[edges].T])
    drawn = (metres > 0) & (network.lengths[edges] > 0)
    edges, speeds = edges[drawn], metres[drawn] / network.lengths[edges[drawn]]
    if not len(edges):
        return {}
    fast = speeds > 1.15 * np.median(speeds)
    classes = np.where(fast, CLASSES.index("main"), CLASSES.index("minor"))
    points = np.rint(positions[ends[edges].ravel()] * STEPS_PER_DEGREE).astype(np.int32)
    firsts = np.arange(0, len(points), 2)
    return draw(points, firsts, firsts + 1, classes)


def _crow_flies(points: Points, firsts: Whole, lasts: Whole) -> Floats:
    return metres_between(points[firsts] / STEPS_PER_DEGREE, points[lasts] / STEPS_PER_DEGREE)


def _joined(points: Points, firsts: Whole, lasts: Whole) -> Iterator[Ints]:
    """Stretches joined end to end into long lines, each as the numbers of its points."""
    # End 2i is the first point of stretch i and end 2i + 1 its last. Ends that meet are paired off.
    ends = np.column_stack([firsts, lasts]).ravel()
    spots = np.ascontiguousarray(points[ends]).view(np.int64).ravel()
    order = np.argsort(spots, kind="stable")
    spots = spots[order]
    is_second = (np.arange(len(spots)) - np.searchsorted(spots, spots)) % 2 == 1
    one, other = order[is_second], order[np.flatnonzero(is_second) - 1]
    partners = np.full(len(ends), -1)
    partners[one], partners[other] = other, one

    following, drawn = partners.tolist(), [False] * len(firsts)
    entered: list[int] = []
    breaks: list[int] = []
    # Lines with a loose end come first. What is left after them is rings.
    for end in [*np.flatnonzero(partners < 0).tolist(), *range(0, len(ends), 2)]:
        if not drawn[end // 2]:
            breaks.append(len(entered))
        while end >= 0 and not drawn[end // 2]:
            drawn[end // 2] = True
            entered.append(end)
            end = following[end ^ 1]
    if entered:
        entries, exits = ends[entered], ends[np.array(entered) ^ 1]
        steps, stretches = spans(np.zeros_like(entries), np.abs(exits - entries) + 1)
        numbers = entries[stretches] + steps * np.sign(exits - entries)[stretches]
        yield from np.split(numbers, np.searchsorted(stretches, breaks[1:]))


def _thinned(points: Points, lines: list[Ints]) -> list[Floats]:
    positions = points[np.concatenate(lines)] / STEPS_PER_DEGREE
    lasts = np.cumsum([len(line) for line in lines]) - 1
    kept, metres = _spaced_out(positions, lasts), _FINEST_METRES
    while True:
        positions, lasts = positions[kept], np.cumsum(kept)[lasts] - 1
        kept = simplified(positions, np.append(0, lasts[:-1] + 1), lasts, metres)
        if np.count_nonzero(kept) <= _MOST_POINTS:
            return np.split(positions[kept], np.cumsum(kept)[lasts[:-1]])
        metres *= 2


def _spaced_out(positions: Floats, lasts: Ints) -> Flags:
    """A country has too many points to simplify quickly, so they are spaced out first."""
    kept = np.ones(len(positions), dtype=np.bool_)
    if len(positions) > 4 * _MOST_POINTS:
        metres = metres_between(positions[:-1], positions[1:])
        metres[lasts[:-1]] = 0
        passes_mark = np.diff(np.cumsum(metres) // (metres.sum() / 2 / _MOST_POINTS), prepend=0) > 0
        kept[1:-1] = passes_mark[:-1] | passes_mark[1:]
        kept[lasts] = kept[lasts[:-1] + 1] = True
    return kept
