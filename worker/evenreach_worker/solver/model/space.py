"""Distances on demand for compiled code, so that coordinates never become a matrix."""

import math
from typing import NamedTuple

import numpy as np

from evenreach.distances import EARTH_RADIUS_KM, Matrix, Metric
from evenreach.numbers import Floats, Ints
from evenreach.problem import Problem
from evenreach.resolution import NOISE
from evenreach_worker.solver.backends.compiled import inlined, unmanaged
from evenreach_worker.solver.model.scale import CEILING, UNREACHABLE, Scale

TABLE, _PLANE, _SPHERE = range(3)


class Space(NamedTuple):
    """Slots are compared by a key that grows with distance and is cheaper to compute.

    `users` and `slots` hold points as columns. For a table, `users` has a row of distances each.
    """

    kind: int
    users: Floats
    slots: Floats
    site_of: Ints
    stretch: float = 1.0
    offset: float = 0.0


def build_space(problem: Problem, scale: Scale, site_of: Ints) -> Space:
    if isinstance(metric := problem.distances, Matrix):
        table = metric.values.T.copy(order="C")
        if scale.step is not None:
            np.rint(np.divide(table, scale.step, out=table), out=table)
        return Space(TABLE, table, np.zeros((3, 0)), site_of)
    assert isinstance(metric, Metric)
    users, slots = (
        np.pad(points.T, ((0, 3 - points.shape[1]), (0, 0))).copy(order="C")
        for points in (problem.user_points, problem.site_points[site_of])
    )
    kind = _SPHERE if metric.kind == "haversine" else _PLANE
    return Space(kind, users, slots, site_of, float(metric.stretch), float(metric.offset))


def key_table(space: Space, users: Ints, slots: Ints) -> Floats:
    keys = np.empty((len(users), len(slots)))
    _fill_keys(space, users, slots, keys)
    return keys


def key_beyond(space: Space, distance: float) -> float:
    """A key such that any larger one means a distance above the given one."""
    if space.kind == TABLE or distance >= CEILING:
        return min(distance, CEILING)
    length = max(distance * (1 + NOISE) - space.offset, 0.0) / space.stretch
    if space.kind == _SPHERE:
        length = 2 * math.sin(min(length / (2 * EARTH_RADIUS_KM), math.pi / 2)) * (1 + NOISE)
    return length * length


def to_distances(space: Space, keys: Floats) -> Floats:
    """Turn keys into distances, in place."""
    _convert(space, keys)
    return keys


@unmanaged
def _fill_keys(space: Space, users: Ints, slots: Ints, keys: Floats) -> None:
    for row in range(len(users)):
        keys_to_slots(space, users[row], slots, keys[row])


@unmanaged
def _convert(space: Space, keys: Floats) -> None:
    for index in range(len(keys)):
        keys[index] = distance_of(space, keys[index])


@inlined
def key_of(space: Space, user: int, slot: int) -> float:
    users, slots = space.users, space.slots
    if space.kind == TABLE:
        return users[user, space.site_of[slot]]  # type: ignore[no-any-return]
    x, y = slots[0, slot] - users[0, user], slots[1, slot] - users[1, user]
    z = slots[2, slot] - users[2, user]
    return x * x + y * y + z * z  # type: ignore[no-any-return]


@inlined
def keys_to_slots(space: Space, user: int, slots: Ints, keys: Floats) -> None:
    for index in range(len(slots)):
        keys[index] = key_of(space, user, slots[index])


@inlined
def distance_of(space: Space, key: float) -> float:
    if space.kind == TABLE or key == np.inf:
        return key
    length = math.sqrt(key)
    if space.kind == _SPHERE:
        length = 2 * EARTH_RADIUS_KM * math.asin(length / 2 if length < 2 else 1.0)
    return length * space.stretch + space.offset


@inlined
def find_nearest(space: Space, user: int, slots: Ints, nearest: Ints, least: Floats) -> None:
    """Fill `least` with the smallest keys in order, and `nearest` with their slots or -1."""
    for rank in range(len(least)):
        nearest[rank], least[rank] = -1, np.inf
    worst = np.inf
    for index in range(len(slots)):
        key = key_of(space, user, slots[index])
        if key < worst:
            worst = insert(nearest, least, slots[index], key)


@inlined
def insert(nearest: Ints, least: Floats, slot: int, key: float) -> float:
    """Put a slot into its place in an ordered list, dropping the last. Returns the new last key."""
    rank = len(least) - 1
    while rank > 0 and least[rank - 1] > key:
        nearest[rank], least[rank] = nearest[rank - 1], least[rank - 1]
        rank -= 1
    nearest[rank], least[rank] = slot, key
    return least[-1]  # type: ignore[no-any-return]


@inlined
def disutility(space: Space, q: Floats, least: Floats) -> float:
    """Every part adds in this order, so that all agree to the last bit on whom a plan fails."""
    total = 0.0
    for rank in range(len(q)):
        total += q[rank] * distance_of(space, least[rank])
    return total


@inlined
def after_swap(q: Floats, distances: Floats, lost: int, added: float) -> float:
    """The disutility without the `lost`-th of r + 1 nearest centers, and with one at `added`."""
    total, source = 0.0, 0
    for weight in q:
        source += source == lost
        if added < distances[source]:
            total, added = total + weight * added, UNREACHABLE
        else:
            total, source = total + weight * distances[source], source + 1
    return total
