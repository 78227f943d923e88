"""The compiled searches, against SciPy's."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from evenreach.roads.graph import Graph, plain_paths
from evenreach_worker.routing.paths import compiled_paths
from evenreach_worker.routing.shrinking import shrink


def town(random, side, highest):
    """A grid with streets missing, one-ways, parallel roads, many ties and edges that cost 0."""
    nodes = np.arange(side * side).reshape(side, side)
    tails = np.concatenate([nodes[:, :-1], nodes[:-1], nodes[:, 1:], nodes[1:]], axis=None)
    heads = np.concatenate([nodes[:, 1:], nodes[1:], nodes[:, :-1], nodes[:-1]], axis=None)
    chosen = random.integers(len(tails), size=2 * len(tails))
    costs = random.integers(highest + 1, size=len(chosen)).astype(float)
    return Graph.of(nodes.size, tails[chosen], heads[chosen], costs)


@pytest.mark.parametrize("highest", [1, 3, 1000])
def test_compiled_paths_are_the_shortest(highest):
    random = np.random.default_rng(highest)
    for side in random.integers(2, 25, size=25):
        graph = town(random, side, highest)
        sources, targets = (random.integers(graph.size, size=size) for size in (40, 9))
        found = compiled_paths(graph, sources, targets, 2, lambda _: None)
        assert np.array_equal(found, plain_paths(graph, sources, targets))


def test_a_graph_shrinks_to_a_fraction_and_keeps_its_paths():
    graph = town(np.random.default_rng(0), 60, 1000)
    needed = np.arange(0, graph.size, 100)
    with ThreadPoolExecutor(2) as pool:
        smaller, numbers = shrink(graph, needed, 5000, pool)
    assert smaller.size < graph.size / 10
    assert np.array_equal(
        plain_paths(smaller, numbers, numbers), plain_paths(graph, needed, needed)
    )


def test_progress_rises_to_the_whole():
    stages, nodes = [], np.arange(100)
    compiled_paths(town(np.random.default_rng(0), 10, 9), nodes, nodes, 2, stages.append)
    shares = [stage.share for stage in stages if stage.share is not None]
    assert shares == sorted(shares)
    assert (len(shares), shares[-1]) == (50, 1)
