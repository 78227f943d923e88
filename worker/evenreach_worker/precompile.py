"""Compiles now what a first solve, map and simulation would each wait for. For installers."""

import numpy as np

from evenreach.example import example_document
from evenreach.options import Resources
from evenreach.roads.graph import Graph
from evenreach.schemas.request import load_request
from evenreach_worker.routing.paths import compiled_paths
from evenreach_worker.simulation.simulate import simulate
from evenreach_worker.solver.solve import warm_up, warm_up_for


def main() -> None:
    warm_up()
    example = example_document() | {"speed": 60}
    warm_up_for(load_request(example | {"objective": "minsum"}).problem)
    load = {"centers": ["zilina"] * 3, "simulation": {"calls_per_hour": 0.1, "days": 10}}
    simulate(load_request(example | load, kind="simulation"), Resources(), lambda _: None)
    ring = np.arange(3)
    graph = Graph.of(len(ring), ring, np.roll(ring, 1), np.ones(len(ring)))
    compiled_paths(graph, ring[:1], ring[1:2], threads=1, on_stage=lambda _: None)


if __name__ == "__main__":
    main()
