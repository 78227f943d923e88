"""What the trees of one solve learn: which users matter, and what splitting an area gains."""

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach.resolution import FINE_ENOUGH
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.provers.areas import Areas

_WHOLE = 100 * FINE_ENOUGH


class Experience:
    def __init__(self, instance: Instance, threshold: float) -> None:
        self.areas = Areas(instance.places(np.arange(instance.slot_count), threshold))
        self.critical = np.zeros(instance.user_count, np.bool_)
        self._gains, self._tries = np.zeros((2, 2, len(self.areas.sizes)))

    def learn(self, area: int, upward: bool, gain_per_center: float) -> None:
        self._gains[int(upward), area] += gain_per_center
        self._tries[int(upward), area] += 1

    def promising(self, opened: Floats, most: int) -> tuple[Ints, Floats]:
        """The best areas to split, and their fractional counts. No area, if the plan is whole."""
        counts, gains, tries = self.areas.counts(opened), self._gains, self._tries
        moves = np.array([counts % 1, -counts % 1])
        # An area that has not been tried promises more, the more slots it has for each center.
        sparseness = self.areas.sizes / (counts + 1) * (2 * opened.mean())
        usual = (gains.sum(axis=1, keepdims=True) + 1e-3) / (tries.sum(axis=1, keepdims=True) + 1)
        scores = ((2 * gains + usual * sparseness**1.5) / (2 * tries + 1) * moves).prod(axis=0)
        fractional = np.flatnonzero(moves.min(axis=0) > _WHOLE)
        best = fractional[np.argsort(-scores[fractional], kind="stable")[:most]]
        return best, counts[best]
