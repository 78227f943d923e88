"""Aims the moves just below the best plan. Only users who have failed a plan are watched."""

import math
from itertools import cycle

import numpy as np

from evenreach.numbers import Ints
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.search.annealing.moves import FAR, Singles, Watched, relocate

# These are shares of what the nearest center adds to a user at the threshold.
_FIRST_HEAT, _LAST_HEAT, _CHARGE = 0.08, 0.015, 0.2
# More than single precision can lose in a disutility.
_ROUNDING = 1e-5
_MOVES_A_RUN, _RUNS_A_CYCLE, _NOISES = 500, 150, 4096
# With more than this many times r centers, the swap search is quicker to find the area to change.
_MOST_AREAS = 20
# With more users, the audits take most of the time.
_MOST_USERS, _MOST_PAIRS = 10_000, 4_000_000


class Annealing:
    def __init__(self, board: Board, seed: int) -> None:
        instance = board.instance
        self._board, self._audit, self._rng = board, Audit(instance), np.random.default_rng(seed)
        self._share = float(instance.q[0] / instance.q.sum())
        # The least cost after this noise is a draw from the heat bath (the Gumbel trick).
        self._noise = -self._rng.gumbel(size=_NOISES + instance.slot_count).astype(np.float32)
        self._heats = cycle(np.geomspace(_FIRST_HEAT, _LAST_HEAT, _RUNS_A_CYCLE).tolist())
        self._plan = self._users = np.zeros(0, np.int64)
        self._weights = np.zeros(0, np.float32)
        self._by_user = self._by_slot = np.zeros((0, 0), np.float32)
        self._known_upper = math.inf
        self._seconds = self._stalled_from = 0.0

    @property
    def finished(self) -> bool:
        """Whether the problem is not one for this search."""
        board, r = self._board, len(self._board.instance.q)
        if board.plan is None or r == 1 or board.instance.user_count > _MOST_USERS:
            return True
        return len(board.plan) > _MOST_AREAS * r or self._by_user.size > _MOST_PAIRS

    @property
    def debt(self) -> float:
        stalled = schedule.STALLED_ANNEALING_PRICE * (self._seconds - self._stalled_from)
        return math.inf if self.finished else schedule.FINDING_PRICE * self._seconds + stalled

    def step(self) -> None:
        board = self._board
        threshold, budget = board.question(board.wanted)
        if board.upper < self._known_upper:
            self._follow_board(threshold, budget)
        if not self._run():
            return
        before = self._audit.seconds
        if len(failing := self._audit.failing(self._plan, threshold)):
            worst = self._audit.worst_of_each_area(failing, threshold)
            self._watch(np.setdiff1d(worst[: 8 + len(self._users) // 8], self._users), threshold)
        else:
            board.offer(self._plan)
        self._seconds += self._audit.seconds - before

    def _follow_board(self, threshold: float, budget: int) -> None:
        board, instance = self._board, self._board.instance
        assert board.plan is not None
        merits = np.zeros(instance.slot_count)
        merits[board.plan] = 1 + self._rng.random(len(board.plan))
        self._plan = instance.best(merits, budget)
        self._known_upper, self._stalled_from = board.upper, self._seconds
        self._by_user = self._distances(self._users, threshold)
        self._by_slot = self._by_user.T.copy()

    def _watch(self, users: Ints, threshold: float) -> None:
        self._users = np.append(self._users, users)
        self._weights = np.append(self._weights, np.ones(len(users), np.float32))
        self._by_user = np.vstack([self._by_user, self._distances(users, threshold)])
        self._by_slot = self._by_user.T.copy()

    def _distances(self, users: Ints, threshold: float) -> Singles:
        """In units of an aim that is clearly below the next level, if q starts with 1."""
        instance = self._board.instance
        failed = instance.scale.above(threshold)
        aim = max(min((threshold + failed) / 2, failed * (1 - _ROUNDING)) / instance.q[0], 1e-300)
        table = instance.table(np.arange(instance.slot_count), users)
        self._seconds += table.size * schedule.SCREENED_PAIR
        return np.asarray(np.minimum(table, FAR * aim) / aim, np.float32)

    def _run(self) -> bool:
        """Whether a plan was reached that no watched user fails."""
        instance, plan = self._board.instance, self._plan
        ranked = np.full((len(plan) + 1, len(self._users)), FAR, np.float32)
        ranked[:-1] = np.sort(self._by_slot[plan], axis=0)
        q, charge = np.asarray(instance.q / instance.q[0], np.float32), _CHARGE * self._share
        work, reached = relocate(
            Watched(self._by_user, self._by_slot, ranked, self._weights, q, np.float32(charge)),
            instance.required,
            instance.limited,
            len(plan) - instance.staying - int(instance.limited[plan].sum()),
            plan,
            self._rng.integers((len(plan), _NOISES), size=(_MOVES_A_RUN, 2)),
            self._noise * np.float32(next(self._heats) * self._share),
            np.empty((3, max(self._by_user.shape)), np.float32),
        )
        self._seconds += work * schedule.ANNEALING_WORK + schedule.SEARCH_ROUND
        return reached
