"""Among plans of equal coverage, looks for the one with the lowest mean."""

from collections.abc import Callable

import numpy as np

from evenreach.numbers import Ints
from evenreach_worker.solver.model.total import schedule
from evenreach_worker.solver.search.total.walker import Walker

_ROUNDS, _STAGES = 12, 10
_HOT, _COLD = 0.5, 0.01
_OVERRIDING = 1e9


def break_ties(walker: Walker, counts: Ints, out_of_time: Callable[[], bool]) -> Ints:
    """The walker has both kinds of rows. Its best plan never misses more than this one."""
    walker.price = 0.0
    walker.start_from(counts)
    walker.look()
    walker.sweep(0.0, 1)
    loss = walker.typical_loss or 1.0
    # The steps' costs are shares, so at this price a center's part of them is worth its trips.
    fair = loss * int(counts.sum())
    walker.price = fair * _OVERRIDING
    walker.start_from(counts)
    walker.weigh_penalties(walker.price)
    walker.descend(out_of_time)
    # Getting from one plan to an equal one may take several moves, so let coverage give for a time.
    stages = np.geomspace((_HOT, 1.0), (_COLD, 1e4), _STAGES).tolist()
    for _ in range(_ROUNDS):
        for temperature, price in stages:
            if walker.seconds > schedule.TIES_WORK or out_of_time():
                break
            walker.price = fair * price
            walker.weigh_penalties(loss * price)
            walker.sweep(temperature * loss, 2)
    return counts if walker.best is None else walker.best
