"""The best plan's disutilities, worst first, and how many of them are proven."""

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach.resolution import tolerance
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.instance import Instance


class Ranking:
    """The first value that is not proven, and those equal to it, are above `floor`.

    Equality within a tolerance is not transitive. So no later plan may pass `ceilings`, which
    only fall, and a better one has fewer values above `floor`.
    """

    def __init__(self, instance: Instance, plan: Ints, best_possible: Floats) -> None:
        self.instance, self.plan, self.best_possible = instance, plan, best_possible
        self._audit = Audit(instance)
        self.values = self._audit.disutilities(plan)
        self.worst_first = np.sort(self.values)[::-1]
        self.proven = 0
        self.ceilings = np.full(len(self.values), np.inf)
        self._open_next_value()

    @property
    def closed(self) -> bool:
        return self.proven == len(self.values)

    @property
    def tied(self) -> int:
        return int((self.worst_first[self.proven :] > self.floor).sum())

    def settle(self) -> None:
        """Note a proof that no plan has fewer values above `floor`."""
        self.proven += self.tied
        self.ceilings[self.proven :] = self.floor
        if not self.closed:
            self._open_next_value()

    def offer(self, plan: Ints) -> bool:
        plan = self.instance.filled(plan, len(self.plan))
        values = self._audit.disutilities(plan)
        worst_first, old = np.sort(values)[::-1], self.worst_first
        if (worst_first > self.ceilings).any():
            return False
        change = (worst_first > self.floor).sum() - (old > self.floor).sum()
        differs = np.abs(worst_first - old) > tolerance(old, self.instance.scale.noise)
        first = int(differs.argmax())
        if change > 0 or not (change or (differs[first] and worst_first[first] < old[first])):
            return False
        self.plan, self.values, self.worst_first = plan, values, worst_first
        if not self.tied:
            self._open_next_value()
        return True

    def _open_next_value(self) -> None:
        scale, value = self.instance.scale, float(self.worst_first[self.proven])
        self.ceilings[self.proven :] = min(self.ceilings[-1], value + scale.tolerance(value))
        self.floor = scale.below(value)
