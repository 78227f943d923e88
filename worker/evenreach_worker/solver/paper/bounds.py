"""The best plan and the proven bound in scaled whole numbers, kept in step with the reporter."""

import time

import numpy as np

from evenreach.events import Step, Verdict
from evenreach.numbers import Ints
from evenreach_worker.solver.backends.cbc import Model
from evenreach_worker.solver.model.rankings import Rankings
from evenreach_worker.solver.model.task import Task


class Bounds:
    """Until there is a plan, `upper` is one above what any plan could score."""

    def __init__(self, task: Task, rankings: Rankings) -> None:
        self._task, self._rankings = task, rankings
        scale, reporter = task.scale, task.reporter
        longest = int(scale.distances(np.array([scale.longest]))[0])
        self.lower, self.upper = 0, longest * int(scale.q.sum()) + 1
        self.has_plan = False
        if reporter.plan is not None:
            self.offer(reporter.plan.centers)
        # No user can do better than with every site open.
        self.raise_lower(int(rankings.disutilities(rankings.allowed).max()))
        self.raise_lower(min(scale.at_most(max(reporter.lower, 0.0)), self.upper))

    def offer(self, centers: Ints) -> Ints:
        """Report the plan unless a better one is known. Returns its scaled disutilities."""
        disutilities = self._rankings.disutilities(centers)
        if (worst := int(disutilities.max())) <= self.upper:
            self.upper, self.has_plan = worst, True
            self._task.reporter.offer(centers)
        return disutilities

    def raise_lower(self, lower: int) -> None:
        if lower > self.lower:
            self.lower = lower
            self._task.reporter.raise_lower(self._task.scale.real(lower))


def report_step(
    task: Task, threshold: float, verdict: Verdict, began: float, name: str, model: Model
) -> Verdict:
    seconds = round(time.monotonic() - began, 3)
    rows, columns = model.matrix.shape
    task.reporter.emit(Step(threshold, verdict, seconds, name, rows, columns, model.matrix.nnz))
    return verdict
