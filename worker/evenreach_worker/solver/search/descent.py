"""The part that finds plans: aims the swap search below the best level, again and again."""

import numpy as np

from evenreach.numbers import Ints
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.search.swaps.search import SwapSearch

_FIRST_STRIDE, _LEAST_STRIDE = 0.04, 0.001
_SWAPS_PER_CENTER = 10


class Descent:
    """Aiming a stride below the best plan mends many places at once. A miss halves the stride."""

    def __init__(self, board: Board, neighbours: Neighbours, start: Ints, seed: int) -> None:
        self._board = board
        self.search = SwapSearch(neighbours, start, seed)
        self._stride = _FIRST_STRIDE
        self._known_upper = board.upper
        self._level, self._plan_size = -1.0, len(start)
        self._give_up_at = 0
        self._stalled_seconds = 0.0

    @property
    def debt(self) -> float:
        """Cheap while it finds better plans, and ever dearer once it stops."""
        swaps_in_vain = max(0, self.search.swaps_made - self._give_up_at) / self._plan_size
        stalled_price = schedule.STALLED_PRICE + swaps_in_vain / 1000
        return schedule.FINDING_PRICE * self.search.seconds + stalled_price * self._stalled_seconds

    def step(self) -> None:
        board, search, level = self._board, self.search, self._board.wanted
        if board.plan is not None and board.upper < self._known_upper:
            self._known_upper, self._stalled_seconds = board.upper, 0.0
            if board.upper <= self._level:
                search.start_from(board.plan)
        if board.plan is not None and self._stride >= _LEAST_STRIDE:
            stride = board.levels.between(0.0, board.upper, self._stride)
            level = max(board.lower, min(level, board.upper - stride))
        if level != self._level:
            self._aim(level)
        before = search.seconds
        plan = search.run(min(max(schedule.SHORTEST_SEARCH, before / 8), schedule.LONGEST_SEARCH))
        if plan is not None:
            board.offer(plan)
            self._known_upper, self._stalled_seconds = board.upper, 0.0
        elif search.swaps_made >= self._give_up_at:
            self._stride /= 2
            if level == board.wanted:
                self._stalled_seconds += search.seconds - before

    def _aim(self, level: float) -> None:
        instance, search = self._board.instance, self.search
        threshold, budget = self._board.question(level)
        self._level, made, plan = level, search.swaps_made, search.plan
        self._give_up_at = made + max(_SWAPS_PER_CENTER * budget, made // 4)
        if len(plan) != budget:
            # The centers that the most users depend on stay.
            merits = np.zeros(instance.slot_count)
            merits[plan] = 1 + search.losses[plan]
            search.start_from(instance.best(merits, budget))
        search.aim(threshold)
