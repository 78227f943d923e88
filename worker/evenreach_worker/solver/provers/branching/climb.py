"""Raises the bound by a tree at a time, in strides that make each a few times as large."""

import math

from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.covering.rows import RowFinder
from evenreach_worker.solver.provers.branching.experience import Experience
from evenreach_worker.solver.provers.branching.tree import Tree

_MOST_SLOTS, _MOST_CENTERS = 1500, 100
_FIRST_STRIDE, _GROWTH = 0.008, 2.5


class BranchingProver:
    def __init__(self, board: Board, finder: RowFinder) -> None:
        self._board, self._finder = board, finder
        self._tree: Tree | None = None
        self._known: Experience | None = None
        self._stride, self._last_seconds, self._seconds = _FIRST_STRIDE, 0.0, 0.0

    @property
    def debt(self) -> float:
        """A tree closes the gap in one area at a time, so it is dear where there are many."""
        board, r = self._board, len(self._board.instance.q)
        centers = board.question(board.wanted).budget
        if board.instance.slot_count > _MOST_SLOTS or centers > _MOST_CENTERS or r == 1:
            return math.inf
        return self._seconds * (centers / r / schedule.FAIR_AREAS) ** 2

    def step(self) -> None:
        board, tree = self._board, self._tree
        if tree is None or tree.broken or not board.lower <= tree.level <= board.wanted:
            if tree is not None:
                growth = math.log(max(tree.seconds / (self._last_seconds or tree.seconds), 1.01))
                self._stride *= min(max(math.log(_GROWTH) / growth, 0.6), 1.5)
                # After a failure, the others get more of the time.
                self._last_seconds, self._seconds = tree.seconds, self._seconds * (1 + tree.broken)
            level, stride = board.wanted, self._stride * board.wanted
            if board.plan is not None and board.lower + 1.5 * stride < level:
                level = board.levels.between(board.lower, board.lower + stride, 1.0)
            known = self._known or Experience(board.instance, board.question(level).threshold)
            tree = Tree(board, self._finder, known, level)
            self._tree, self._known = tree, known
        before = tree.seconds
        tree.step()
        self._seconds += tree.seconds - before
