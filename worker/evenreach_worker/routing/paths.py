"""Shortest paths between many nodes of a large graph."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from evenreach.events import OnStage, Stage
from evenreach.numbers import Floats, Ints
from evenreach.roads.graph import Graph, plain_paths

# Up to this many visits to nodes, plain searches end before compiled code would even be ready.
_PLAIN_VISITS = 15_000_000
_STEPS_OF_PROGRESS = 50
_STAGE = "finding the travel times"


def shortest_paths(
    graph: Graph, sources: Ints, targets: Ints, threads: int, on_stage: OnStage
) -> Floats:
    """A row for each source. Infinity where there is no path."""
    starts, rows = np.unique(sources, return_inverse=True)
    ends, columns = np.unique(targets, return_inverse=True)
    if min(len(starts), len(ends)) * graph.size <= _PLAIN_VISITS:
        on_stage(Stage(_STAGE))
        paths = plain_paths(graph, starts, ends)
    elif len(starts) <= len(ends):
        paths = compiled_paths(graph, starts, ends, threads, on_stage)
    else:
        paths = compiled_paths(graph.turned_round(), ends, starts, threads, on_stage).T
    return paths[np.ix_(rows, columns)]


def compiled_paths(
    graph: Graph, sources: Ints, targets: Ints, threads: int, on_stage: OnStage
) -> Floats:
    """Shrinks the graph to little more than these nodes, and searches what is left."""
    on_stage(Stage("simplifying the roads"))
    # Importing these loads numba's compiler.
    from evenreach_worker.routing.search import search
    from evenreach_worker.routing.shrinking import shrink

    paths = np.empty((len(sources), len(targets)))
    batch = -(-len(sources) // _STEPS_OF_PROGRESS)
    batches = [slice(start, start + batch) for start in range(0, len(sources), batch)]
    with ThreadPoolExecutor(threads) as pool:
        graph, numbers = shrink(graph, np.concatenate([sources, targets]), len(sources), pool)
        starts, ends = np.split(numbers, [len(sources)])
        searches = pool.map(lambda rows: search(*graph, starts[rows], ends, paths[rows]), batches)
        for done, _ in enumerate(searches, 1):
            on_stage(Stage(_STAGE, round(done / len(batches), 2)))
    return paths
