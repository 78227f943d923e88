"""A search for a long q, where each move changes many users a little.

Counting the users above the threshold then gives no slope. So this anneals on their summed excess,
with weights that grow while a user stays above.
"""

import math

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach_worker.solver.backends.compiled import Records, inlined, unmanaged
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.scale import CEILING
from evenreach_worker.solver.model.space import after_swap

_LEAST_R = 4
_MOST_PAIRS = 4_000_000
_NEAR_SLOTS = 25
_MOVES_A_STEP, _STEPS_A_CYCLE = 1000, 40
# Cycles start in turn at these shares of what the nearest center adds to a user at the threshold.
_HEATS, _COOLING, _GROWTH = (0.04, 0.012), 0.4, 1.2

_MOVE = np.dtype([("place", int), ("choice", int), ("allowance", float)])


def suits_annealing(r: int, pairs: int) -> bool:
    """It needs the distance of every pair of a slot and a user at hand."""
    return r >= _LEAST_R and pairs <= _MOST_PAIRS


class Annealing:
    """Cools again and again. Each cycle that finds nothing makes the next one dearer."""

    def __init__(self, board: Board, seed: int) -> None:
        self._board, self._rng = board, np.random.default_rng(seed)
        self._weights = np.ones(board.instance.user_count)
        self._table, self._near, self._plan = (
            np.zeros((0, 0)),
            np.zeros((0, 0), int),
            np.zeros(0, int),
        )
        self._steps, self._found_at, self._debt = 0, 0, 0.0

    @property
    def debt(self) -> float:
        """With many areas, the swap search is quicker to find the one that needs a change."""
        if (plan := self._board.plan) is None:
            return math.inf
        areas = len(plan) / len(self._board.instance.q)
        return self._debt * max(1.0, 2 * areas / schedule.FAIR_AREAS - 1) ** 2

    def step(self) -> None:
        board, instance, rng = self._board, self._board.instance, self._rng
        assert board.plan is not None
        if not self._steps:
            table = instance.table(np.arange(instance.slot_count))
            self._table = np.minimum(table.T, CEILING, order="C")
            homes = table[table.argmin(axis=0)]
            self._near = np.argsort(homes, axis=1, kind="stable")[:, :_NEAR_SLOTS].copy()
        cycle, phase = divmod(self._steps, _STEPS_A_CYCLE)
        if not phase:
            self._plan, self._weights = board.plan.copy(), self._weights / self._weights.mean()
        self._steps += 1
        heat = _HEATS[cycle % len(_HEATS)] * board.wanted * instance.q[0] / instance.q.sum()
        temperature = heat * _COOLING ** (phase / _STEPS_A_CYCLE)
        moves = np.zeros(_MOVES_A_STEP, _MOVE)
        moves["place"] = rng.integers(len(self._plan), size=len(moves))
        moves["choice"] = rng.integers(self._near.shape[1], size=len(moves))
        moves["allowance"] = rng.exponential(temperature, len(moves))
        nearest = np.empty((instance.user_count, len(instance.q) + 1))
        excess, limits = np.empty(instance.user_count), (instance.required, instance.new)
        spare = len(self._plan) - instance.staying - int(instance.new[self._plan].sum())
        users = (nearest, excess, self._weights)
        work = _anneal(
            self._table,
            instance.q,
            board.wanted,
            self._near,
            *limits,
            spare,
            self._plan,
            moves,
            *users,
        )
        self._weights[excess > 0] *= _GROWTH
        if not excess.any():
            board.offer(self._plan)
            self._found_at = cycle
        self._debt += work * schedule.ANNEALING_WORK * (1 + (cycle - self._found_at) / 4)


@inlined
def _serve(table: Floats, plan: Ints, user: int, nearest: Floats) -> None:
    for rank in range(len(nearest)):
        nearest[rank] = np.inf
    for slot in plan:
        distance, rank = table[slot, user], len(nearest) - 1
        if distance < nearest[rank]:
            while rank > 0 and nearest[rank - 1] > distance:
                nearest[rank], rank = nearest[rank - 1], rank - 1
            nearest[rank] = distance


@unmanaged
def _anneal(
    table: Floats,
    q: Floats,
    threshold: float,
    near: Ints,
    required: Flags,
    new: Flags,
    spare_new: int,
    plan: Ints,
    moves: Records,
    nearest: Floats,
    excess: Floats,
    weights: Floats,
) -> int:
    """Try the moves until no user has any excess. Returns the work done."""
    r, work, opened, closed, changed = len(q), 0, -1, -1, True
    for move in moves:
        if changed:
            failing = False
            for user in range(len(excess)):
                own = nearest[user]
                if opened < 0 or table[opened, user] < own[r] or table[closed, user] <= own[r]:
                    _serve(table, plan, user, own)
                    value = after_swap(q, own, r, np.inf) - threshold
                    excess[user], work = value if value > 0 else 0.0, work + r * len(plan) // 3
                failing |= excess[user] > 0
            if not failing:
                break
        closed = plan[move.place]
        opened, change = near[closed, move.choice], 0.0
        changed = not required[closed] and new[opened] - new[closed] <= spare_new
        for slot in plan:
            changed &= slot != opened
        for user in range(len(excess) if changed else 0):
            own, gone, added = nearest[user], table[closed, user], table[opened, user]
            if (added < own[r - 1] and excess[user] > 0) or gone <= own[r - 1]:
                lost = 0
                while lost < r and own[lost] < gone:
                    lost += 1
                value = after_swap(q, own, lost, added) - threshold
                change += weights[user] * ((value if value > 0 else 0.0) - excess[user])
                work += r
        changed &= change <= move.allowance
        work += len(excess)
        if changed:
            plan[move.place], spare_new = opened, spare_new - new[opened] + new[closed]
    return work
