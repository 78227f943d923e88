"""Finishes proofs on CBC. It is the better prover where the LP bound is close."""

import math
import time

import numpy as np
from scipy.sparse import csr_array, vstack

from evenreach.numbers import Ints
from evenreach.resolution import SUM_NOISE
from evenreach_worker.solver.backends.cbc import MipAnswer, Model, solve_mip
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.covering.finder import ClauseFinder
from evenreach_worker.solver.model.covering.rows import RowFinder
from evenreach_worker.solver.provers.dominance import useful_slots
from evenreach_worker.solver.provers.relaxation import Relaxation

_WIDEST_GAP = 2.5
_MOST_ROWS = 1500


class MipProver:
    """CBC on the rows of the relaxation, with more rows after each plan that fails a user.

    CBC overruns its node limit, so its turns are timed. To keep a solve repeatable all the same,
    a prover with `proofs_only` tells the board nothing but the proof that closes it.
    """

    def __init__(
        self, board: Board, finder: ClauseFinder, deadline: float, *, proofs_only: bool = False
    ) -> None:
        self._board, self._finder, self._deadline = board, RowFinder(finder, sums=False), deadline
        self._proofs_only = proofs_only
        self._audit = Audit(board.instance)
        self._relaxation: Relaxation | None = None
        self._extra = csr_array((0, board.instance.slot_count))
        self._turn = schedule.FIRST_MIP_TURN
        self._seconds = 0.0
        self._idle_from = math.inf

    @property
    def branching(self) -> bool:
        """Whether the next step is CBC's."""
        relaxation = self._relaxation
        return relaxation is not None and relaxation.settled and self._is_current(relaxation)

    @property
    def debt(self) -> float:
        if self._board.wanted >= self._idle_from:
            return math.inf
        # A turn is paid for beforehand, as CBC seldom wins once it has failed. The first is cheap.
        return self._seconds + self.branching * (self._turn - 0.9 * schedule.FIRST_MIP_TURN)

    def step(self) -> None:
        board, relaxation = self._board, self._relaxation
        level = board.wanted
        if relaxation is None or not self._is_current(relaxation):
            relaxation = Relaxation(self._finder, board.question(level), relaxation)
            self._relaxation = relaxation
        if not relaxation.settled:
            before = relaxation.seconds
            relaxation.improve()
            self._seconds += relaxation.seconds - before
            if relaxation.centers > relaxation.question.budget:
                board.needs(level, relaxation.centers)
            gap = relaxation.question.budget - relaxation.bound if relaxation.settled else 0
            if len(relaxation.users) > _MOST_ROWS or gap > _WIDEST_GAP:
                # Branching closes only a small gap on a small model. Wait for a better plan.
                self._idle_from = level * (0.99 if gap > 2 * _WIDEST_GAP or not gap else 1)
            return
        threshold, budget = relaxation.question
        rows = vstack([relaxation.program.matrix[1:, :-1], self._extra], format="csr")
        slots = useful_slots(board.instance, rows)
        started = time.monotonic()
        answer = self._solve(rows[:, slots], slots, budget)
        self._seconds += time.monotonic() - started
        if answer.status == "infeasible":
            board.needs(level, budget + 1)
        elif answer.solution is None:
            self._turn *= 3
        else:
            self._examine(slots[answer.solution > 0.5], threshold)

    def _is_current(self, relaxation: Relaxation) -> bool:
        return relaxation.question == self._board.question(self._board.wanted)

    def _solve(self, rows: csr_array, slots: Ints, budget: int) -> MipAnswer:
        instance, ones = self._board.instance, np.ones(len(slots))
        if not len(slots):
            return MipAnswer("infeasible") if rows.shape[0] else MipAnswer("optimal", ones)
        # CyLP offers no cutoff, so the budget is a row.
        limits = csr_array(np.array([ones, instance.limited[slots]]))
        model = Model(
            cost=ones,
            lower=instance.required[slots].astype(float),
            upper=ones,
            integer=ones > 0,
            matrix=vstack([rows, limits], format="csr"),
            # Thirds do not add up to exactly 1.
            row_lower=np.append(np.full(rows.shape[0], 1 - SUM_NOISE), [0, 0]),
            row_upper=np.append(
                np.full(rows.shape[0], np.inf), [budget, budget - instance.staying]
            ),
        )
        deadline = min(self._deadline, time.monotonic() + self._turn)
        return solve_mip(model, deadline, first_solution=True)

    def _examine(self, plan: Ints, threshold: float) -> None:
        failing = self._audit.failing(plan, threshold)
        if not len(failing):
            self._idle_from = self._board.wanted
            if not self._proofs_only:
                self._board.offer(plan)
            return
        rows = self._finder.against(plan, failing, threshold, 100).matrix
        self._extra = vstack([self._extra, rows], format="csr")
