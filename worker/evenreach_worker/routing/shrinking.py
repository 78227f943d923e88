"""Takes nodes out of a graph without changing any shortest path between the others.

An edge to a node that goes is replaced by edges to that node's neighbours. Most of those are longer
than a way through some other neighbour, and are dropped again. On roads the graph stays sparse
until only a few nodes in a hundred are left.
"""

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach.roads.graph import Graph
from evenreach.roads.road_map import Indices
from evenreach_worker.solver.backends.compiled import compiled

# In a search, a node takes about as long as this many edges.
_EDGES_PER_NODE = 25
# Taking out a node with more pairs of an edge in and an edge out than this would add too many.
_MOST_PAIRS = 400


def shrink(graph: Graph, needed: Ints, searches: int) -> tuple[Graph, Ints]:
    """A graph that is quicker for so many searches, and the needed nodes' numbers in it."""
    while True:
        goes = _choose(graph, needed)
        numbers = (np.cumsum(~goes) - 1).astype(np.int32)
        onward = np.where(goes, np.diff(graph.starts), 1)
        smaller = Graph(*_bypass(*graph, goes, numbers, int(onward[graph.heads].sum())))
        smaller = _without_detours(smaller)
        saved = _search_work(graph) - _search_work(smaller)
        if saved <= 0:
            return graph, needed
        graph, needed = smaller, numbers[needed].astype(np.int64)
        if saved * searches < _round_work(graph):
            return graph, needed


def _search_work(graph: Graph) -> int:
    return _EDGES_PER_NODE * graph.size + len(graph.heads)


def _round_work(graph: Graph) -> float:
    return float(40 * len(graph.heads) + 4 * np.square(np.diff(graph.starts), dtype=float).sum())


def _choose(graph: Graph, needed: Ints) -> Flags:
    """Nodes with few edges, no two of them neighbours."""
    pairs = np.diff(graph.starts) * np.bincount(graph.heads, minlength=graph.size)
    pairs[needed] = _MOST_PAIRS + 1
    free = np.flatnonzero(pairs <= _MOST_PAIRS)
    order = free[np.argsort(pairs[free].astype(np.int16), kind="stable")]
    goes = np.zeros(graph.size, dtype=np.bool_)
    # The busier half waits, since taking out the quiet nodes first adds fewer edges.
    if len(order):
        order = order[pairs[order] <= pairs[order[len(order) // 2]]]
    _mark_apart(graph.starts, graph.heads, order, goes, goes.copy())
    return goes


@compiled
def _mark_apart(starts: Indices, heads: Indices, order: Ints, goes: Flags, stays: Flags) -> None:
    for node in order:
        for edge in range(starts[node], starts[node + 1]):
            stays[node] |= goes[heads[edge]]
        if not stays[node]:
            goes[node] = True
            for edge in range(starts[node], starts[node + 1]):
                stays[heads[edge]] = True


@compiled
def _bypass(
    starts: Indices, heads: Indices, costs: Floats, goes: Flags, numbers: Indices, room: int
) -> tuple[Indices, Indices, Floats]:
    """The graph of the nodes that stay, under their new `numbers`. It may have parallel edges."""
    new_starts = np.empty(numbers[-1] + 2, np.int32)
    new_heads, new_costs = np.empty(room, np.int32), np.empty(room)
    new_starts[0] = count = 0
    for node in range(len(goes)):
        if goes[node]:
            continue
        for edge in range(starts[node], starts[node + 1]):
            head = heads[edge]
            if not goes[head]:
                new_heads[count], new_costs[count] = numbers[head], costs[edge]
                count += 1
                continue
            for onward in range(starts[head], starts[head + 1]):
                if heads[onward] != node:
                    new_heads[count] = numbers[heads[onward]]
                    new_costs[count] = costs[edge] + costs[onward]
                    count += 1
        new_starts[numbers[node] + 1] = count
    return new_starts, new_heads[:count], new_costs[:count]


def _without_detours(graph: Graph) -> Graph:
    kept = np.zeros(len(graph.heads), dtype=np.bool_)
    _mark_direct(*graph, np.full(graph.size, -1, dtype=np.int32), kept)
    before = np.concatenate([[0], np.cumsum(kept)])
    return Graph(before[graph.starts].astype(np.int32), graph.heads[kept], graph.costs[kept])


@compiled
def _mark_direct(
    starts: Indices, heads: Indices, costs: Floats, edge_to: Indices, kept: Flags
) -> None:
    """Marks the cheapest edge between two nodes, unless two cheaper edges do as well together."""
    for node in range(len(starts) - 1):
        first, stop = starts[node], starts[node + 1]
        for edge in range(first, stop):
            rival = edge_to[heads[edge]]
            if rival < first or costs[edge] < costs[rival]:
                edge_to[heads[edge]] = edge
        for edge in range(first, stop):
            kept[edge] = edge_to[heads[edge]] == edge
        for edge in range(first, stop):
            middle = heads[edge]
            if edge_to[middle] != edge:
                continue
            for onward in range(starts[middle], starts[middle + 1]):
                direct = edge_to[heads[onward]]
                if direct >= first and costs[edge] + costs[onward] <= costs[direct]:
                    # With an edge of cost 0, two edges could each be dropped for the other.
                    kept[direct] &= max(costs[edge], costs[onward]) >= costs[direct]
