"""Passes a method's progress to the reporter, without spending much of the time on that."""

import time

from evenreach.numbers import Ints
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.task import Task


class Publisher:
    def __init__(self, task: Task) -> None:
        self._task = task
        self._published: Ints | None = None
        self._lower = -1.0
        self._quiet_until = 0.0

    def plan(self, plan: Ints | None, urgent: bool) -> None:
        started = time.monotonic()
        due = urgent or started > self._quiet_until
        if due and plan is not None and plan is not self._published:
            self._task.reporter.offer(self._task.instance.sites_of(plan))
            self._published, now = plan, time.monotonic()
            pause = (now - started) / schedule.PUBLISHING_SHARE
            self._quiet_until = now + max(schedule.LEAST_PAUSE, pause)

    def board(self, board: Board, urgent: bool) -> bool:
        """Publish the plan and the lower bound. True once the requested gap is reached."""
        reporter, gap = self._task.reporter, self._task.options.gap
        within_gap = gap > 0 and board.plan is not None and board.lower >= board.upper * (1 - gap)
        self.plan(board.plan, urgent or within_gap)
        if board.lower > self._lower and (board.plan is not None or not board.closed):
            lower = self._lower = min(board.lower, board.upper)
            reporter.raise_lower(self._task.scale.real(lower) if board.budget else lower)
        return within_gap and reporter.close_enough
