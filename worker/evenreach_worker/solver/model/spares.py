"""Places more centers: again and again, at the nearest free slot to the worst-served user."""

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach_worker.solver.backends.compiled import unmanaged
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.scale import UNREACHABLE
from evenreach_worker.solver.model.space import Space, disutility, insert, key_of


def with_spares(instance: Instance, plan: Ints, size: int, enough: float = -1.0) -> Ints:
    """The plan with slots added up to `size`, or until no user is above `enough`."""
    is_open = np.zeros(instance.slot_count, np.bool_)
    is_open[plan] = True
    shape = (instance.user_count, len(instance.q))
    served = (np.full(shape, -1), np.full(shape, np.inf), np.full(shape[0], UNREACHABLE))
    size = min(size, instance.slot_count)
    _open_for_worst(instance.space, instance.q, plan, is_open, size, enough, *served)
    return np.flatnonzero(is_open)


@unmanaged
def _open_for_worst(
    space: Space,
    q: Floats,
    plan: Ints,
    is_open: Flags,
    size: int,
    enough: float,
    nearest: Ints,
    least: Floats,
    values: Floats,
) -> None:
    for count in range(size):
        if count < len(plan):
            slot = plan[count]
        else:
            worst, slot, closest = 0, -1, np.inf
            for user in range(len(values)):
                if values[user] > values[worst]:
                    worst = user
            if values[worst] <= enough:
                return
            for other in range(len(is_open)):
                key = key_of(space, worst, other)
                if not is_open[other] and (slot < 0 or key < closest):
                    slot, closest = other, key
            is_open[slot] = True
            if closest >= least[worst, -1]:
                # Nothing can help this user, so the remaining centers go to others.
                values[worst] = 0
        for user in range(len(values)):
            key = key_of(space, user, slot)
            if key < least[user, -1]:
                insert(nearest[user], least[user], slot, key)
                values[user] = disutility(space, q, least[user])
