"""One step of the six methods: is there a plan with no user above a threshold?"""

import time
from dataclasses import dataclass, field

import numpy as np

from evenreach.events import Verdict
from evenreach.numbers import Ints
from evenreach_worker.solver.backends.cbc import Model, solve_mip
from evenreach_worker.solver.model.clauses import Clauses
from evenreach_worker.solver.model.rankings import Rankings
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.paper.bounds import Bounds, report_step
from evenreach_worker.solver.paper.grid import Grid
from evenreach_worker.solver.paper.models import Models
from evenreach_worker.solver.paper.opening import add_opening_clauses
from evenreach_worker.solver.paper.spares import place_spare_centers

_USERS_A_ROUND = 2
_CLAUSES_A_ROUND = 200


@dataclass
class _Rows:
    """What a step has generated. It is kept, in case the step is revisited."""

    clauses: Clauses
    users: list[int] = field(default_factory=list)


class Steps:
    """A question for the bisection, whose values are scaled thresholds."""

    def __init__(self, task: Task, rankings: Rankings, bounds: Bounds, models: Models) -> None:
        self._task, self._rankings, self._bounds, self._models = task, rankings, bounds, models
        self._unfinished: dict[int, _Rows] = {}

    @property
    def lower(self) -> int:
        return self._bounds.lower

    @property
    def upper(self) -> int:
        return self._bounds.upper

    @property
    def has_plan(self) -> bool:
        return self._bounds.has_plan

    def ask(self, value: int, deadline: float) -> Verdict:
        task, began = self._task, time.monotonic()
        grid = Grid(task.scale.q, value)
        rows = self._unfinished.pop(value, None) or self._first_rows(value, deadline)
        verdict: Verdict | None = None
        while verdict is None:
            model = self._model(rows, grid)
            answer = solve_mip(model, deadline, first_solution=self._models.use == "bg")
            if answer.solution is not None:
                self._examine(self._rankings.centers_of(answer.solution), rows)
            self._bounds.raise_lower(self._models.proven_lower(answer, grid))
            if self.upper <= value:
                verdict = "feasible"
            elif self.lower > value:
                verdict = "infeasible"
            elif answer.solution is None or time.monotonic() >= deadline:
                verdict = "timeout"
                self._unfinished[value] = rows
        return report_step(task, task.scale.real(value), verdict, began, task.options.method, model)

    def raise_lower_by_clauses(self, deadline: float) -> None:
        """A bound for h to start from, which the rows of a few users would never give it."""
        unrefuted = self.upper
        while unrefuted - self.lower > unrefuted // 200 and time.monotonic() < deadline:
            middle = (self.lower + unrefuted - 1) // 2
            clauses = Clauses(self._task, self._rankings, middle)
            if add_opening_clauses(self._task, clauses, deadline):
                self._bounds.raise_lower(middle + 1)
            else:
                unrefuted = middle

    def _first_rows(self, threshold: int, deadline: float) -> _Rows:
        clauses = Clauses(self._task, self._rankings, threshold)
        if not self._task.options.accelerate:
            return _Rows(clauses, list(range(len(self._task.problem.users))))
        if self.has_plan:
            add_opening_clauses(self._task, clauses, deadline)
        return _Rows(clauses)

    def _model(self, rows: _Rows, grid: Grid) -> Model:
        builder = self._models.start(rows.users, grid, self.lower)
        rows.clauses.add_to(builder)
        return builder.build()

    def _examine(self, centers: Ints, rows: _Rows) -> None:
        """Score CBC's plan exactly. If it fails, make sure that it cannot come back."""
        disutilities = self._bounds.offer(centers)
        failed = np.flatnonzero(disutilities > rows.clauses.threshold)
        failed = failed[np.argsort(-disutilities[failed], kind="stable")]
        # As printed every user has rows, and only the grid's rounding lets a plan slip through.
        rows.clauses.rule_out(centers, failed[:_CLAUSES_A_ROUND].tolist())
        if self._task.options.accelerate:
            rows.users += failed[~np.isin(failed, rows.users)][:_USERS_A_ROUND].tolist()
            self._bounds.offer(place_spare_centers(self._task, self._rankings, centers))
