"""Checks plans against all users. The other parts look only at the users who have failed."""

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach_worker.solver.backends.compiled import compiled, inlined
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.scaling import UNREACHABLE
from evenreach_worker.solver.model.space import Space, disutility, keys_to_slots, least_keys

_SECONDS_PER_PAIR = 2e-9


class Audit:
    """Remembers who served each user last time. While they stay open, the user is no worse off."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.servers = np.full((instance.user_count, len(instance.q)), -1)
        self.values = np.full(instance.user_count, UNREACHABLE)
        self.seconds = 0.0

    def failing(self, plan: Ints, limits: Ints) -> Ints:
        """The users above their limits. Their `values` are exact afterwards."""
        self._refresh(plan, limits, exact_worst=False)
        return np.flatnonzero(self.values > limits)

    def worst(self, plan: Ints) -> int:
        self._refresh(plan, np.zeros_like(self.values), exact_worst=True)
        return int(self.values.max())

    def disutilities(self, plan: Ints) -> Ints:
        self._refresh(plan, np.zeros_like(self.values), exact_worst=False)
        return self.values.copy()

    def _refresh(self, plan: Ints, limits: Ints, *, exact_worst: bool) -> None:
        instance = self._instance
        is_open = np.zeros(instance.slot_count + 1, np.bool_)
        is_open[plan] = True
        known = (self.servers, self.values)
        order = instance.users_by_area
        pairs = _refresh(instance.space, order, plan, is_open, limits, exact_worst, *known)
        self.seconds += pairs * _SECONDS_PER_PAIR


@compiled
def _refresh(
    space: Space,
    order: Ints,
    plan: Ints,
    is_open: Flags,
    limits: Ints,
    exact_worst: bool,
    servers: Ints,
    values: Ints,
) -> int:
    """Any r open centers show that a user is within a limit. Try its old ones, then those of the
    user before, and only then the whole plan."""
    r = len(space.q)
    keys: Floats = np.empty(max(len(plan), r))
    least, nearest, borrowed = np.empty(r), np.full(r, -1), np.full(r, -1)
    worst, work = 0, 2 * len(order)
    for user in order:
        limit = worst if exact_worst else limits[user]
        stale = values[user] > limit
        for rank in range(r):
            stale |= not is_open[servers[user, rank]]
        if not stale:
            continue
        value = UNREACHABLE
        if borrowed[-1] >= 0 and limit > 0:
            value = _serve(space, user, borrowed, keys, nearest, least)
        if value > limit:
            value = _serve(space, user, plan, keys, nearest, least)
            worst, work = max(worst, value), work + len(plan)
        for rank in range(r):
            servers[user, rank] = borrowed[rank] = nearest[rank]
        values[user], work = value, work + 20
    return work


@inlined
def _serve(
    space: Space, user: int, centers: Ints, keys: Floats, nearest: Ints, least: Floats
) -> int:
    keys_to_slots(space, user, centers, keys)
    least_keys(keys, centers, nearest, least)
    return disutility(space, least)
