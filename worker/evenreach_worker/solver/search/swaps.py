"""The compiled core of the weighted swap search.

The cost of a plan is the summed penalty of the watched users who are above their limits. Compare
Zhang, Lü, Su and others, "Vertex weighting-based tabu search for p-center problem", IJCAI 2020.
"""

from typing import NamedTuple

import numpy as np

from evenreach.numbers import Flags, Ints
from evenreach_worker.solver.backends.compiled import compiled, inlined, unmanaged
from evenreach_worker.solver.model.scaling import UNREACHABLE

_MOST_CANDIDATES = 36
SHORTLIST = 3

# Places in `State.counters`.
FAILING, ITERATION, RANDOM, NEW_ALLOWED, WORK = range(5)


class State(NamedTuple):
    q: Ints
    counters: Ints
    # By slot.
    site_of: Ints
    required: Flags
    new: Flags
    is_open: Flags
    moved_at: Ints
    free_at: Ints
    loss: Ints  # the penalties of the users who would fail if it closed
    correction: Ints  # scratch: how one candidate changes `loss`
    seen_by: Ints  # scratch: the last candidate that corrected it
    # By slot: the watched users who list it, as rows of (user, position, distance).
    first_watcher: Ints
    watcher_count: Ints
    watchers: Ints
    # By user: the part of its neighbour list that the search uses.
    start: Ints
    length: Ints
    beyond: Ints
    slots: Ints
    distances: Ints
    # By user.
    limit: Ints
    penalty: Ints
    positions: Ints  # of the r + 1 nearest centers
    centers: Ints  # the r nearest, or -1
    stand_in: Ints  # how far a new center may be if the k-th nearest closes
    reach: Ints  # no new center farther than this matters
    failing_at: Ints
    # Plain lists.
    failing: Ints
    plan: Ints
    touched: Ints
    shortlist: Ints
    nearest: Ints


@inlined
def _random(state: State, below: int) -> int:
    state.counters[RANDOM] = state.counters[RANDOM] * 6364136223846793005 + 1442695040888963407
    return int((((state.counters[RANDOM] >> 33) & 0x7FFFFFFF) * below) >> 31)


@inlined
def _farthest_stand_in(q: Ints, nearest: Ints, lost: int, limit: int) -> int:
    """How far a center that replaces the `lost`-th nearest may be, or -1 if none would do."""
    r = len(q)
    if r > 1 and nearest[r - 1 - (lost == r - 1)] == UNREACHABLE:
        return -1
    spare = limit
    for rank in range(r - 1):
        spare -= q[rank] * nearest[rank + (rank >= lost)]
    # Since q falls, the true order is the cheapest, so it is enough that any one rank fits.
    farthest = -1
    for rank in range(r - 1, -1, -1):
        if spare >= 0:
            farthest = max(farthest, spare // q[rank] if q[rank] else UNREACHABLE - 1)
        if rank > 0:
            spare += (q[rank - 1] - q[rank]) * nearest[rank - 1 + (rank > lost)]
    return farthest


@inlined
def _withdraw(state: State, user: int) -> None:
    """Take the user out of the losses and the failing list."""
    place = state.failing_at[user]
    if place >= 0:
        state.counters[FAILING] -= 1
        last = state.failing[state.counters[FAILING]]
        state.failing[place], state.failing_at[last] = last, place
        state.failing_at[user] = -1
    else:
        for rank in range(len(state.q)):
            if state.stand_in[user, rank] != UNREACHABLE:
                state.loss[state.centers[user, rank]] -= state.penalty[user]


@inlined
def _assess(state: State, user: int) -> None:
    """Work out from the user's positions whether it fails and which centers it cannot spare."""
    q, nearest, limit, r = state.q, state.nearest, state.limit[user], len(state.q)
    for rank in range(r + 1):
        position = state.positions[user, rank]
        listed = position < state.length[user]
        entry = state.start[user] + position
        nearest[rank] = state.distances[entry] if listed else state.beyond[user]
        if rank < r:
            state.centers[user, rank] = state.slots[entry] if listed else -1
    value = UNREACHABLE
    if nearest[r - 1] != UNREACHABLE:
        value = 0
        for rank in range(r):
            value += q[rank] * nearest[rank]
    fails = value > limit
    if fails:
        state.failing[state.counters[FAILING]] = user
        state.failing_at[user] = state.counters[FAILING]
        state.counters[FAILING] += 1
    reach = -1
    for rank in range(r - 1, -1, -1):
        if not fails:
            # Losing this center moves each farther one up a rank.
            if nearest[r] == UNREACHABLE:
                value = UNREACHABLE
            else:
                value += q[rank] * (nearest[rank + 1] - nearest[rank])
            if value <= limit:
                state.stand_in[user, rank] = UNREACHABLE
                continue
            state.loss[state.centers[user, rank]] += state.penalty[user]
        state.stand_in[user, rank] = _farthest_stand_in(q, nearest, rank, limit)
        reach = max(reach, state.stand_in[user, rank])
    state.reach[user] = reach


@inlined
def _next_open(state: State, user: int, position: int) -> int:
    start, length = state.start[user], state.length[user]
    position += 1
    while position < length and not state.is_open[state.slots[start + position]]:
        position += 1
    return min(position, length)


@unmanaged
def reassess(state: State, users: Ints) -> None:
    """Bring these users up to date after a change of their lists, their limits or the plan."""
    for user in users:
        _withdraw(state, user)
        position = -1
        for rank in range(len(state.q) + 1):
            position = _next_open(state, user, position)
            state.positions[user, rank] = position
        _assess(state, user)
        state.counters[WORK] += 20 + position // 2


@unmanaged
def _flip(state: State, slot: int) -> None:
    opening = not state.is_open[slot]
    state.is_open[slot] = opening
    state.moved_at[slot] = state.counters[ITERATION]
    state.free_at[slot] = state.counters[ITERATION] + 1 + _random(state, 3)
    state.counters[NEW_ALLOWED] += state.new[slot] * (-1 if opening else 1)
    positions, r = state.positions, len(state.q)
    first = state.first_watcher[slot]
    work = state.watcher_count[slot]
    for row in range(first, first + state.watcher_count[slot]):
        user, position = state.watchers[row, 0], state.watchers[row, 1]
        last = positions[user, r]
        if position > last:
            continue
        _withdraw(state, user)
        if opening:
            rank = r
            while rank > 0 and positions[user, rank - 1] > position:
                positions[user, rank] = positions[user, rank - 1]
                rank -= 1
            positions[user, rank] = position
        else:
            for rank in range(r):
                if positions[user, rank] >= position:
                    positions[user, rank] = positions[user, rank + 1]
            positions[user, r] = _next_open(state, user, last)
            work += (positions[user, r] - last) // 3
        _assess(state, user)
        work += 8 * r
    state.counters[WORK] += work


@inlined
def _may_close(state: State, slot: int) -> bool:
    if state.required[slot] or state.free_at[slot] > state.counters[ITERATION]:
        return False
    return not (state.site_of[slot + 1] == state.site_of[slot] and state.is_open[slot + 1])


@inlined
def _may_open(state: State, slot: int) -> bool:
    if state.is_open[slot] or state.free_at[slot] > state.counters[ITERATION]:
        return False
    return bool(state.site_of[slot - 1] != state.site_of[slot] or state.is_open[slot - 1])


@unmanaged
def _shortlist_cheapest(state: State, new_only: int) -> None:
    """Keep the few centers that are cheapest to close, so that no candidate looks at them all."""
    shortlist, loss, moved_at = state.shortlist, state.loss, state.moved_at
    for rank in range(SHORTLIST):
        shortlist[new_only, rank] = -1
    for slot in state.plan:
        rank = SHORTLIST
        while rank > 0:
            other = shortlist[new_only, rank - 1]
            if other >= 0 and (loss[other], moved_at[other]) <= (loss[slot], moved_at[slot]):
                break
            rank -= 1
        if rank < SHORTLIST and _may_close(state, slot) and (state.new[slot] or not new_only):
            for later in range(SHORTLIST - 1, rank, -1):
                shortlist[new_only, later] = shortlist[new_only, later - 1]
            shortlist[new_only, rank] = slot


@unmanaged
def _best_closing(state: State, candidate: int) -> tuple[int, int]:
    """The center to close if the candidate opens, or -1, and the swap's change in cost."""
    r, touched, correction = len(state.q), state.touched, state.correction
    new_only = int(state.new[candidate] and state.counters[NEW_ALLOWED] <= 0)
    state.counters[WORK] += 10 + state.watcher_count[candidate]
    stamp, count, gain = state.counters[WORK], 0, 0
    for rank in range(SHORTLIST):
        center = state.shortlist[new_only, rank]
        if center >= 0:
            touched[count], correction[center], state.seen_by[center] = center, 0, stamp
            count += 1
    first = state.first_watcher[candidate]
    for row in range(first, first + state.watcher_count[candidate]):
        user, distance = state.watchers[row, 0], state.watchers[row, 2]
        if distance > state.reach[user]:
            continue
        fails, penalty = state.failing_at[user] >= 0, state.penalty[user]
        if fails:
            gain += penalty
        for rank in range(r):
            center, stand_in = state.centers[user, rank], state.stand_in[user, rank]
            if center >= 0 and stand_in != UNREACHABLE and (distance > stand_in) == fails:
                if state.seen_by[center] != stamp:
                    touched[count], correction[center], state.seen_by[center] = center, 0, stamp
                    count += 1
                correction[center] += penalty if fails else -penalty
    best, least = -1, UNREACHABLE
    for index in range(count):
        center = touched[index]
        cost = state.loss[center] + correction[center]
        if (
            (cost, state.moved_at[center]) < (least, state.moved_at[best])
            and _may_close(state, center)
            and (state.new[center] or not new_only)
            and state.site_of[center] != state.site_of[candidate]
        ):
            best, least = center, cost
    return best, least - gain


@unmanaged
def _best_swap(state: State, user: int, within: int) -> tuple[int, int, int]:
    """The best swap that opens one of the user's slots within a distance: in, out, change."""
    start, count = state.start[user], 0
    while count < state.length[user] and state.distances[start + count] <= within:
        count += 1
    opened, closed, least, last_moved = -1, -1, UNREACHABLE, 0
    stride = 1 + (count - 1) // _MOST_CANDIDATES if count else 1
    for block in range(0, count, stride):
        position = block + _random(state, stride)
        if position >= count or not _may_open(state, state.slots[start + position]):
            continue
        candidate = state.slots[start + position]
        center, change = _best_closing(state, candidate)
        moved = state.moved_at[candidate] + state.moved_at[center]
        if center >= 0 and (change, moved) < (least, last_moved):
            opened, closed, least, last_moved = candidate, center, change, moved
    return opened, closed, least


@unmanaged
def swap_until(state: State, most_work: int) -> None:
    """Swap until no watched user fails or the work counter reaches `most_work`."""
    counters, r = state.counters, len(state.q)
    while counters[FAILING] and counters[WORK] < most_work:
        counters[ITERATION] += 1
        counters[WORK] += 50 + len(state.plan) + counters[FAILING]
        _shortlist_cheapest(state, 0)
        if counters[NEW_ALLOWED] <= 0:
            _shortlist_cheapest(state, 1)
        user = state.failing[_random(state, counters[FAILING])]
        opened, closed, change = _best_swap(state, user, state.reach[user])
        if opened < 0:
            # No one slot mends the user; take one that helps.
            position = state.positions[user, r - 1]
            listed = position < state.length[user]
            within = state.distances[state.start[user] + position] if listed else UNREACHABLE
            opened, closed, change = _best_swap(state, user, within - 1)
        if opened >= 0:
            _flip(state, opened)
            _flip(state, closed)
            for index in range(len(state.plan)):
                if state.plan[index] == closed:
                    state.plan[index] = opened
        if change >= 0:
            for index in range(counters[FAILING]):
                state.penalty[state.failing[index]] += 1


@compiled
def list_watchers(state: State, users: Ints, already: Ints, room: Ints) -> bool:
    """Enter users under the slots past their first `already`. False if some slot has no room."""
    for index, user in enumerate(users):
        for position in range(already[index], state.length[user]):
            entry = state.start[user] + position
            slot = state.slots[entry]
            if state.watcher_count[slot] < room[slot]:
                row = state.first_watcher[slot] + state.watcher_count[slot]
                state.watchers[row, 0], state.watchers[row, 1] = user, position
                state.watchers[row, 2] = state.distances[entry]
            state.watcher_count[slot] += 1
    return not np.any(state.watcher_count > room)
