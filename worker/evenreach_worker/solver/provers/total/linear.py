"""The linear relaxation on CLP, which gathers cuts as it needs them.

Each bound is recomputed from the prices, so none rests on CLP's tolerances or verdicts.
"""

import numpy as np
from scipy.sparse import csr_array, vstack

from evenreach.model_size import ModelSize
from evenreach.numbers import Floats
from evenreach.resolution import FINE_ENOUGH, NOISE
from evenreach_worker.solver.backends.builder import Builder, stack_cuts
from evenreach_worker.solver.backends.cbc import LinearProgram, Model
from evenreach_worker.solver.model.total import schedule
from evenreach_worker.solver.model.total.limits import SiteLimits
from evenreach_worker.solver.model.total.rows import CostRows
from evenreach_worker.solver.provers.total.benders import MODEL_COST, BendersCuts
from evenreach_worker.solver.provers.total.cap import CapRows
from evenreach_worker.solver.provers.total.tree import Estimate

_ITERATIONS_AT_ONCE = 500
_MOST_RUNS, _ROOT_ROUNDS, _NODE_ROUNDS = 2000, 100, 20
# A node's rounds end once one closes less than this share of its gap.
_WORTH_A_ROUND = 0.05
# Rows that have been slack for so many rounds go, once they are this share of all.
_IDLE_ROUNDS, _WORTH_DROPPING = 10, 0.2
# The cap's rows may give at this price, so that the model always has a solution.
_GIVING_COST = 100 * MODEL_COST


class Linear:
    """One model serves every node. Each estimate is one short run, or one round of cuts."""

    def __init__(
        self, rows: CostRows, limits: SiteLimits, radii: Floats, upper: float, cap: CapRows | None
    ) -> None:
        self._cap = cap
        self._cuts = BendersCuts(rows, radii, upper)
        self._sites = rows.site_count
        model = self._model(limits)
        self._lower, self._upper = model.lower.copy(), model.upper.copy()
        self._program = LinearProgram(model)
        self._fixed_rows = model.matrix.shape[0]
        self._add(*self._cuts.first(len(model.cost)))
        self._idle = np.zeros(0, np.int64)
        self._runs = self._rounds = 0
        self._last_bound, self.seconds = -np.inf, 0.0

    def estimate(self, limits: SiteLimits, cutoff: float, radii: Floats | None) -> Estimate:
        program, unit, at_root = self._program, self._cuts.unit, radii is None
        self._lower[: self._sites], self._upper[: self._sites] = limits.lower, limits.upper
        program.set_bounds(self._lower, self._upper)
        solved = program.solve(_ITERATIONS_AT_ONCE)
        self._count_work()
        bound, reduced = program.proven_bound()
        bound = (bound + self._cuts.constant * (1 - NOISE)) * unit
        solution, gap = program.solution, cutoff - bound
        shares = solution[: self._sites]
        self._runs += 1
        final = gap < 0 or self._runs >= _MOST_RUNS
        final |= not solved and program.iterations < _ITERATIONS_AT_ONCE
        if solved and not final:
            whole = np.abs(shares - np.rint(shares)).max() < FINE_ENOUGH
            rising = at_root or whole or bound - self._last_bound > _WORTH_A_ROUND * gap
            self._rounds, self._last_bound = self._rounds + 1, bound
            in_budget = self._rounds <= (_ROOT_ROUNDS if at_root else _NODE_ROUNDS)
            final = not (rising and in_budget and self._separate(solution))
        if final:
            self._runs, self._rounds, self._last_bound = 0, 0, -np.inf
        return Estimate(bound, reduced[: self._sites] * unit, shares, bool(final), np.zeros(0))

    def _separate(self, solution: Floats) -> bool:
        matrix, sides = self._cuts.violated_by(solution)
        if self._cap is not None and (clauses := self._cap.violated_by(solution[: self._sites])):
            giving = len(solution) - 1
            clauses = [
                (np.append(sites, giving), np.append(weights, side), side)
                for sites, weights, side in clauses
                if solution[sites] @ weights + side * solution[giving] < side * (1 - FINE_ENOUGH)
            ]
            if clauses:
                more, more_sides, _ = stack_cuts(clauses, len(solution))
                matrix, sides = vstack([matrix, more], format="csr"), np.append(sides, more_sides)
        self._drop_idle_rows()
        self._add(matrix, sides)
        return len(sides) > 0

    def _add(self, matrix: csr_array, sides: Floats) -> None:
        if len(sides):
            self._program.add_rows(matrix, sides, np.full(len(sides), np.inf))

    def _drop_idle_rows(self) -> None:
        slack = self._program.slack > FINE_ENOUGH
        self._idle = (np.pad(self._idle, (0, len(slack) - len(self._idle))) + 1) * slack
        kept = self._idle < _IDLE_ROUNDS
        kept[: self._fixed_rows] = True
        if kept.mean() < 1 - _WORTH_DROPPING:
            self._program.keep_rows(kept)
            self._idle = self._idle[kept]

    def _count_work(self) -> None:
        rows, entries = self._program.matrix.shape[0], self._program.matrix.nnz
        pivot = rows * schedule.PIVOT_ROW + entries * schedule.PIVOT_ENTRY
        self.seconds += schedule.LINEAR_RUN + entries * schedule.LINEAR_RUN_ENTRY
        self.seconds += self._program.iterations * pivot

    def _model(self, limits: SiteLimits) -> Model:
        builder = Builder()
        sites = builder.add_columns(self._sites, limits.lower, limits.upper)
        builder.add_cost(sites, self._cuts.site_costs)
        builder.add_cost(builder.add_columns(self._cuts.count, 0, self._cuts.most(limits.size)))
        builder.add_rows(1, (0, sites, 1), upper=limits.size)
        if limits.staying:
            today = np.flatnonzero(limits.today)
            stay = builder.add_columns(len(today), 0, limits.today[today])
            rows = np.arange(len(today))
            builder.add_rows(len(today), (rows, stay, 1), (rows, today, -1), upper=0)
            builder.add_rows(1, (0, stay, 1), lower=limits.staying)
        builder.add_cost(builder.add_columns(1), _GIVING_COST)
        return builder.build()


def model_size(rows: CostRows, radii: Floats) -> ModelSize:
    """A step has one cut a term, and other rows come to about three."""
    starts, _, costs = rows.by_row
    within = np.count_nonzero(costs < np.repeat(radii.mean(axis=1), np.diff(starts)))
    cuts = (1 if rows.steps else 3) * radii.size
    return ModelSize(cuts, radii.size, int(cuts * (1 + within / len(radii))))
