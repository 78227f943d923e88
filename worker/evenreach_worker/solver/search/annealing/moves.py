"""The compiled moves. The loops over users and over slots have no branches, and are vectorised."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evenreach.numbers import Flags, Ints
from evenreach_worker.solver.backends.compiled import subroutine, vectorised

# Single precision doubles the speed. The audit has the last word on a plan.
Singles = NDArray[np.float32]
FAR = 1e20

# What happens to a user's weight once for each round of moves, if it fails and if it does not.
_GROWTH, _DECAY = 0.2, 0.99
_ZERO, _BARRED = np.float32(0), np.float32(np.inf)


class Watched(NamedTuple):
    """The watched users, with distances in a unit that makes the threshold 1.

    `ranked` has a row for each rank of a center, nearest first, and a last one of `FAR`.
    """

    by_user: Singles
    by_slot: Singles
    ranked: Singles
    weights: Singles
    q: Singles
    charge: np.float32


@vectorised
def relocate(
    watched: Watched,
    required: Flags,
    limited: Flags,
    spare_new: int,
    plan: Ints,
    moves: Ints,
    noise: Singles,
    scratch: Singles,
) -> tuple[int, bool]:
    """Make the moves until no user fails. Returns the work done, and whether that was reached.

    A move is a place in the plan, and a start in `noise`, which is added to the slots' costs.
    """
    excess, costs, trial = scratch[0], scratch[1], scratch[2]
    (users, slots), weights, r = watched.by_user.shape, watched.weights, len(watched.q)
    work = 0
    for move in range(len(moves)):
        if not _failing_without(watched, watched.ranked[len(plan)], excess):
            return work, True
        for user in range(users if move % len(plan) == 0 else 0):
            weight = weights[user]
            weights[user] = weight + _GROWTH if excess[user] > 0 else 1 + (weight - 1) * _DECAY
        closed = plan[moves[move, 0]]
        work += 2 * users * r + 16 * slots
        if required[closed]:
            continue
        gone, shifted = watched.by_slot[closed], noise[moves[move, 1] :]
        none_new = spare_new + limited[closed] <= 0
        for slot in range(slots):
            costs[slot] = _BARRED if none_new & limited[slot] else shifted[slot]
        for place in range(len(plan)):
            if plan[place] != closed:
                costs[plan[place]] = _BARRED
        work += _failing_without(watched, gone, excess) * slots * (r + 2)
        for user in range(users):
            if excess[user] > 0:
                _add_costs(watched, user, gone[user], costs, trial)
        opened, least = closed, costs[closed]
        for slot in range(slots):
            if costs[slot] < least:
                opened, least = slot, costs[slot]
        if opened != closed:
            _exchange(watched.ranked, gone, watched.by_slot[opened], trial)
            plan[moves[move, 0]] = opened
            spare_new += limited[closed] - limited[opened]
            work += 2 * users * len(plan)
    return work, False


@subroutine
def _failing_without(watched: Watched, gone: Singles, excess: Singles) -> int:
    """Write each user's excess without the center at these distances, and count those with any."""
    for user in range(len(gone)):
        excess[user] = -1
    for rank in range(len(watched.q)):
        weight, these, later = watched.q[rank], watched.ranked[rank], watched.ranked[rank + 1]
        for user in range(len(gone)):
            this, next_ = these[user], later[user]
            excess[user] += weight * (this if this < gone[user] else next_)
    count = 0
    for user in range(len(gone)):
        count += excess[user] > 0
    return count


@subroutine
def _add_costs(watched: Watched, user: int, gone: float, costs: Singles, excess: Singles) -> None:
    """A new center's distance, clipped to the ranks k − 1 and k of the others, is the new k-th."""
    distances, ranked, low = watched.by_user[user], watched.ranked, _ZERO
    for slot in range(len(distances)):
        excess[slot] = -1
    for rank in range(len(watched.q)):
        weight, high = watched.q[rank], ranked[rank + (ranked[rank, user] >= gone), user]
        for slot in range(len(distances)):
            distance = distances[slot] if distances[slot] > low else low
            excess[slot] += weight * (distance if distance < high else high)
        low = high
    weight, charge = watched.weights[user], watched.charge
    for slot in range(len(distances)):
        costs[slot] += weight * (excess[slot] + charge) if excess[slot] > 0 else _ZERO


@subroutine
def _exchange(ranked: Singles, gone: Singles, added: Singles, lows: Singles) -> None:
    for user in range(len(gone)):
        lows[user] = 0
    for rank in range(len(ranked) - 1):
        these, later = ranked[rank], ranked[rank + 1]
        for user in range(len(gone)):
            this, next_, low = these[user], later[user], lows[user]
            high = this if this < gone[user] else next_
            distance = added[user] if added[user] > low else low
            these[user], lows[user] = distance if distance < high else high, high
