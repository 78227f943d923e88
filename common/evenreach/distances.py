"""The ways to give distances. Infinity stands for unreachable."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from evenreach.numbers import Floats, Ints, decimal_places
from evenreach.roads import RoadMap

EARTH_RADIUS_KM = 6371.0088
_PATH_CELLS_AT_ONCE = 4_000_000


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
    """Edges between `nodes`; `tails` and `heads` hold positions in `nodes`."""

    nodes: tuple[str, ...]
    tails: Ints
    heads: Ints
    lengths: Floats
    directed: bool = False

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node: index for index, node in enumerate(self.nodes)}

    def between(self, origins: Sequence[str], destinations: Sequence[str]) -> Floats:
        """Shortest paths from each origin node to each destination node."""
        sources = np.array([self.node_index[node] for node in origins], dtype=np.int64)
        targets = np.array([self.node_index[node] for node in destinations], dtype=np.int64)
        if len(sources) <= len(targets):
            return self._shortest_paths(self.tails, self.heads, sources, targets)
        return self._shortest_paths(self.heads, self.tails, targets, sources).T

    def _shortest_paths(self, tails: Ints, heads: Ints, sources: Ints, targets: Ints) -> Floats:
        # SciPy takes longer to import than most commands take to run.
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        # Whole numbers add up without error, so that paths keep the decimals of their edges.
        places = decimal_places(self.lengths)
        scale = 10.0 ** (places or 0)
        lengths = self.lengths if places is None else np.rint(self.lengths * scale)
        if not self.directed:
            tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
            lengths = np.tile(lengths, 2)

        # A sparse matrix would add parallel edges up; only the shortest counts.
        size = len(self.nodes)
        order = np.argsort(lengths, kind="stable")
        kept = order[np.unique((tails * size + heads)[order], return_index=True)[1]]
        ends = (tails[kept].astype(np.int32), heads[kept].astype(np.int32))
        graph = csr_array((lengths[kept], ends), shape=(size, size))

        paths = np.empty((len(sources), len(targets)))
        batch = max(1, _PATH_CELLS_AT_ONCE // size)
        for start in range(0, len(sources), batch):
            rows = slice(start, start + batch)
            paths[rows] = dijkstra(graph, indices=sources[rows])[:, targets] / scale
        return paths


Distances = Matrix | Metric | Network | RoadMap
