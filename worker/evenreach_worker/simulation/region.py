"""Every trip that a vehicle may have to make, as tables."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evenreach.distances import Matrix, Metric, Network
from evenreach.events import OnStage, Stage
from evenreach.numbers import Floats, Ints
from evenreach.places import Place
from evenreach.problem import Problem
from evenreach.simulation import MAX_CELLS, Simulation, knows_times_between_users, sites_of_users
from evenreach_worker.routing.travel import travel_times

# Searches times the junctions that each has to visit: about half a minute of routing.
_MOST_ROUTING = 1_000_000_000
_ROWS_AT_ONCE = 256


class Region(NamedTuple):
    """Bases are the sites that have a vehicle. No table includes a delay.

    A vehicle that is not at its base counts as standing at a stop: a user from which the trips to
    all users are known. Every user is one, unless they are too many; the round-trip model has none.
    Where there are coordinates, the stops are in the order of their first one.
    """

    out: Floats  # [user, base]
    delays: Floats  # [base]: the request's and the site's own
    road_delay: float  # the request's alone, for a vehicle that is already under way
    home: Floats  # [base, user], at the speed out
    return_speed: float
    hospitals: Ints  # [user]: the user at which its nearest hospital stands, or -1
    to_hospital: Floats  # [user]
    stops: Ints  # [stop]: the user that it is
    stop_of: Ints  # [user]
    between: Floats  # [stop, user]
    user_points: Floats  # [user, axis]; no axes without coordinates
    base_points: Floats  # [base, axis]
    stop_points: Floats  # [stop, axis]


def map_region(
    problem: Problem, simulation: Simulation, bases: Ints, threads: int, on_stage: OnStage
) -> Region:
    count, delays = len(problem.users), problem.delays[bases]
    out = np.maximum(problem.travel(bases) - delays[:, np.newaxis], 0)
    hospitals = np.array(simulation.hospitals, dtype=np.int64)
    user_points, base_points = _widest_axis_first(*_points(problem, bases))
    home, to_hospitals = out, np.empty((count, 0))
    stops, between = np.empty(0, dtype=np.int64), np.empty((0, count))
    if knows_times_between_users(problem):
        stops = _choose_stops(problem, hospitals)
        if user_points.size:
            stops = stops[np.argsort(user_points[stops, 0], kind="stable")]
        between, inward = _trips_from_users(problem, stops, bases, hospitals, threads, on_stage)
        home, to_hospitals = inward[:, : len(bases)].T, inward[:, len(bases) :]
    # A first column stands for no hospital, and wins only where none can be reached.
    to_hospitals = np.column_stack([np.full(count, np.inf), to_hospitals])
    return Region(
        out=np.ascontiguousarray(out.T),
        delays=delays,
        road_delay=float(problem.delay),
        home=np.ascontiguousarray(home),
        return_speed=simulation.return_speed,
        hospitals=np.append(-1, hospitals)[to_hospitals.argmin(axis=1)],
        to_hospital=to_hospitals.min(axis=1),
        stops=stops,
        stop_of=_nearest_stops(stops, between),
        between=np.ascontiguousarray(between),
        user_points=user_points,
        base_points=base_points,
        stop_points=user_points[stops],
    )


def _choose_stops(problem: Problem, hospitals: Ints) -> Ints:
    """All users, or the hospitals and a sample that follows both the calls and the land."""
    count, roads = len(problem.users), problem.roads
    most = MAX_CELLS // count
    if roads is not None:
        junctions = len(roads.nodes) if isinstance(roads, Network) else roads.junction_count
        most = min(most, _MOST_ROUTING // junctions)
    if count <= most:
        return np.arange(count)
    chances = (problem.weights / problem.weights.sum() + 1 / count) / 2
    size = max(1, most - len(hospitals))
    sample = np.random.default_rng(0).choice(count, size, replace=False, p=chances)
    return np.union1d(sample, hospitals)


def _trips_from_users(
    problem: Problem, stops: Ints, bases: Ints, hospitals: Ints, threads: int, on_stage: OnStage
) -> tuple[Floats, Floats]:
    """From the stops to the users, and from the users to the bases and then the hospitals."""
    distances, users = problem.distances, problem.users
    if problem.roads is not None:
        ends = [*(problem.sites[base] for base in bases), *(users[user] for user in hospitals)]
        origins = [users[stop] for stop in stops]

        def tell(stage: Stage) -> None:
            on_stage(Stage("finding the times between users", stage.share))

        between = travel_times(problem.roads, origins, users, threads=threads, on_stage=tell)
        inward = travel_times(problem.roads, users, ends, threads=threads)
    elif isinstance(distances, Metric):
        points = problem.user_points
        between = np.empty((len(stops), len(users)))
        for first in range(0, len(stops), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            between[rows] = distances.between(points[stops[rows]], points)
        inward = distances.between(
            points, np.vstack([problem.site_points[bases], points[hospitals]])
        )
    else:
        sites = sites_of_users(problem)
        assert isinstance(distances, Matrix)
        assert sites is not None
        between = distances.values[sites[stops]]
        inward = distances.values[np.ix_(sites, np.append(sites.argsort()[bases], hospitals))]
    return problem.in_unit(between), problem.in_unit(inward)


def _nearest_stops(stops: Ints, between: Floats) -> Ints:
    count = between.shape[1]
    nearest = between.argmin(axis=0) if 0 < len(stops) < count else np.zeros(count, dtype=np.int64)
    nearest[stops] = np.arange(len(stops))
    return nearest


def _widest_axis_first(users: Floats, bases: Floats) -> tuple[Floats, Floats]:
    """The search for the nearest stop goes along the first axis."""
    axes = np.argsort(-np.ptp(users, axis=0), kind="stable")
    return np.ascontiguousarray(users[:, axes]), np.ascontiguousarray(bases[:, axes])


def _points(problem: Problem, bases: Ints) -> tuple[Floats, Floats]:
    """The users and the bases as points in space, if all of them have coordinates."""
    if isinstance(problem.distances, Metric):
        return problem.user_points, problem.site_points[bases]
    homes: Sequence[Place] = [problem.sites[base] for base in bases]
    if problem.roads is None and (sites := sites_of_users(problem)) is not None:
        homes = [problem.users[user] for user in sites.argsort()[bases]]
    places, count = [*problem.users, *homes], len(problem.users)
    points = np.empty((len(places), 0))
    for metric in (Metric("euclidean"), Metric("haversine")):
        rows = [[getattr(place, name) for name in metric.coordinate_names] for place in places]
        if all(None not in row for row in rows):
            points = metric.points(np.array(rows, dtype=np.float64))
    return points[:count], points[count:]
