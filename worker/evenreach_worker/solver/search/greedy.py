"""A first plan: again and again, open the nearest slot to the worst-served user."""

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach_worker.solver.backends.compiled import compiled
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.space import (
    Space,
    disutility,
    insert,
    keys_to_slots,
    keys_to_users,
    user_count,
)


def greedy_plan(instance: Instance, size: int, enough: int = -1) -> Ints:
    """A legal plan of `size` slots, or of fewer once no user is above `enough`.

    It starts from today's centers, so it may leave users unreached though another plan would not.
    """
    today = int((instance.required | ~instance.new).sum())
    start = instance.filled(np.zeros(0, np.int64), min(size, today))
    is_open = np.zeros(instance.slot_count, np.bool_)
    is_open[start] = True
    _open_for_worst(instance.space, is_open, size, enough)
    plan = np.flatnonzero(is_open)
    return instance.filled(plan, size if enough < 0 else max(len(plan), instance.fewest))


@compiled
def _open_for_worst(space: Space, is_open: Flags, size: int, enough: int) -> None:
    users, r = user_count(space), len(space.q)
    nearest, least = np.full((users, r), -1), np.full((users, r), np.inf)
    values = np.full(users, disutility(space, least[0]))
    slots = np.arange(len(is_open))
    to_users: Floats = np.empty(users)
    to_slots: Floats = np.empty(len(slots))
    waiting = np.flatnonzero(is_open)
    for count in range(size):
        if count < len(waiting):
            slot = waiting[count]
        else:
            worst = int(values.argmax())
            if values[worst] <= enough:
                return
            keys_to_slots(space, worst, slots, to_slots)
            slot = -1
            for other in slots:
                if not is_open[other] and (slot < 0 or to_slots[other] < to_slots[slot]):
                    slot = other
            is_open[slot] = True
            if to_slots[slot] >= least[worst, -1]:
                # Nothing can help this user, so the remaining centers go to others.
                values[worst] = 0
        keys_to_users(space, slot, to_users)
        for user in range(users):
            if to_users[user] < least[user, -1]:
                insert(nearest[user], least[user], slot, to_users[user])
                values[user] = disutility(space, least[user])
