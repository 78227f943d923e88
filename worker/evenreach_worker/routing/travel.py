"""From roads and places to a graph, and from its shortest paths to travel times."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from evenreach.distances import Matrix, Network
from evenreach.events import OnStage, Stage
from evenreach.numbers import Floats, Ints
from evenreach.places import Place
from evenreach.problem import Problem
from evenreach.roads.geometry import metres_between, positions_of
from evenreach.roads.graph import Graph
from evenreach.roads.road_map import RoadMap
from evenreach.roads.warnings import FAR_METRES
from evenreach_worker.routing.paths import shortest_paths
from evenreach_worker.routing.snapping import Snaps, snap

# Whole numbers add up without error, so a trip is the same whichever other places are routed.
_TICKS = 1e6
_DECIMALS = {"seconds": 1, "km": 3}
# A place this close to a junction stands at it, and may leave by any of its roads.
_AT_JUNCTION_METRES = 0.5


def with_travel_times(problem: Problem, threads: int, on_stage: OnStage) -> Problem:
    """The problem with a matrix in place of its roads."""
    roads = problem.roads
    if not (isinstance(roads, RoadMap) and problem.needs_routing):
        router = partial(travel_times, threads=threads, on_stage=on_stage)
        return problem.with_shortest_paths(router)
    trips = _MapTrips(roads, [*problem.sites, *problem.users], threads, on_stage)
    routed = problem.with_shortest_paths(lambda _, sites, users: trips.between(sites, users))
    assert isinstance(routed.distances, Matrix)
    noted = replace(roads, remote=trips.remote)
    return replace(routed, distances=Matrix(routed.distances.values, noted))


def travel_times(
    roads: Network | RoadMap,
    origins: Sequence[Place],
    destinations: Sequence[Place],
    *,
    threads: int = 1,
    on_stage: OnStage = lambda _: None,
) -> Floats:
    """A row for each origin, in the roads' own unit. Infinity where there is no route."""
    if isinstance(roads, RoadMap):
        trips = _MapTrips(roads, [*origins, *destinations], threads, on_stage)
        return trips.between(origins, destinations)
    search = partial(shortest_paths, threads=threads, on_stage=on_stage)
    starts, ends = ([place.network_node for place in side] for side in (origins, destinations))
    return roads.between(starts, ends, search)


class _MapTrips:
    """A map with some places joined to it."""

    def __init__(
        self, roads: RoadMap, places: Sequence[Place], threads: int, on_stage: OnStage
    ) -> None:
        on_stage(Stage("joining the places to the roads"))
        positions = np.unique(positions_of(places), axis=0)
        self._roads, self._threads, self._on_stage = roads, threads, on_stage
        self._numbers = {(lat, lon): n for n, (lat, lon) in enumerate(positions.tolist())}
        self._positions = positions
        self._snaps = snaps = snap(roads, positions)
        self._graph, self._nodes = _graph_with(roads, snaps)
        self._off_road = np.rint(snaps.metres * roads.off_road * _TICKS)
        self.remote = np.column_stack([positions, snaps.metres])[snaps.metres > FAR_METRES]

    def between(self, origins: Sequence[Place], destinations: Sequence[Place]) -> Floats:
        starts, ends = (
            np.array([self._numbers[place.lat, place.lon] for place in side], dtype=np.int64)
            for side in (origins, destinations)
        )
        trips = shortest_paths(
            self._graph, self._nodes[starts], self._nodes[ends], self._threads, self._on_stage
        )
        trips += self._off_road[starts, np.newaxis]
        trips += self._off_road[ends]
        self._go_straight(starts, ends, trips)
        trips /= _TICKS
        return trips.round(_DECIMALS[self._roads.unit], out=trips)

    def _go_straight(self, starts: Ints, ends: Ints, trips: Floats) -> None:
        """Nobody goes out to a road and back to reach a neighbour, or the same place."""
        stretches, to_road = self._snaps.stretches[ends], self._snaps.metres
        for row, start in enumerate(starts.tolist()):
            near = np.flatnonzero(stretches == self._snaps.stretches[start])
            metres = metres_between(self._positions[[start]], self._positions[ends[near]])
            shorter = metres <= to_road[start] + to_road[ends[near]]
            trips[row, near[shorter]] = metres[shorter] * self._roads.off_road * _TICKS


def _graph_with(roads: RoadMap, snaps: Snaps) -> tuple[Graph, Ints]:
    """The map's graph with a node wherever a place joins a stretch, and each place's node."""
    junctions, metres = roads.junction_count, roads.metres[snaps.stretches]
    at_tail = snaps.shares * metres < _AT_JUNCTION_METRES
    inner = ~at_tail & ((1 - snaps.shares) * metres >= _AT_JUNCTION_METRES)
    nodes = np.where(at_tail, roads.tails[snaps.stretches], roads.heads[snaps.stretches])
    stops = np.column_stack([snaps.stretches, snaps.shares])[inner]
    stops, numbers = np.unique(stops, axis=0, return_inverse=True)
    nodes[inner] = junctions + numbers

    # Each new node gets a piece of its stretch that leads to it, and the last one a piece onward.
    stretches, shares = stops[:, 0].astype(np.int64), stops[:, 1]
    new = junctions + np.arange(len(stops))
    is_first, is_last = np.diff(stretches, prepend=-1) > 0, np.diff(stretches, append=-1) != 0
    before = np.where(is_first, roads.tails[stretches], new - 1)
    tails = np.concatenate([roads.tails, before, new[is_last]])
    heads = np.concatenate([roads.heads, new, roads.heads[stretches[is_last]]])

    def with_pieces(costs: Floats) -> Floats:
        whole = np.rint(costs * _TICKS)
        is_open = np.isfinite(whole[stretches])
        full = np.where(is_open, whole[stretches], 0)
        so_far = np.rint(full * shares)
        leading = np.where(is_open, so_far - np.where(is_first, 0, np.roll(so_far, 1)), np.inf)
        return np.concatenate([whole, leading, (whole[stretches] - so_far)[is_last]])

    costs = [with_pieces(each.astype(np.float64)) for each in (roads.forward, roads.backward)]
    starts, ends = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    graph = Graph.of(junctions + len(stops), starts, ends, np.concatenate(costs))
    return graph, nodes.astype(np.int64)
