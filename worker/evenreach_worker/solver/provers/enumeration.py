"""Proves any objective by looking at every legal plan of one size, where those are few."""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach_worker.solver.backends.compiled import Records, inlined, unmanaged
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.scale import CEILING

_MOST_CELLS = 10_000_000
_WORK_AT_ONCE = 2_000_000
_FOUND, _PAUSED, _EXHAUSTED = range(3)

_SLOT = np.dtype([("is_first", bool), ("new", bool)])
_STATE = np.dtype([(name, int) for name in ("depth", "spare_new", "suspect")])


class Goal(NamedTuple):
    """Plans within `cap` are compared by their keys, in turn: some of the worst disutilities, the
    weight missed, and the weighted sum. A key from `low` to `high` ties with the best plan's."""

    cap: float
    weights: Floats
    targets: Floats
    shares: Floats  # of a user, missed for each of its centers beyond the target
    low: Floats
    high: Floats


def seconds_to_enumerate(instance: Instance, size: int) -> float:
    """An estimate on the high side, since most plans are dropped after a few users."""
    free, wanted = ~instance.required, size - int(instance.required.sum())
    cells, sites = instance.user_count * len(instance.q), len(np.unique(instance.site_of[free]))
    if wanted < 1 or max(cells * size, instance.user_count * instance.slot_count) > _MOST_CELLS:
        return math.inf
    nodes = min(math.comb(int(free.sum()) + 1, wanted), math.comb(sites + wanted, wanted))
    return min(nodes, 2**100) * (cells + instance.user_count) * schedule.ENUMERATED_CELL


def better_plans(instance: Instance, size: int, goal: Goal, deadline: float) -> Iterator[Ints]:
    """Each plan that beats the goal, which the caller may then tighten in place.

    Raises TimeoutError unless it has seen them all.
    """
    required, free = np.flatnonzero(instance.required), np.flatnonzero(~instance.required)
    slots, r = np.zeros(len(free), _SLOT), len(instance.q)
    slots["new"] = instance.new[free]
    slots["is_first"] = np.diff(instance.site_of[free], prepend=-1)
    chosen = np.full(size - len(required), -1)
    nearest = np.full((len(chosen) + 1, instance.user_count, r), np.inf)
    nearest[0, :, : len(required)] = np.sort(instance.table(required))[:, :r]
    state = np.zeros(1, _STATE)
    state["spare_new"] = size - instance.staying - instance.new[required].sum()
    given = (instance.table(free).T.copy(), instance.q, slots, goal)
    values = np.empty(instance.user_count)
    while (outcome := _advance(*given, state, chosen, nearest, values)) != _EXHAUSTED:
        if outcome == _FOUND:
            yield np.append(required, free[chosen])
        if time.monotonic() >= deadline:
            raise TimeoutError


@inlined
def _add(before: Floats, distance: float, after: Floats) -> None:
    for rank in range(len(before)):
        nearer = distance < before[rank]
        after[rank] = distance if nearer else before[rank]
        distance = before[rank] if nearer else distance


@inlined
def _beats(goal: Goal, values: Floats, missed: float, total: float) -> bool:
    ranked = len(goal.low) - 2
    for place in range(ranked + 2):
        key = missed if place == ranked else total
        if place < ranked:
            worst = 0
            for user in range(len(values)):
                worst = user if values[user] > values[worst] else worst
            key, values[worst] = values[worst], -1.0
        if not goal.low[place] <= key <= goal.high[place]:
            return key < goal.low[place]  # type: ignore[no-any-return]
    return False


@unmanaged
def _advance(
    table: Floats,
    q: Floats,
    slots: Records,
    goal: Goal,
    states: Records,
    chosen: Ints,
    nearest: Floats,
    values: Floats,
) -> int:
    """Go on, depth first. `nearest[k]` holds each user's distances with the first k chosen."""
    state, users, work = states[0], len(values), 0
    cap = goal.high[0] if len(goal.high) > 2 and goal.high[0] < goal.cap else goal.cap
    while work < _WORK_AT_ONCE:
        depth, work = state.depth, work + 1
        slot, before = chosen[depth] + 1, chosen[depth - 1] if depth else -1
        if slot - 1 > before:
            state.spare_new += slots[slot - 1].new
        if slot + len(chosen) - depth > len(slots):
            state.depth -= 1
            if not depth:
                return _EXHAUSTED
            continue
        chosen[depth] = slot
        state.spare_new -= slots[slot].new
        if state.spare_new < 0 or not (slots[slot].is_first or slot == before + 1):
            continue
        if depth + 1 < len(chosen):
            for user in range(users):
                _add(nearest[depth, user], table[slot, user], nearest[depth + 1, user])
            chosen[depth + 1], state.depth, work = slot, depth + 1, work + users
            continue
        # The user who failed the last plan is likely to fail this one.
        user, missed, total, left = state.suspect, 0.0, 0.0, users
        while left:
            own, value = nearest[depth + 1, user], 0.0
            _add(nearest[depth, user], table[slot, user], own)
            for rank in range(len(q)):
                value += q[rank] * own[rank]
                if own[rank] > goal.targets[user]:
                    missed += goal.weights[user] * goal.shares[rank]
            if value > cap:
                state.suspect = user
                break
            values[user] = value
            total += goal.weights[user] * (value if value < CEILING else CEILING)
            user, left = user + 1 if user + 1 < users else 0, left - 1
        work += users - left
        if not left and _beats(goal, values, missed, total):
            return _FOUND
    return _PAUSED
