"""Lowers the weighted mean disutility by swaps that take no user above a cap."""

import time
from typing import NamedTuple

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach.resolution import FINE_ENOUGH
from evenreach_worker.solver.backends.compiled import Records, unmanaged
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.scale import UNREACHABLE
from evenreach_worker.solver.model.space import Space, after_swap, distance_of, find_nearest, key_of

_PAIRS_AT_ONCE = 2_000_000
_MOST_PAIRS, _MOST_PASSES = 1e8, 20
# A center that helps only users of no weight is still better than an idle one.
_LEAST_WEIGHT = FINE_ENOUGH / 1000

# If a slot closes, the weighted sum rises by `loss` and `broken` users go above the cap. The next
# two fields say the same with a candidate open.
_SLOT = np.dtype(
    [("loss", float), ("broken", int), ("net_loss", float), ("net_broken", int)]
    + [(flag, bool) for flag in ("is_open", "required", "new")],
    align=True,
)


class _Service(NamedTuple):
    """Each user's r + 1 nearest centers, and what closing each center would do."""

    slots: Records
    nearest: Ints
    keys: Floats
    distances: Floats
    weights: Floats
    q: Floats
    cap: float


def lower_mean(
    instance: Instance, plan: Ints, weights: Floats, cap: float, deadline: float
) -> Ints:
    """Swap until nothing helps, the deadline, or a fixed amount of work is done."""
    users, slots, plan = instance.user_count, np.zeros(instance.slot_count + 1, _SLOT), plan.copy()
    slots["is_open"][plan] = True
    slots["required"][:-1], slots["new"][:-1] = instance.required, instance.new
    shape = (users, len(instance.q) + 1)
    nobody = (np.full(shape, -1), np.full(shape, np.inf), np.full(shape, UNREACHABLE))
    service = _Service(slots, *nobody, weights / weights.max() + _LEAST_WEIGHT, instance.q, cap)
    _serve(instance.space, service, plan, plan[0], -1)
    count, most_new = instance.slot_count, len(plan) - instance.staying
    order = np.random.default_rng(0).permutation(count)
    batch, tried, last_swap = min(count, max(1, _PAIRS_AT_ONCE // users)), 0, 0
    # The limit on passes also ends any circling that rounding errors cause.
    most_tries = min(_MOST_PAIRS / users, _MOST_PASSES * count)
    while tried < min(last_swap + count, most_tries) and time.monotonic() < deadline:
        candidates = order.take(np.arange(tried, tried + batch), mode="wrap")
        index, place = _first_swap(instance.space, service, plan, candidates, most_new)
        tried += index + 1
        if place >= 0:
            closed, plan[place], last_swap = plan[place], candidates[index], tried
            slots["is_open"][[closed, plan[place]]] = False, True
            _serve(instance.space, service, plan, plan[place], closed)
    return np.sort(plan)


@unmanaged
def _serve(space: Space, service: _Service, plan: Ints, opened: int, closed: int) -> None:
    """Take the users whom a swap concerns out of the losses, and book them anew."""
    slots, nearest, keys, distances, weights, q, cap = service
    for user in range(len(weights)):
        changed = key_of(space, user, opened) < keys[user, -1]
        for center in nearest[user]:
            changed |= center == closed
        for sign in range(-1, 2 if changed else -1, 2):
            if sign > 0:
                find_nearest(space, user, plan, nearest[user], keys[user])
                for rank in range(len(q) + 1):
                    distances[user, rank] = distance_of(space, keys[user, rank])
            now = after_swap(q, distances[user], len(q), UNREACHABLE)
            for rank in range(len(q)):
                after = after_swap(q, distances[user], rank, UNREACHABLE)
                if after > cap:
                    slots[nearest[user, rank]].broken += sign
                else:
                    slots[nearest[user, rank]].loss += sign * weights[user] * (after - now)


@unmanaged
def _first_swap(
    space: Space, service: _Service, plan: Ints, candidates: Ints, most_new: int
) -> tuple[int, int]:
    """The first candidate with a good swap, and its best place in the plan; or the last, and -1."""
    slots, nearest, keys, distances, weights, q, cap = service
    for index in range(len(candidates)):
        candidate = candidates[index]
        if slots[candidate].is_open:
            continue
        new_count, gain = slots[candidate].new + 0, 0.0
        for center in plan:
            slot = slots[center]
            slot.net_loss, slot.net_broken, new_count = slot.loss, slot.broken, new_count + slot.new
        for user in range(len(weights)):
            key = key_of(space, user, candidate)
            if key >= keys[user, -1]:
                continue
            own, added = distances[user], distance_of(space, key)
            now, helped = after_swap(q, own, len(q), UNREACHABLE), after_swap(q, own, len(q), added)
            gain += weights[user] * (now - helped)
            for rank in range(len(q)):
                slot = slots[nearest[user, rank]]
                alone, both = after_swap(q, own, rank, UNREACHABLE), after_swap(q, own, rank, added)
                slot.net_broken += (both > cap) - (alone > cap)
                slot.net_loss += weights[user] * (both - helped) if both <= cap else 0.0
                slot.net_loss -= weights[user] * (alone - now) if alone <= cap else 0.0
        # The margin keeps rounding errors from passing for gains.
        best, least = -1, gain * (1 - FINE_ENOUGH)
        for place in range(len(plan)):
            slot = slots[plan[place]]
            allowed = not slot.required and new_count - slot.new <= most_new
            if allowed and not slot.net_broken and slot.net_loss < least and gain > 0:
                best, least = place, slot.net_loss
        if best >= 0:
            return index, best
    return len(candidates) - 1, -1
