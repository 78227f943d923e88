"""Distances on demand for compiled code, so that coordinates never become a matrix."""

import math
from typing import NamedTuple

import numpy as np

from evenreach.distances import EARTH_RADIUS_KM, Matrix, Metric
from evenreach.numbers import Floats, Ints
from evenreach.problem import Problem
from evenreach_worker.solver.backends.compiled import inlined
from evenreach_worker.solver.model.scaling import UNREACHABLE, Scale

_TABLE, _PLANE, _SPHERE = range(3)


class Space(NamedTuple):
    """Sites are compared by a key that grows with distance and is cheaper to compute."""

    kind: int
    table: Floats
    site_points: Floats
    user_points: Floats
    site_of: Ints
    q: Ints
    factor: float
    longest: float
    exact: bool
    stretch: float
    offset: float


def build_space(problem: Problem, scale: Scale, site_of: Ints) -> Space:
    """`site_of` gives the site of each slot."""
    stretch, offset = 1.0, 0.0
    if isinstance(problem.distances, Metric):
        stretch, offset = problem.distances.stretch, problem.distances.offset
        kind = _SPHERE if problem.distances.kind == "haversine" else _PLANE
        table = np.zeros((0, 0))
        sites, users = (
            np.pad(points.T, ((0, 3 - points.shape[1]), (0, 0))).copy(order="C")
            for points in (problem.site_points[site_of], problem.user_points)
        )
    else:
        assert isinstance(problem.distances, Matrix)
        kind, table = _TABLE, problem.distances.values.T.copy(order="C")
        sites, users = np.zeros((3, 0)), np.zeros((3, len(problem.users)))
    return Space(
        kind,
        table,
        sites,
        users,
        site_of,
        scale.q,
        scale.factor,
        scale.longest,
        scale.exact_distances,
        stretch,
        offset,
    )


@inlined
def user_count(space: Space) -> int:
    return int(space.user_points.shape[1])


@inlined
def keys_to_slots(space: Space, user: int, slots: Ints, keys: Floats) -> None:
    if space.kind == _TABLE:
        row, site_of = space.table[user], space.site_of
        for index in range(len(slots)):
            keys[index] = row[site_of[slots[index]]]
    else:
        points = space.site_points
        x, y, z = space.user_points[0, user], space.user_points[1, user], space.user_points[2, user]
        for index in range(len(slots)):
            slot = slots[index]
            keys[index] = (
                (points[0, slot] - x) ** 2 + (points[1, slot] - y) ** 2 + (points[2, slot] - z) ** 2
            )


@inlined
def keys_to_users(space: Space, slot: int, keys: Floats) -> None:
    if space.kind == _TABLE:
        column = space.table[:, space.site_of[slot]]
        for user in range(len(keys)):
            keys[user] = column[user]
    else:
        points = space.user_points
        x, y, z = space.site_points[0, slot], space.site_points[1, slot], space.site_points[2, slot]
        for user in range(len(keys)):
            keys[user] = (
                (points[0, user] - x) ** 2 + (points[1, user] - y) ** 2 + (points[2, user] - z) ** 2
            )


@inlined
def _scaled(
    key: float, kind: int, stretch: float, offset: float, factor: float, longest: float, exact: bool
) -> int:
    if key == np.inf:
        return UNREACHABLE
    length = key if kind == _TABLE else math.sqrt(key)
    if kind == _SPHERE:
        length = 2 * EARTH_RADIUS_KM * math.asin(min(length / 2, 1.0))
    scaled = min(length * stretch + offset, longest) * factor
    return int(np.rint(scaled) if exact else scaled)


@inlined
def distance_of(space: Space, key: float) -> int:
    """The scaled distance, as `Scale.distances` gives it."""
    return _scaled(
        key, space.kind, space.stretch, space.offset, space.factor, space.longest, space.exact
    )


@inlined
def key_beyond(space: Space, distance: int) -> float:
    """A key such that any larger one means a distance above the given one."""
    length = (distance + 1) / space.factor * (1 + 1e-9)
    if length >= space.longest:
        return 1e308
    length = max(length - space.offset, 0.0) / space.stretch
    if space.kind == _SPHERE:
        length = 2 * math.sin(min(length / (2 * EARTH_RADIUS_KM), math.pi / 2)) * (1 + 1e-9)
    return length if space.kind == _TABLE else length * length


@inlined
def least_keys(keys: Floats, slots: Ints, nearest: Ints, least: Floats) -> None:
    """Fill `least` with the smallest keys in order, and `nearest` with their slots or -1."""
    nearest[:], least[:] = -1, np.inf
    worst = np.inf
    for index in range(len(slots)):
        if keys[index] < worst:
            insert(nearest, least, slots[index], keys[index])
            worst = least[-1]


@inlined
def insert(nearest: Ints, least: Floats, slot: int, key: float) -> None:
    """Put a slot into its place in an ordered list, dropping the last."""
    rank = len(least) - 1
    while rank > 0 and least[rank - 1] > key:
        nearest[rank], least[rank] = nearest[rank - 1], least[rank - 1]
        rank -= 1
    nearest[rank], least[rank] = slot, key


@inlined
def disutility(space: Space, least: Floats) -> int:
    if least[len(space.q) - 1] == np.inf:
        return UNREACHABLE
    total = 0
    for rank in range(len(space.q)):
        total += space.q[rank] * distance_of(space, least[rank])
    return total
