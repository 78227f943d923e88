"""Dijkstra's algorithm, compiled so that several threads can run it at once."""

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach.roads.road_map import Indices
from evenreach_worker.solver.backends.compiled import inlined, threaded


@threaded
def search(
    starts: Indices, heads: Indices, costs: Floats, sources: Ints, targets: Ints, paths: Floats
) -> None:
    """Fills a row of `paths` for each source."""
    size = len(starts) - 1
    best = np.empty(size)
    # A binary heap of the nodes in line, with their costs beside them, and each node's place in it.
    line, keys, places = np.empty(size, np.int32), np.empty(size), np.empty(size, np.int32)
    for row in range(len(sources)):
        for node in range(size):
            best[node] = np.inf
        best[sources[row]] = 0.0
        line[0], keys[0], waiting = sources[row], 0.0, 1
        while waiting:
            node, cost = line[0], keys[0]
            waiting -= 1
            _replace_first(line, keys, places, waiting)
            for edge in range(starts[node], starts[node + 1]):
                head, total = heads[edge], cost + costs[edge]
                if total < best[head]:
                    if best[head] == np.inf:
                        places[head] = waiting
                        waiting += 1
                    best[head] = total
                    _rise(line, keys, places, places[head], head, total)
        for column in range(len(targets)):
            paths[row, column] = best[targets[column]]


@inlined
def _replace_first(line: Indices, keys: Floats, places: Indices, last: int) -> None:
    """The gap at the top sinks to the bottom, where the last node fills it."""
    place, child = 0, 1
    while child < last:
        child += keys[child + 1] < keys[child]
        line[place], keys[place] = line[child], keys[child]
        places[line[place]] = place
        place, child = child, 2 * child + 1
    if place < last:
        _rise(line, keys, places, place, line[last], keys[last])


@inlined
def _rise(line: Indices, keys: Floats, places: Indices, place: int, node: int, key: float) -> None:
    while place > 0:
        parent = (place - 1) >> 1
        if keys[parent] <= key:
            break
        line[place], keys[place] = line[parent], keys[parent]
        places[line[place]] = place
        place = parent
    line[place], keys[place], places[node] = node, key, place
