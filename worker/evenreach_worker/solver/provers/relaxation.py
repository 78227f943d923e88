"""The fewest centers under the clauses' linear forms, with rows added as they are needed."""

import math

import numpy as np
from scipy.sparse import csr_array

from evenreach.numbers import Floats
from evenreach.resolution import FINE_ENOUGH
from evenreach_worker.solver.backends.cbc import LinearProgram, Model
from evenreach_worker.solver.backends.first_order import FirstOrderProgram
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.board import Question
from evenreach_worker.solver.model.covering.finder import ClauseFinder, Clauses
from evenreach_worker.solver.model.instance import Instance

# Past this, a simplex step costs more than a pass of the first-order method.
SIMPLEX_ROWS = 450
_FIRST_ORDER_ITERATIONS = 300
_ROUNDS_KEPT_SLACK = 3


class Relaxation:
    def __init__(
        self,
        finder: ClauseFinder,
        question: Question,
        earlier: "Relaxation | None" = None,
        simplex_rows: int = SIMPLEX_ROWS,
        patience: int = 1,
    ) -> None:
        self._finder, self.question, instance = finder, question, finder.neighbours.instance
        self._simplex_rows, self._patience = simplex_rows, patience
        self._model = empty_model(instance, question.budget)
        self._program: LinearProgram | FirstOrderProgram = LinearProgram(self._model)
        self.clauses = Clauses(np.zeros(0, np.int64), np.zeros((0, len(instance.q)), np.int64))
        self._slack_for = np.zeros(0, np.int64)
        self.opened: Floats = self._model.lower[:-1]
        self._bounds = [0.0]
        self.settled = self.exact = False
        self.seconds = 0.0
        if earlier is not None:
            # Its clauses may not hold here, but those of the same users make a good start.
            self.opened = earlier.opened
            users = np.unique(earlier.priced.users)
            self._add(finder.violated_for(users, 0.7 * self.opened, question.threshold)[0])

    @property
    def bound(self) -> float:
        return max(self._bounds)

    @property
    def centers(self) -> int:
        """No plan for this question has fewer."""
        return math.ceil(self.bound - FINE_ENOUGH)

    @property
    def priced(self) -> Clauses:
        """The clauses that the bound rests on."""
        return self.clauses[self._program.duals[1:] > FINE_ENOUGH]

    def improve(self) -> None:
        """Solve, then trade slack rows for violated ones. `settled` once that gains too little."""
        program, (threshold, budget) = self._program, self.question
        if isinstance(program, LinearProgram):
            program.solve()
            dense = schedule.SIMPLEX_STEP_PER_SQUARED_ROW * len(self.clauses) ** 2
            self.seconds += program.iterations * (schedule.SIMPLEX_STEP + dense)
        else:
            iterations = _FIRST_ORDER_ITERATIONS * min(self._patience, 2)
            program.solve(iterations)
            entries = iterations * (program.matrix.nnz + len(self.opened))
            self.seconds += entries * schedule.FIRST_ORDER_ENTRY
        self._bounds.append(program.proven_bound()[0])
        self.opened = program.solution[:-1]
        if self.centers > budget:
            self.settled = True
            return
        slack = (program.matrix @ program.solution)[1:] > 1.01
        self._slack_for = np.where(slack, self._slack_for + 1, 0)
        kept = self._slack_for < _ROUNDS_KEPT_SLACK * self._patience
        if not kept.all():
            program.keep_rows(np.append(True, kept))
            self.clauses, self._slack_for = self.clauses[kept], self._slack_for[kept]
        before = self._finder.seconds
        found = self._finder.violated(self.opened, threshold, max(30, 2 * budget))
        self._add(found)
        self.seconds += schedule.ROW_ROUND + self._finder.seconds - before
        # Gains shrink from round to round. Give up when even steady ones would take long.
        recent = self.bound - max(self._bounds[: -8 * self._patience], default=-math.inf)
        self.exact = isinstance(program, LinearProgram) and not len(found)
        self.settled = self.exact or 3 * recent <= max(budget - self.bound, 0.01)

    def _add(self, clauses: Clauses) -> None:
        self.clauses += clauses
        self._slack_for = np.append(self._slack_for, np.zeros(len(clauses), np.int64))
        if isinstance(self._program, LinearProgram) and len(self.clauses) > self._simplex_rows:
            self._program = FirstOrderProgram(self._model, np.append(self.opened, 0))
            clauses = self.clauses
        rows = self._finder.linear_rows(clauses)
        rows.resize(len(clauses), len(self._model.cost))
        self._program.add_rows(rows, np.ones(len(clauses)), np.full(len(clauses), np.inf))


def empty_model(instance: Instance, budget: int) -> Model:
    """A column for each slot. The first row limits the new slots; the last column lets a plan
    exceed that at a high price, so that the LP always has prices to give."""
    count = instance.slot_count
    return Model(
        cost=np.append(np.ones(count), budget + 1),
        lower=np.append(instance.required, 0.0),
        upper=np.append(np.ones(count), count),
        integer=np.zeros(count + 1, np.bool_),
        matrix=csr_array(np.append(-1.0 * instance.limited, 1)[np.newaxis]),
        row_lower=np.array([instance.staying - budget], dtype=float),
        row_upper=np.array([np.inf]),
    )
