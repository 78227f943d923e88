"""The rows that keep every user reached and within `max_disutility`."""

import numpy as np

from evenreach.numbers import Floats
from evenreach_worker.solver.backends.builder import Cut
from evenreach_worker.solver.model.clauses import Clauses
from evenreach_worker.solver.model.rankings import Rankings
from evenreach_worker.solver.model.scaling import CEILING
from evenreach_worker.solver.model.task import Task


class CapRows:
    def __init__(self, task: Task) -> None:
        cap = task.problem.max_disutility
        self._cap = CEILING if cap is None else task.scale.at_most(cap)
        self._rankings = Rankings(task)
        self._clauses = Clauses(task, self._rankings, self._cap)

    def violated_by(self, shares: Floats) -> list[Cut]:
        # A user whom the whole centers alone serve well enough breaks no clause.
        whole = self._rankings.centers_of(np.floor(shares + 1e-6))
        at_risk = np.flatnonzero(self._rankings.disutilities(whole) > self._cap)
        return self._clauses.violated_by(shares, at_risk.tolist())
