"""Checks plans against all users. The other parts look only at the users who have failed."""

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach_worker.solver.backends.compiled import unmanaged
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.scale import UNREACHABLE
from evenreach_worker.solver.model.space import Space, disutility, find_nearest


class Audit:
    """Remembers who served each user last time. While they stay open, the user is no worse off."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.servers = np.full((instance.user_count, len(instance.q)), -1)
        self.values = np.full(instance.user_count, UNREACHABLE)
        self.seconds = 0.0

    def failing(self, plan: Ints, limits: Floats | float) -> Ints:
        """The users above their limits. Their `values` are exact afterwards."""
        self._refresh(plan, limits, worst_only=False)
        return np.flatnonzero(self.values > limits)

    def worst_of_each_area(self, failing: Ints, limits: Floats | float) -> Ints:
        """Users with the same nearest centers fail alike, and mending the worst mends most."""
        failing = failing[np.argsort(limits - self.values[failing], kind="stable")]
        servers = np.sort(self.servers[failing], axis=1)
        areas = servers @ 1_000_003 ** np.arange(servers.shape[1])
        return failing[np.sort(np.unique(areas, return_index=True)[1])]

    def worst(self, plan: Ints) -> float:
        self._refresh(plan, 0.0, worst_only=True)
        return float(self.values.max())

    def disutilities(self, plan: Ints) -> Floats:
        self._refresh(plan, 0.0, worst_only=False)
        return self.values.copy()

    def _refresh(self, plan: Ints, limits: Floats | float, *, worst_only: bool) -> None:
        instance = self._instance
        is_open = np.zeros(instance.slot_count + 1, np.bool_)
        is_open[plan] = True
        order, each = instance.users_by_area, np.full(instance.user_count, limits)
        known = (self.servers, self.values, np.empty(len(instance.q)))
        pairs = _refresh(instance.space, instance.q, order, plan, is_open, each, worst_only, *known)
        self.seconds += pairs * schedule.AUDIT_PAIR


@unmanaged
def _refresh(
    space: Space,
    q: Floats,
    order: Ints,
    plan: Ints,
    is_open: Flags,
    limits: Floats,
    worst_only: bool,
    servers: Ints,
    values: Floats,
    least: Floats,
) -> int:
    """Any r open centers show that a user is within a limit. Try its old ones, then those of the
    user before, and only then the whole plan."""
    worst, work, before = 0.0, 2 * len(order), -1
    for user in order:
        limit = worst if worst_only else limits[user]
        stale = values[user] > limit
        for rank in range(len(q)):
            stale |= not is_open[servers[user, rank]]
        borrowing = before >= 0 and limit > 0 and servers[before, -1] >= 0
        while stale:
            centers = servers[before] if borrowing else plan
            find_nearest(space, user, centers, servers[user], least)
            values[user] = disutility(space, q, least)
            work += 10 + len(centers)
            stale, borrowing = borrowing and values[user] > limit, False
            if not stale:
                before, worst = user, values[user] if values[user] > worst else worst
    return work
