"""Raises the lower bound by bisection on the LP relaxation."""

import math

from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.covering.rows import RowFinder
from evenreach_worker.solver.provers.relaxation import SIMPLEX_ROWS, Relaxation

# Finer steps than this share of the level are not worth another LP.
_FINEST_STEP = 0.004
_MOST_PATIENCE = 4


class LpBisection:
    """Large LPs are given up early at first. Once that bisection ends, they get a second look."""

    def __init__(self, board: Board, finder: RowFinder, simplex_rows: int = SIMPLEX_ROWS) -> None:
        self._board, self._finder, self._simplex_rows = board, finder, simplex_rows
        self.relaxation: Relaxation | None = None
        self._level = -1.0
        self._not_refuted = math.inf
        self._gave_up = False
        self._patience = 1
        self._seconds = 0.0

    @property
    def finished(self) -> bool:
        """Whether the quick bisection is over."""
        return self._patience > 1 or self._next_level() is None

    @property
    def debt(self) -> float:
        return math.inf if self._next_level() is None else self._seconds * self._patience

    def step(self) -> None:
        board, relaxation = self._board, self.relaxation
        if (
            relaxation is None
            or relaxation.settled
            or not board.lower <= self._level <= board.wanted
        ):
            level = self._next_level()
            assert level is not None
            effort = (self._simplex_rows, self._patience)
            relaxation = Relaxation(self._finder, board.question(level), relaxation, *effort)
            self._level, self.relaxation = level, relaxation
        before = relaxation.seconds
        relaxation.improve()
        self._seconds += relaxation.seconds - before
        board.needs(self._level, relaxation.centers)
        if relaxation.settled and board.lower <= self._level:
            self._not_refuted, self._gave_up = self._level, not relaxation.exact
        if self._gave_up and self._patience < _MOST_PATIENCE and self._next_level() is None:
            self._patience = _MOST_PATIENCE
            self._not_refuted = board.levels.above(board.lower * 1.02)

    def _next_level(self) -> float | None:
        board = self._board
        ceiling = min(board.upper, self._not_refuted)
        # Without a plan, or with a fixed threshold, there is only one LP worth solving.
        bisecting = board.plan is not None and board.budget is not None
        if bisecting and ceiling - board.lower > _FINEST_STEP / self._patience * ceiling:
            return board.levels.between(board.lower, ceiling)
        return board.wanted if self._not_refuted > board.wanted else None
