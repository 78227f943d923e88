"""Decides one level, depth first. A node is a tableau with the rows and limits of its branch."""

import math

import numpy as np

from evenreach.resolution import FINE_ENOUGH
from evenreach_worker.solver.backends.tableau import Tableau
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.covering.rows import RowFinder, Rows
from evenreach_worker.solver.provers.branching.experience import Experience

_MOST_STEPS, _TRIAL_STEPS, _AREAS_TRIED = 2000, 80, 6
_ROOT_ROUNDS = 40
# Most nodes look for rows only among the users who have given one before.
_NODES_PER_FULL_LOOK = 24
_SLACK = 0.01


class Tree:
    """A threshold `level` may be lowered on the way, since what is refuted stays refuted."""

    def __init__(self, board: Board, finder: RowFinder, known: Experience, level: float) -> None:
        self._board, self._finder, self._known, self.level = board, finder, known, level
        self.first_level, self._budget = level, board.question(level).budget
        instance, self._audit = board.instance, Audit(board.instance)
        root = Tableau(instance.required.astype(np.float64))
        limited = instance.limited[np.newaxis].astype(np.float64)
        root.add_rows(-limited, instance.staying - self._budget)
        self._waiting, self._nodes, self.seconds = [root], 0, 0.0
        #: Rounding has spoilt a tableau, so this tree can decide nothing.
        self.broken = False

    @property
    def _threshold(self) -> float:
        return self._board.question(self.level).threshold

    def step(self) -> None:
        node = self._waiting.pop()
        if self._cut(node) < math.inf:
            self._waiting += self._split(node)
        self._nodes += 1
        if not self._waiting:
            self._board.needs(self.level, self._budget + 1)

    def _solve(self, node: Tableau, most_steps: int = _MOST_STEPS) -> float:
        """The objective, or infinity once it is proven to be above the budget."""
        objective, steps = node.solve(self._budget + 0.01, most_steps)
        self.seconds += schedule.TABLEAU_CALL + steps * node.cells * schedule.TABLEAU_CELL
        if objective > self._budget and node.proven_bound()[0] > self._budget:
            return math.inf
        self.broken |= node.spent or steps == _MOST_STEPS or not math.isfinite(objective)
        return objective if math.isfinite(objective) else 0.0

    def _cut(self, node: Tableau) -> float:
        """Add rows: at the root while there are any, elsewhere once, as splitting gains more."""
        objective, finder, most = self._solve(node), self._finder, 2 * self._budget + 20
        among = self._known.critical if self._nodes % _NODES_PER_FULL_LOOK else None
        for _ in range(1 if self._nodes else _ROOT_ROUNDS):
            if objective == math.inf or self.broken:
                break
            spent = finder.seconds
            rows = finder.violated(node.solution, self._threshold, most, among)
            self.seconds += schedule.ROW_ROUND + finder.seconds - spent
            if not len(rows.users):
                break
            self._add(node, rows)
            objective = self._solve(node)
        return objective

    def _add(self, node: Tableau, rows: Rows) -> None:
        self._known.critical[rows.users] = True
        node.drop_rows(_SLACK)
        node.add_rows(rows.matrix.toarray(), 1.0)

    def _split(self, node: Tableau) -> list[Tableau]:
        """The children of the best of a few areas, without any refuted, and the lower one last."""
        if self.broken:
            return [node]
        bound, reduced = node.proven_bound()
        # Opening a slot raises the bound by its reduced cost.
        node.close(bound + reduced > self._budget + FINE_ENOUGH)
        areas, counts = self._known.promising(node.solution, _AREAS_TRIED)
        if not len(areas):
            self._examine(node)
        best, children = 0.0, [node]
        for area, count in zip(areas.tolist(), counts.tolist(), strict=True):
            pair = [self._try(node, bound, area, count, upward) for upward in (False, True)]
            if (score := pair[0][0] * pair[1][0]) > best:
                pair.sort(key=lambda trial: -trial[0])
                best, children = score, [child for gain, child in pair if gain < math.inf]
            if best == math.inf:
                break
        return children

    def _try(
        self, node: Tableau, bound: float, area: int, count: float, upward: bool
    ) -> tuple[float, Tableau]:
        """One side of a split, and what a few steps gain there."""
        row = np.zeros(self._board.instance.slot_count)
        sign, whole = (1, math.ceil(count)) if upward else (-1, math.floor(count))
        row[self._known.areas.slots(area)] = sign
        child = node.with_row(row, sign * whole)
        gain = max(self._solve(child, _TRIAL_STEPS) - bound, FINE_ENOUGH)
        self._known.learn(
            area, upward, min(gain, 1.3 * (self._budget - bound)) / abs(whole - count)
        )
        return gain, child

    def _examine(self, node: Tableau) -> None:
        """A whole plan is either a better one, or is cut off."""
        plan = np.flatnonzero(node.solution > 0.5)
        if len(failing := self._audit.failing(plan, self._threshold)):
            self._add(node, self._finder.against(plan, failing, self._threshold, 5))
        elif self._board.instance.least_with(plan) <= self._budget:
            self._board.offer(plan)
        else:
            self.broken = True
