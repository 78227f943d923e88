"""The ways to give distances. Infinity stands for unreachable."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeVar

import numpy as np

from evenreach.numbers import Floats, Ints, decimal_places
from evenreach.places import Place
from evenreach.roads import RoadMap
from evenreach.roads.graph import Graph, PathFinder, plain_paths

EARTH_RADIUS_KM = 6371.0088
# In degrees: about ten metres.
_SAME_SPOT = 1e-4

_Place = TypeVar("_Place", bound=Place)


@dataclass(frozen=True, eq=False)
class Matrix:
    """A row per site and a column per user: travel from the site to the user.

    If these are shortest paths, `roads` is what they were found on. Then a row of NaN is a site
    whose paths are still to be found.
    """

    values: Floats
    roads: "Network | RoadMap | None" = None


@dataclass(frozen=True)
class Metric:
    """Distances that follow from coordinates.

    Both kinds grow with the straight line between two points in space, so nearest places can be
    found there and converted afterwards. For the solver, a speed and a delay become `stretch` and
    `offset`.
    """

    kind: Literal["haversine", "euclidean"]
    stretch: float = 1.0
    offset: float = 0.0

    @property
    def coordinate_names(self) -> tuple[str, str]:
        return ("lat", "lon") if self.kind == "haversine" else ("x", "y")

    def points(self, coordinates: Floats) -> Floats:
        if self.kind == "euclidean":
            return coordinates
        lat, lon = np.radians(coordinates).T
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def from_straight_line(self, lengths: Floats) -> Floats:
        if self.kind == "haversine":
            lengths = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(lengths / 2, 1.0))
        as_given = self.stretch == 1 and not self.offset
        return lengths if as_given else lengths * self.stretch + self.offset

    def between(self, origins: Floats, destinations: Floats) -> Floats:
        """Distances from each of the points `origins` to each of the points `destinations`."""
        squares = np.zeros((len(origins), len(destinations)))
        for axis in range(origins.shape[1]):
            offsets = np.subtract.outer(origins[:, axis], destinations[:, axis])
            squares += np.square(offsets, out=offsets)
        return self.from_straight_line(np.sqrt(squares, out=squares))


@dataclass(frozen=True, eq=False)
class Network:
    """Edges between `nodes`; `tails` and `heads` hold numbers in `nodes`.

    `positions` has a row of latitude and longitude for each node, or of NaN if it has none.
    """

    nodes: tuple[str, ...]
    tails: Ints
    heads: Ints
    lengths: Floats
    directed: bool = False
    positions: Floats | None = None

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node: index for index, node in enumerate(self.nodes)}

    def between(
        self, origins: Sequence[str], destinations: Sequence[str], find: PathFinder = plain_paths
    ) -> Floats:
        """Shortest paths from each origin node to each destination node."""
        sources = np.array([self.node_index[node] for node in origins], dtype=np.int64)
        targets = np.array([self.node_index[node] for node in destinations], dtype=np.int64)
        # Whole numbers add up without error, so that paths keep the decimals of their edges.
        places = decimal_places(self.lengths)
        scale = 10.0 ** (places or 0)
        lengths = self.lengths if places is None else np.rint(self.lengths * scale)
        paths = find(self._graph(lengths), sources, targets)
        paths /= scale
        return paths

    def with_nodes(self, places: Sequence[_Place]) -> tuple[_Place, ...]:
        """The places, with the nearest node for each that has only its lat and lon.

        That is a node of the largest part in which every node can reach every other.
        """
        loose = [index for index, place in enumerate(places) if self._is_loose(place)]
        if self.positions is None or not loose:
            return tuple(places)
        located = np.flatnonzero(~np.isnan(self.positions[:, 0]))
        parts = self._graph(self.lengths).parts()[located]
        usable = located[parts == np.bincount(parts).argmax()]
        globe = Metric("haversine")
        wanted = np.array([(places[index].lat, places[index].lon) for index in loose])
        _, nearest = nearest_points(globe.points(self.positions[usable]), globe.points(wanted))
        placed = list(places)
        for index, node in zip(loose, usable[nearest].tolist(), strict=True):
            placed[index] = replace(places[index], node=self.nodes[node])
        return tuple(placed)

    def _is_loose(self, place: Place) -> bool:
        """A place whose id is that of a node somewhere else does not sit at that node."""
        if self.positions is None or place.node is not None or None in (place.lat, place.lon):
            return False
        if (own := self.node_index.get(place.id)) is None:
            return True
        return bool((np.abs(self.positions[own] - [place.lat, place.lon]) > _SAME_SPOT).any())

    def _graph(self, lengths: Floats) -> Graph:
        tails, heads = self.tails, self.heads
        if not self.directed:
            tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
            lengths = np.tile(lengths, 2)
        return Graph.of(len(self.nodes), tails, heads, lengths)


def nearest_points(among: Floats, points: Floats) -> tuple[Floats, Ints]:
    """For each point, the straight line to the nearest of `among`, and the first such's number."""
    # SciPy takes longer to import than most commands take to run.
    from scipy.spatial import KDTree

    # Equal points would all land in one leaf of the tree, and each search would read them all.
    distinct, first = np.unique(among, axis=0, return_index=True)
    lengths, nearest = KDTree(distinct).query(points)
    return lengths, first[nearest]


Distances = Matrix | Metric | Network | RoadMap
