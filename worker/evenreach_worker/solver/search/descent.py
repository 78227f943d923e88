"""The part that finds plans: aims the swap search below the best level, again and again."""

import numpy as np

from evenreach.numbers import Ints
from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.search.search import Search

_FIRST_STRIDE, _LEAST_STRIDE = 0.04, 0.001
_SWAPS_PER_CENTER = 10
_SHORTEST_STEP, _LONGEST_STEP = 0.0005, 0.04
_USUAL_PRICE, _STALLED_PRICE = 0.3, 4


class Descent:
    """Aiming a stride below the best plan mends many places at once. A miss halves the stride."""

    def __init__(self, board: Board, neighbours: Neighbours, start: Ints, seed: int) -> None:
        self._board = board
        self.search = Search(board.instance, neighbours, start, seed)
        self._stride = _FIRST_STRIDE
        self._known_upper = board.upper
        self._level, self._plan_size = -1, len(start)
        self._give_up_at = 0
        self._stalled_seconds = 0.0

    @property
    def debt(self) -> float:
        """Cheap while it finds better plans, and ever dearer once it stops."""
        swaps_in_vain = max(0, self.search.swaps_made - self._give_up_at) / self._plan_size
        stalled_price = _STALLED_PRICE + swaps_in_vain / 1000
        return _USUAL_PRICE * self.search.seconds + stalled_price * self._stalled_seconds

    def step(self) -> None:
        board, search = self._board, self.search
        if board.plan is not None and board.upper < self._known_upper:
            self._known_upper, self._stalled_seconds = board.upper, 0.0
            if board.upper <= self._level:
                search.start_from(board.plan)
        striding = board.plan is not None and self._stride >= _LEAST_STRIDE
        level = max(board.lower, board.upper - max(1, striding * int(self._stride * board.upper)))
        if level != self._level:
            self._aim(level)
        before = search.seconds
        plan = search.run(min(max(_SHORTEST_STEP, before / 8), _LONGEST_STEP))
        if plan is not None:
            board.offer(plan)
            self._known_upper, self._stalled_seconds = board.upper, 0.0
        elif search.swaps_made >= self._give_up_at:
            self._stride /= 2
            if level == board.upper - 1:
                self._stalled_seconds += search.seconds - before

    def _aim(self, level: int) -> None:
        instance, search = self._board.instance, self.search
        threshold, budget = self._board.question(level)
        self._level = level
        made = search.swaps_made
        self._give_up_at = made + max(_SWAPS_PER_CENTER * budget, made // 4)
        plan = search.plan
        if len(plan) != budget:
            # Required slots stay, then today's, then those that the most users depend on.
            order = np.lexsort((-search.losses[plan], instance.new[plan], ~instance.required[plan]))
            search.start_from(instance.filled(plan[order][:budget], budget))
        search.aim(threshold)
