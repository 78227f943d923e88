"""Passes the engine's progress to the reporter, without spending much of the time on that."""

import time

from evenreach.numbers import Ints
from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.task import Task

_LEAST_PAUSE = 0.02
_PAUSE_PER_SECOND_SPENT = 20


class Publisher:
    def __init__(self, task: Task, instance: Instance) -> None:
        self._task, self._instance = task, instance
        self._published: Ints | None = None
        self._quiet_until = 0.0

    def plan(self, plan: Ints | None, urgent: bool) -> None:
        started = time.monotonic()
        if (
            plan is not None
            and plan is not self._published
            and (urgent or started > self._quiet_until)
        ):
            self._task.reporter.offer(self._instance.sites_of(plan))
            self._published, now = plan, time.monotonic()
            self._quiet_until = now + max(_LEAST_PAUSE, (now - started) * _PAUSE_PER_SECOND_SPENT)

    def board(self, board: Board, urgent: bool) -> bool:
        """Publish the plan and the lower bound. True once the requested gap is reached."""
        reporter, gap = self._task.reporter, self._task.options.gap
        within_gap = gap > 0 and board.plan is not None and board.lower >= board.upper * (1 - gap)
        self.plan(board.plan, urgent or within_gap)
        if board.plan is not None or not board.closed:
            lower = min(board.lower, board.upper)
            reporter.raise_lower(self._task.scale.real(lower) if board.threshold is None else lower)
        return within_gap and reporter.close_enough
