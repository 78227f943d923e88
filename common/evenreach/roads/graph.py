"""One-way edges with costs, in the form that a search for shortest paths takes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evenreach.numbers import Floats, Ints

_CELLS_AT_ONCE = 4_000_000


class Graph(NamedTuple):
    """The edges from node i are those from `starts[i]` up to `starts[i + 1]`."""

    starts: NDArray[np.int32]
    heads: NDArray[np.int32]
    costs: Floats

    @classmethod
    def of(cls, size: int, tails: Ints, heads: Ints, costs: Floats) -> "Graph":
        """Leaves out loops and closed edges. Of parallel edges only the cheapest counts."""
        useful = np.isfinite(costs) & (tails != heads)
        keys = tails[useful].astype(np.int64) * size + heads[useful]
        order = np.argsort(keys)
        distinct = np.flatnonzero(np.diff(keys[order], prepend=-1))
        cheapest = np.minimum.reduceat(costs[useful][order], distinct)
        tails, heads = np.divmod(keys[order[distinct]], size)
        starts = np.searchsorted(tails, np.arange(size + 1))
        return cls(starts.astype(np.int32), heads.astype(np.int32), cheapest)

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    def as_matrix(self) -> Any:
        # SciPy takes longer to import than most commands take to run.
        from scipy.sparse import csr_array

        return csr_array((self.costs, self.heads, self.starts), shape=(self.size, self.size))

    def turned_round(self) -> "Graph":
        columns = self.as_matrix().tocsc()
        return Graph(columns.indptr, columns.indices, columns.data)

    def parts(self) -> Ints:
        """A number for each node. Nodes with the same number can all reach each other."""
        from scipy.sparse.csgraph import connected_components

        return np.asarray(connected_components(self.as_matrix(), connection="strong")[1])


#: Finds the cheapest path from each of some nodes, a row each, to each of some others.
PathFinder = Callable[[Graph, Ints, Ints], Floats]


def plain_paths(graph: Graph, sources: Ints, targets: Ints) -> Floats:
    """By Dijkstra's algorithm, from whichever side has fewer nodes."""
    from scipy.sparse.csgraph import dijkstra

    if len(sources) > len(targets):
        return plain_paths(graph.turned_round(), targets, sources).T
    paths, matrix = np.empty((len(sources), len(targets))), graph.as_matrix()
    batch = max(1, _CELLS_AT_ONCE // graph.size)
    for start in range(0, len(sources), batch):
        rows = slice(start, start + batch)
        paths[rows] = dijkstra(matrix, indices=sources[rows])[:, targets]
    return paths
