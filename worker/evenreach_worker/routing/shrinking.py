"""Takes nodes out of a graph without changing any shortest path between the others.

An edge to a node that goes is replaced by edges to that node's neighbours. Most of those are longer
than a way through other nodes nearby, and are dropped again. On roads the graph stays sparse
until only a few nodes in a hundred are left.
"""

from concurrent.futures import Executor

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach.roads.graph import Graph
from evenreach.roads.road_map import Indices
from evenreach_worker.solver.backends.compiled import compiled, threaded

# In a search, a node takes about as long as this many edges.
_EDGES_PER_NODE = 25
# Taking out a node with more pairs of an edge in and an edge out than this would add too many.
_MOST_PAIRS = 10_000
_PIECES_OF_WORK = 8


def shrink(graph: Graph, needed: Ints, searches: int, pool: Executor) -> tuple[Graph, Ints]:
    """A graph that is quicker for so many searches, and the needed nodes' numbers in it."""
    while True:
        goes = _choose(graph, needed)
        numbers = (np.cumsum(~goes) - 1).astype(np.int32)
        onward = np.where(goes, np.diff(graph.starts), 1)
        room, edge_to = int(onward[graph.heads].sum()), np.full(graph.size, -1, dtype=np.int32)
        smaller = _without_detours(Graph(*_bypass(graph, goes, numbers, edge_to, room)), pool)
        saved = _search_work(graph) - _search_work(smaller)
        if saved <= 0:
            return graph, needed
        graph, needed = smaller, numbers[needed].astype(np.int64)
        if saved * searches < _round_work(graph):
            return graph, needed


def _search_work(graph: Graph) -> int:
    return _EDGES_PER_NODE * graph.size + len(graph.heads)


def _round_work(graph: Graph) -> float:
    return float(40 * len(graph.heads) + 2 * np.square(np.diff(graph.starts), dtype=float).sum())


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
    graph: Graph, goes: Flags, numbers: Indices, edge_to: Indices, room: int
) -> tuple[Indices, Indices, Floats]:
    """The graph of the nodes that stay, under their new `numbers`."""
    starts, heads, costs = graph
    new_starts = np.empty(numbers[-1] + 2, np.int32)
    new_heads, new_costs = np.empty(room, np.int32), np.empty(room)
    new_starts[0] = count = 0
    for node in range(len(goes)):
        if goes[node]:
            continue
        first = count
        for edge in range(starts[node], starts[node + 1]):
            middle = heads[edge]
            # An edge to a node that stays is its own way onward.
            begin, stop = (starts[middle], starts[middle + 1]) if goes[middle] else (edge, edge + 1)
            for onward in range(begin, stop):
                head, cost = heads[onward], costs[onward] + goes[middle] * costs[edge]
                if edge_to[head] >= first:
                    new_costs[edge_to[head]] = min(new_costs[edge_to[head]], cost)
                elif head != node:
                    new_heads[count], new_costs[count], edge_to[head] = numbers[head], cost, count
                    count += 1
        new_starts[numbers[node] + 1] = count
    return new_starts, new_heads[:count], new_costs[:count]


def _without_detours(graph: Graph, pool: Executor) -> Graph:
    kept = np.ones(len(graph.heads), dtype=np.bool_)
    turned = graph.turned_round()

    def check(nodes: Ints) -> None:
        _drop_detours(graph, turned, nodes, np.full(graph.size, np.inf), kept)

    list(pool.map(check, np.array_split(np.arange(graph.size), _PIECES_OF_WORK)))
    before = np.concatenate([[0], np.cumsum(kept)])
    return Graph(before[graph.starts].astype(np.int32), graph.heads[kept], graph.costs[kept])


@threaded
def _drop_detours(graph: Graph, turned: Graph, nodes: Ints, near: Floats, kept: Flags) -> None:
    """Unmarks each edge from these nodes that up to three cheaper edges do as well as."""
    starts, heads, costs = graph
    back_starts, tails, back_costs = turned
    for node in nodes:
        for edge in range(starts[node], starts[node + 1]):
            middle = heads[edge]
            near[middle] = min(near[middle], costs[edge])
            for onward in range(starts[middle], starts[middle + 1]):
                near[heads[onward]] = min(near[heads[onward]], costs[edge] + costs[onward])
        for edge in range(starts[node], starts[node + 1]):
            head, cost = heads[edge], costs[edge]
            for last in range(back_starts[head], back_starts[head + 1]):
                so_far, rest = near[tails[last]], back_costs[last]
                # With an edge of cost 0, two edges could each be dropped for the other.
                if so_far + rest <= cost and max(so_far, rest) < cost:
                    kept[edge] = False
                    break
        for edge in range(starts[node], starts[node + 1]):
            middle = heads[edge]
            near[middle] = np.inf
            for onward in range(starts[middle], starts[middle + 1]):
                near[heads[onward]] = np.inf
