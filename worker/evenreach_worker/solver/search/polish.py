"""Lowers the weighted mean disutility by swaps that take no user above a cap."""

import time
from typing import NamedTuple

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach_worker.solver.backends.compiled import compiled, inlined
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.scaling import UNREACHABLE
from evenreach_worker.solver.model.space import (
    Space,
    distance_of,
    keys_to_slots,
    keys_to_users,
    least_keys,
)

_PAIRS_AT_ONCE = 2_000_000
_MOST_PAIRS, _MOST_PASSES = 1e8, 20


class _Service(NamedTuple):
    """How a plan serves the users, and what closing each of its centers would do."""

    plan: Ints
    is_open: Flags
    nearest: Ints  # by user, r + 1 slots
    keys: Floats
    distances: Ints
    loss: Floats  # by slot: the rise of the weighted sum
    broken: Ints  # by slot: how many users would go above the cap


def lower_mean(instance: Instance, plan: Ints, weights: Floats, cap: int, deadline: float) -> Ints:
    """Swap until nothing helps, the deadline, or a fixed amount of work is done."""
    users, slots, r = instance.user_count, instance.slot_count, len(instance.q)
    service = _Service(
        plan.copy(),
        np.isin(np.arange(slots), plan),
        np.full((users, r + 1), -1),
        np.full((users, r + 1), np.inf),
        np.full((users, r + 1), UNREACHABLE),
        np.zeros(slots + 1),
        np.zeros(slots + 1, np.int64),
    )
    # A center that helps only users of no weight is still better than an idle one.
    weights = weights / weights.max() + 1e-9
    _serve(instance.space, service, weights, cap, np.arange(users), 0)
    order = np.random.default_rng(0).permutation(slots)
    most_new = len(plan) - instance.staying
    batch, tried, tried_in_vain = min(slots, max(1, _PAIRS_AT_ONCE // users)), 0, 0
    # The limit on passes also ends any circling that rounding errors cause.
    most_tries = min(_MOST_PAIRS / users, _MOST_PASSES * slots)
    while tried_in_vain < slots and tried < most_tries and time.monotonic() < deadline:
        candidates = order.take(np.arange(tried, tried + batch), mode="wrap")
        limits = (instance.required, instance.new, most_new, cap)
        last_swap = _try_slots(instance.space, service, weights, candidates, *limits)
        tried += batch
        tried_in_vain = tried_in_vain + batch if last_swap < 0 else batch - 1 - last_swap
    return np.sort(service.plan)


@inlined
def _value(q: Ints, distances: Ints, lost: int, added: int) -> int:
    """The disutility without the `lost`-th nearest center, and with one more at `added`."""
    total, source = 0, 0
    for weight in q:
        source += source == lost
        if added < distances[source]:
            total, added = total + weight * added, UNREACHABLE
        elif distances[source] == UNREACHABLE:
            return UNREACHABLE
        else:
            total, source = total + weight * distances[source], source + 1
    return total


@inlined
def _book(q: Ints, service: _Service, user: int, weight: float, cap: int, sign: int) -> None:
    """Add the user to the effects of closing each of its centers, or take it out."""
    now = _value(q, service.distances[user], -1, UNREACHABLE)
    for rank in range(len(q)):
        after = _value(q, service.distances[user], rank, UNREACHABLE)
        if after > cap:
            service.broken[service.nearest[user, rank]] += sign
        else:
            service.loss[service.nearest[user, rank]] += sign * weight * (after - now)


@compiled
def _serve(
    space: Space, service: _Service, weights: Floats, cap: int, users: Ints, booked: int
) -> None:
    keys = np.empty(len(service.plan))
    for user in users:
        _book(space.q, service, user, weights[user], cap, -booked)
        keys_to_slots(space, user, service.plan, keys)
        least_keys(keys, service.plan, service.nearest[user], service.keys[user])
        for rank in range(len(space.q) + 1):
            service.distances[user, rank] = distance_of(space, service.keys[user, rank])
        _book(space.q, service, user, weights[user], cap, 1)


@compiled
def _try_slots(
    space: Space,
    service: _Service,
    weights: Floats,
    candidates: Ints,
    required: Flags,
    new: Flags,
    most_new: int,
    cap: int,
) -> int:
    """Make the best swap for each candidate that has a good one. Returns the last such, or -1."""
    q, r, plan = space.q, len(space.q), service.plan
    keys, affected = np.empty(len(weights)), np.empty(len(weights), np.int64)
    loss, broken = service.loss.copy(), service.broken.copy()
    last_swap = -1
    for index, candidate in enumerate(candidates):
        if service.is_open[candidate]:
            continue
        new_count = int(new[candidate])
        for center in plan:
            loss[center], broken[center] = service.loss[center], service.broken[center]
            new_count += new[center]
        keys_to_users(space, candidate, keys)
        gain = 0.0
        for user in range(len(keys)):
            if keys[user] >= service.keys[user, r]:
                continue
            distances, added = service.distances[user], distance_of(space, keys[user])
            now, helped = _value(q, distances, -1, UNREACHABLE), _value(q, distances, -1, added)
            gain += weights[user] * (now - helped)
            for rank in range(r):
                center = service.nearest[user, rank]
                alone, both = (
                    _value(q, distances, rank, UNREACHABLE),
                    _value(q, distances, rank, added),
                )
                broken[center] += int(both > cap) - int(alone > cap)
                loss[center] += weights[user] * (
                    (both - helped) * (both <= cap) - (alone - now) * (alone <= cap)
                )
        # The margin keeps rounding errors from passing for gains.
        best, least = -1, gain * (1 - 1e-9) - 1e-10
        for place, center in enumerate(plan):
            allowed = not required[center] and new_count - new[center] <= most_new
            if allowed and not broken[center] and max(loss[center], 0.0) < least:
                best, least = place, loss[center]
        if best >= 0:
            closed, plan[best], last_swap = plan[best], candidate, index
            service.is_open[closed], service.is_open[candidate] = False, True
            count = 0
            for user in range(len(keys)):
                changed = keys[user] < service.keys[user, r]
                for rank in range(r + 1):
                    changed |= service.nearest[user, rank] == closed
                affected[count] = user
                count += changed
            _serve(space, service, weights, cap, affected[:count], 1)
    return last_swap
