"""The fewest fractional centers that keep a threshold, with rows added as they are needed."""

import math

import numpy as np
from scipy.sparse import csr_array

from evenreach.numbers import Flags, Floats
from evenreach.resolution import FINE_ENOUGH
from evenreach_worker.solver.backends.cbc import LinearProgram, Model
from evenreach_worker.solver.backends.first_order import FirstOrderProgram
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.board import Question
from evenreach_worker.solver.model.covering.rows import RowFinder, Rows
from evenreach_worker.solver.model.instance import Instance

# Past this, a simplex step costs more than a pass of the first-order method.
SIMPLEX_ROWS = 450
_FIRST_ORDER_ITERATIONS = 300
_ROUNDS_KEPT_SLACK = 3
NO_USER = -1


class Relaxation:
    """`users` says whose each row of the program is. Slack rows leave, unless they are nobody's."""

    def __init__(
        self,
        finder: RowFinder,
        question: Question,
        earlier: "Relaxation | None" = None,
        simplex_rows: int = SIMPLEX_ROWS,
        patience: int = 1,
    ) -> None:
        self._finder, self.question = finder, question
        self._simplex_rows, self._patience = simplex_rows, patience
        self.model = empty_model(finder.instance, question.budget)
        self.program: LinearProgram | FirstOrderProgram = LinearProgram(self.model)
        self.users, self._slack_for = np.array([NO_USER]), np.zeros(1, np.int64)
        self.opened: Floats = self.model.lower[:-1]
        self._bounds = [0.0]
        self.settled = self.exact = False
        self.seconds = 0.0
        if earlier is not None:
            # Its rows may not hold here, but those of the same users make a good start.
            self.opened = earlier.opened
            users = np.unique(
                earlier.users[(earlier.program.duals > FINE_ENOUGH) & (earlier.users >= 0)]
            )
            self.add(finder.violated_for(users, 0.7 * self.opened, question.threshold))

    @property
    def bound(self) -> float:
        return max(self._bounds)

    @property
    def centers(self) -> int:
        """No plan for this question has fewer."""
        return math.ceil(self.bound - FINE_ENOUGH)

    def improve(self) -> None:
        """Solve, then trade slack rows for violated ones. `settled` once that gains too little."""
        budget, simplex = self.question.budget, isinstance(self.program, LinearProgram)
        self._bounds.append(self.solve()[0])
        if self.centers > budget:
            self.settled = True
            return
        self.exact = not self.trade_rows() and simplex
        # Gains shrink from round to round. Give up when even steady ones would take long.
        recent = self.bound - max(self._bounds[: -8 * self._patience], default=-math.inf)
        self.settled = self.exact or 3 * recent <= max(budget - self.bound, 0.01)

    def solve(self) -> tuple[float, Floats]:
        """A true bound for the present rows and limits, and its reduced costs."""
        program = self.program
        if isinstance(program, LinearProgram):
            program.solve()
            dense = schedule.SIMPLEX_STEP_PER_SQUARED_ROW * len(self.users) ** 2
            dense += schedule.SIMPLEX_STEP_PER_ENTRY * program.matrix.nnz
            self.seconds += (program.iterations + 10) * (schedule.SIMPLEX_STEP + dense)
        else:
            iterations = _FIRST_ORDER_ITERATIONS * min(self._patience, 2)
            program.solve(iterations)
            entries = iterations * (program.matrix.nnz + len(self.opened))
            self.seconds += entries * schedule.FIRST_ORDER_ENTRY
        self.opened = program.solution[:-1]
        return program.proven_bound()

    def trade_rows(self) -> bool:
        """False if the last solution breaks no row."""
        program, (threshold, budget) = self.program, self.question
        slack = (program.matrix @ program.solution > 1.01) & (self.users >= 0)
        self._slack_for = np.where(slack, self._slack_for + 1, 0)
        # Rows leave in batches, since that costs as much as a few simplex steps.
        if self._slack_for.max() >= 2 * _ROUNDS_KEPT_SLACK * self._patience:
            self.keep(self._slack_for < _ROUNDS_KEPT_SLACK * self._patience)
        before = self._finder.seconds
        found = self._finder.violated(self.opened, threshold, max(30, 2 * budget))
        self.add(found)
        self.seconds += schedule.ROW_ROUND + self._finder.seconds - before
        return len(found.users) > 0

    def keep(self, kept: Flags) -> None:
        self.program.keep_rows(kept)
        self.users, self._slack_for = self.users[kept], self._slack_for[kept]

    def add(self, rows: Rows) -> None:
        program, count = self.program, len(rows.users)
        if not count:
            return
        self.users = np.append(self.users, rows.users)
        self._slack_for = np.append(self._slack_for, np.zeros(count, np.int64))
        if isinstance(program, LinearProgram) and len(self.users) > self._simplex_rows:
            self.program = FirstOrderProgram(self.model, np.append(self.opened, 0))
            ones = np.ones(program.matrix.shape[0] - 1)
            self.program.add_rows(program.matrix[1:], ones, ones * np.inf)
        entries = (rows.matrix.data, rows.matrix.indices, rows.matrix.indptr)
        matrix = csr_array(entries, shape=(count, len(self.model.cost)))
        self.program.add_rows(matrix, np.ones(count), np.full(count, np.inf))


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
