"""A board whose every change is reported at once, with the lists that models are built from."""

import time

import numpy as np

from evenreach.events import Step, Verdict
from evenreach.numbers import Floats, Ints
from evenreach_worker.solver.backends.cbc import Model
from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.covering.finder import ClauseFinder
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.model.spares import with_spares
from evenreach_worker.solver.model.task import Task


class Record(Board):
    """Plans are given by their sites, and are reported as they are, however few their centers."""

    def __init__(self, task: Task) -> None:
        self.task, instance = task, task.instance
        distinct = np.unique(instance.table(np.arange(instance.slot_count)))
        #: d⁰ < d¹ < …, every distinct scaled distance.
        self.radii = distinct[np.isfinite(distinct)]
        super().__init__(instance, task.problem.p, sum((instance.q * self.radii[-1]).tolist()))
        self.finder = ClauseFinder(Neighbours(instance))
        if task.reporter.plan is not None:
            self.report(task.reporter.plan.centers)
        self.raise_lower(task.first_bound)

    def ranked(self, user: int) -> tuple[Ints, Floats]:
        """The allowed sites that reach the user, nearest first, and their scaled distances."""
        self.finder.neighbours.extend(np.array([user]))
        slots, distances, _ = self.finder.neighbours.of(user)
        return self.instance.sites_of(slots), distances

    def disutilities(self, centers: Ints) -> Floats:
        return self._audit.disutilities(self.instance.slots_of(centers))

    def with_spares(self, centers: Ints) -> Ints:
        """Use up the centers that a model which minimises their number leaves over."""
        plan = with_spares(self.instance, self.instance.slots_of(centers), self.budget or 0)
        return self.instance.sites_of(plan)

    def report(self, centers: Ints) -> Floats:
        """Report the plan unless a better one is known. Returns its scaled disutilities."""
        disutilities = self.disutilities(centers)
        if (worst := float(disutilities.max())) <= min(self.upper, self._cap):
            self.merge(self.lower, worst, self.instance.slots_of(centers))
            self.task.reporter.offer(centers)
        return disutilities

    def raise_lower(self, lower: float) -> None:
        if lower > self.lower:
            self.lower = lower
            self.task.reporter.raise_lower(self.task.scale.real(lower))

    def report_step(
        self, threshold: float, verdict: Verdict, began: float, name: str, model: Model
    ) -> Verdict:
        seconds, (rows, columns) = round(time.monotonic() - began, 3), model.matrix.shape
        size = (rows, columns, model.matrix.nnz)
        self.task.reporter.emit(Step(threshold, verdict, seconds, name, *size))
        return verdict

    def centers_of(self, solution: Floats) -> Ints:
        """The plan in the first columns of a model's solution."""
        return np.flatnonzero(solution[: len(self.instance.room)] > 0.5)
