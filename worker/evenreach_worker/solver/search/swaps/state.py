"""What the search knows of each slot and each watched user, and how one move changes it."""

from typing import NamedTuple

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach_worker.solver.backends.compiled import ZERO, Records, inlined, subroutine, unmanaged
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.scale import CEILING

#: The stand-in for a center that a user can do without.
SPARED = np.inf

_SLOT = np.dtype(
    [
        ("loss", int),  # the penalties of the users who would fail if it closed
        ("correction", int),  # how one candidate changes `loss`
        ("seen_by", int),  # the last candidate that corrected it
        ("moved_at", int),
        ("free_at", int),
        ("first_watcher", int),
        ("watcher_count", int),
        ("site", np.int32),
        ("required", bool),
        ("new", bool),
    ],
    align=True,
)
_USER = np.dtype(
    [
        ("reach", float),  # no new center farther than this matters
        ("failing_at", int),  # its place in the failing list, or -1
        ("penalty", int),
        ("limit", float),
        ("start", int),  # with the next two, the part of its neighbour list that the search uses
        ("length", int),
        ("beyond", float),
    ]
)
# One of a user's r + 1 nearest centers. `stand_in` is how far a new one may be if this closes.
_RANK = np.dtype([("position", int), ("center", int), ("distance", float), ("stand_in", float)])
WATCHER = np.dtype([("user", np.int32), ("position", np.int32), ("distance", float)])
_TALLY = np.dtype([(name, int) for name in ("failing", "swaps", "random", "new_allowed", "work")])


class Centers(NamedTuple):
    """`watchers` holds, slot after slot, the watched users who list it."""

    slots: Records
    is_open: Flags
    watchers: Records
    tally: Records


class Watched(NamedTuple):
    """`listed` and `distances` are the neighbour lists."""

    users: Records
    ranks: Records
    failing: Ints
    listed: Ints
    distances: Floats
    q: Floats


def empty_state(instance: Instance) -> tuple[Centers, Watched]:
    # One more entry stands for "no slot", both before the first and after the last.
    slots, count = np.zeros(instance.slot_count + 1, _SLOT), instance.user_count
    slots["site"] = np.append(instance.site_of, -1)
    slots["required"][:-1], slots["new"][:-1] = instance.required, instance.new
    users, ranks = np.zeros(count, _USER), np.zeros((count, len(instance.q) + 1), _RANK)
    return (
        Centers(slots, np.zeros(len(slots), bool), np.zeros(0, WATCHER), np.zeros(1, _TALLY)),
        Watched(users, ranks, np.zeros(count, int), np.zeros(0, int), np.zeros(0), instance.q),
    )


@inlined
def _farthest_stand_in(q: Floats, ranks: Records, lost: int, limit: float) -> float:
    """How far a center that replaces the `lost`-th nearest may be, or -1 if none would do."""
    spare = limit
    for rank in range(len(q) - 1):
        spare -= q[rank] * ranks[rank + (rank >= lost)].distance
    # Since q falls, the true order is the cheapest, so it is enough that any one rank fits.
    farthest = -1.0
    for rank in range(len(q) - 1, -1, -1):
        if spare >= 0 and spare / q[rank] > farthest:
            farthest = spare / q[rank]
        if rank > 0:
            spare += (q[rank - 1] - q[rank]) * ranks[rank - 1 + (rank > lost)].distance
    return farthest if farthest < CEILING else CEILING


@inlined
def update(centers: Centers, watched: Watched, index: int, moved: int) -> None:
    """Work out whether a user fails and which centers it cannot spare, after a change of its list
    from the position `moved` on."""
    user, ranks, q = watched.users[index], watched.ranks[index], watched.q
    slots, tally, r = centers.slots, centers.tally[0], len(q)
    if user.failing_at >= 0:
        tally.failing -= 1
        last = watched.failing[user.failing_at] = watched.failing[tally.failing]
        watched.users[last].failing_at, user.failing_at = user.failing_at, -1
    else:
        for rank in range(r):
            if ranks[rank].stand_in != SPARED:
                slots[ranks[rank].center].loss -= user.penalty
    position, value = moved, 0.0
    for rank in range(r + 1):
        nearest = ranks[rank]
        if nearest.position >= moved:
            while position < user.length:
                if centers.is_open[watched.listed[user.start + position]]:
                    break
                position += 1
            nearest.position, nearest.center, nearest.distance = user.length, -1, user.beyond
            if position < user.length:
                nearest.position, nearest.center = position, watched.listed[user.start + position]
                nearest.distance = watched.distances[user.start + position]
                position += 1
        if rank < r:
            value += q[rank] * nearest.distance
    tally.work += 8 * r + (position - moved) // 3
    fails, user.reach = value > user.limit, -1.0
    if fails:
        watched.failing[tally.failing], user.failing_at = index, tally.failing
        tally.failing += 1
    for rank in range(r - 1, -1, -1):
        nearest = ranks[rank]
        if not fails:
            # Losing this center moves each farther one up a rank.
            value += q[rank] * (ranks[rank + 1].distance - nearest.distance)
            if value <= user.limit:
                nearest.stand_in = SPARED
                continue
            slots[nearest.center].loss += user.penalty
        nearest.stand_in = _farthest_stand_in(q, ranks, rank, user.limit)
        if nearest.stand_in > user.reach:
            user.reach = nearest.stand_in


@unmanaged
def reassess(centers: Centers, watched: Watched, users: Ints) -> None:
    """Bring these users up to date after a change of their lists, their limits or the plan."""
    for index in users:
        update(centers, watched, index, ZERO)


@subroutine
def flip(centers: Centers, watched: Watched, index: int) -> None:
    """Open a closed slot, or close an open one."""
    slot, tally = centers.slots[index], centers.tally[0]
    centers.is_open[index] = not centers.is_open[index]
    tally.new_allowed += slot.new * (-1 if centers.is_open[index] else 1)
    tally.work += slot.watcher_count
    for row in range(slot.first_watcher, slot.first_watcher + slot.watcher_count):
        user, position = centers.watchers[row].user + 0, centers.watchers[row].position + 0
        if position <= watched.ranks[user, -1].position:
            update(centers, watched, user, position)
