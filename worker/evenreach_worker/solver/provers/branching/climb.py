"""Chooses the levels that trees decide, one after another."""

import math

from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.covering.rows import RowFinder
from evenreach_worker.solver.provers.branching.experience import Experience
from evenreach_worker.solver.provers.branching.tree import Tree

_MOST_SLOTS, _MOST_CENTERS = 1500, 100
_FIRST_STRIDE, _GROWTH = 0.008, 2.5
# A tree that was grown for a level this much higher has split the wrong areas.
_OUTDATED = 0.99


class BranchingProver:
    """Raises the bound in strides that make each tree a few times as large as the last.

    A `direct` one works just below the best plan, where it ends the solve or finds a better one.
    """

    def __init__(self, board: Board, finder: RowFinder, *, direct: bool = False) -> None:
        self._board, self._finder = board, finder
        self._tree: Tree | None = None
        self._known: Experience | None = None
        self._stride = math.inf if direct else _FIRST_STRIDE
        self._pricing = schedule.DIRECT_PRICING if direct else schedule.CLIMB_PRICING
        self._last_seconds = self._seconds = 0.0

    @property
    def debt(self) -> float:
        """A tree closes the gap in one area at a time, so it is dear where there are many."""
        board, r = self._board, len(self._board.instance.q)
        centers = board.question(board.wanted).budget
        if board.instance.slot_count > _MOST_SLOTS or centers > _MOST_CENTERS or r == 1:
            return math.inf
        areas, (power, least) = centers / r / schedule.FAIR_AREAS, self._pricing
        price = max(areas**power, least)
        return (schedule.BRANCHING_SETUP + self._seconds) * price

    def step(self) -> None:
        board, tree = self._board, self._tree
        if tree is not None and board.budget and tree.first_level * _OUTDATED <= board.wanted:
            tree.level = min(tree.level, board.wanted)
        if tree is None or tree.broken or not board.lower <= tree.level <= board.wanted:
            tree = self._tree = self._next_tree()
        before = tree.seconds
        tree.step()
        self._seconds += tree.seconds - before

    def _next_tree(self) -> Tree:
        board, last, level = self._board, self._tree, self._board.wanted
        if last is not None and last.broken:
            self._seconds *= 2
        elif last is not None and last.level < board.lower:
            growth = math.log(max(last.seconds / (self._last_seconds or last.seconds), 1.01))
            self._stride *= min(max(math.log(_GROWTH) / growth, 0.5), 1.25)
            self._last_seconds = last.seconds
        stride = self._stride * level
        if board.plan is not None and board.lower + 1.2 * stride < level:
            level = board.levels.between(board.lower, board.lower + stride, 1.0)
        self._known = self._known or Experience(board.instance, board.question(level).threshold)
        return Tree(board, self._finder, self._known, level)
