"""The rows that keep every user reached and within `max_disutility`."""

import numpy as np

from evenreach.numbers import Floats
from evenreach.resolution import FINE_ENOUGH
from evenreach_worker.solver.backends.builder import Cut
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.covering.by_site import SiteClauses
from evenreach_worker.solver.model.covering.finder import ClauseFinder
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.model.task import Task


class CapRows:
    def __init__(self, task: Task) -> None:
        self._instance, self._audit = task.instance, Audit(task.instance)
        self._clauses = SiteClauses(ClauseFinder(Neighbours(task.instance)), task.cap)

    def violated_by(self, shares: Floats) -> list[Cut]:
        # A user whom the whole centers alone serve well enough breaks no clause.
        instance = self._instance
        whole = np.flatnonzero(shares[instance.site_of] - instance.copy > 1 - FINE_ENOUGH)
        at_risk = self._audit.failing(whole, self._clauses.threshold)
        return self._clauses.violated_by(shares, at_risk)
