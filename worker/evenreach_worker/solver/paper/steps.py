"""One step of the six methods: is there a plan with no user above a threshold?"""

import time
from dataclasses import dataclass, field

import numpy as np

from evenreach.events import Verdict
from evenreach.numbers import Ints
from evenreach_worker.solver.backends.cbc import Model, solve_mip
from evenreach_worker.solver.model.covering.by_site import SiteClauses
from evenreach_worker.solver.paper.grid import Grid
from evenreach_worker.solver.paper.models import Models
from evenreach_worker.solver.paper.opening import add_opening_clauses
from evenreach_worker.solver.paper.record import Record

_USERS_A_ROUND = 2
_CLAUSES_A_ROUND = 200


@dataclass
class _Rows:
    """What a step has generated. It is kept, in case the step is revisited."""

    clauses: SiteClauses
    users: list[int] = field(default_factory=list)


class Steps:
    """Asks the bisection's questions, whose levels are scaled thresholds."""

    def __init__(self, record: Record) -> None:
        self._task, self._record, self.models = record.task, record, Models(record)
        self._unfinished: dict[float, _Rows] = {}

    def ask(self, value: float, deadline: float) -> Verdict:
        task, record, began = self._task, self._record, time.monotonic()
        grid = Grid(task.scale, value)
        rows = self._unfinished.pop(value, None) or self._first_rows(value, deadline)
        verdict: Verdict | None = None
        while verdict is None:
            model = self._model(rows, grid)
            answer = solve_mip(model, deadline, first_solution=self.models.use == "bg")
            if answer.solution is not None:
                self._examine(record.centers_of(answer.solution), rows)
            record.raise_lower(self.models.proven_lower(answer, grid))
            if record.upper <= value:
                verdict = "feasible"
            elif record.lower > value:
                verdict = "infeasible"
            elif answer.solution is None or time.monotonic() >= deadline:
                verdict = "timeout"
                self._unfinished[value] = rows
        return record.report_step(
            task.scale.real(value), verdict, began, task.options.method, model
        )

    def raise_lower_by_clauses(self, deadline: float) -> None:
        """A bound for h to start from, which the rows of a few users would never give it."""
        record, unrefuted = self._record, self._record.wanted
        while unrefuted - record.lower > unrefuted / 200 and time.monotonic() < deadline:
            middle = record.levels.between(record.lower, unrefuted)
            if add_opening_clauses(
                self._task, SiteClauses(record.finder, middle, sums=False), deadline
            ):
                record.raise_lower(record.levels.above(middle))
            else:
                unrefuted = middle

    def _first_rows(self, threshold: float, deadline: float) -> _Rows:
        clauses = SiteClauses(self._record.finder, threshold, sums=False)
        if not self._task.options.accelerate:
            return _Rows(clauses, list(range(len(self._task.problem.users))))
        if self._record.plan is not None:
            add_opening_clauses(self._task, clauses, deadline)
        return _Rows(clauses)

    def _model(self, rows: _Rows, grid: Grid) -> Model:
        builder = self.models.start(rows.users, grid)
        rows.clauses.add_to(builder)
        return builder.build()

    def _examine(self, centers: Ints, rows: _Rows) -> None:
        """Score CBC's plan exactly. If it fails, make sure that it cannot come back."""
        disutilities = self._record.report(centers)
        failed = np.flatnonzero(disutilities > rows.clauses.threshold)
        failed = failed[np.argsort(-disutilities[failed], kind="stable")]
        # As printed every user has rows, and only the grid's rounding lets a plan slip through.
        rows.clauses.rule_out(centers, failed[:_CLAUSES_A_ROUND])
        if self._task.options.accelerate:
            rows.users += failed[~np.isin(failed, rows.users)][:_USERS_A_ROUND].tolist()
            self._record.report(self._record.with_spares(centers))
