"""A first plan: today's centers, and then one for each worst-served user in turn."""

import numpy as np

from evenreach.numbers import Ints
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.spares import with_spares


def greedy_plan(instance: Instance, size: int, enough: float = -1.0) -> Ints:
    """A legal plan of `size` slots, or of fewer once no user is above `enough`.

    It starts from today's centers, so it may leave users unreached though another plan would not.
    """
    today = int((instance.required | ~instance.new).sum())
    start = instance.filled(np.zeros(0, np.int64), min(size, today))
    plan = with_spares(instance, start, size, enough)
    return instance.filled(plan, size if enough < 0 else max(len(plan), instance.fewest))
