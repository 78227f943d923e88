"""`method: auto` for the worst case and the fewest centers."""

import time
from functools import partial

import numpy as np

from evenreach.events import StopReason
from evenreach.numbers import Ints
from evenreach.results.inspection import remote_users
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.publisher import Publisher
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.objectives.worst_case.infeasibility import (
    report_too_few_centers,
    report_unservable,
)
from evenreach_worker.solver.objectives.worst_case.race import race
from evenreach_worker.solver.search.greedy import greedy_plan
from evenreach_worker.solver.search.polish import lower_mean


def solve_worst_case(task: Task) -> StopReason:
    reporter, publisher = task.reporter, Publisher(task)
    kept_back = (reporter.deadline - time.monotonic()) * schedule.POLISH_SHARE
    board, reason = lower_the_level(task, publisher, min(kept_back, schedule.LONGEST_POLISH))
    if board.plan is not None:
        if board.closed:
            reporter.claim_optimal()
        cap = board.upper + task.scale.tolerance(board.upper) if board.budget else task.cap
        plan = lower_mean(task.instance, board.plan, task.problem.weights, cap, reporter.deadline)
        publisher.plan(plan, urgent=True)
    return reason


def lower_the_level(task: Task, publisher: Publisher, kept_back: float) -> tuple[Board, StopReason]:
    """Close the board, or stop so many seconds early. The caller may then claim optimality."""
    reporter, (board, start) = task.reporter, _open_board(task)
    publisher.board(board, urgent=True)
    if report_unservable(task):
        return board, "finished"
    board.lower = max(board.lower, task.first_bound if board.budget else reporter.lower)
    deadline = reporter.deadline - kept_back * (board.plan is not None)
    watch = partial(publisher.board, board)
    race(board, start, task.options.seed, task.resources.threads, deadline, watch)
    within_gap = publisher.board(board, urgent=True)
    if board.plan is None and board.closed:
        report_too_few_centers(task)
    elif board.plan is not None and board.budget and board.budget < task.instance.slot_count:
        for warning in remote_users(task.problem, task.best_possible, board.upper):
            reporter.emit(warning)
    return board, "finished" if board.closed else "gap" if within_gap else "time_limit"


def find_any_plan(task: Task) -> Ints | None:
    """The sites of a plan within all limits. None if time ran out, or once none is proven."""
    board, start = _open_board(task)
    if board.plan is None:
        if report_unservable(task):
            return None
        # With no level below the cap in question, the first plan closes the board.
        board.lower = board.wanted
        race(board, start, task.options.seed, task.resources.threads, task.reporter.deadline)
    if board.plan is not None:
        return task.instance.sites_of(board.plan)
    if board.closed:
        report_too_few_centers(task)
    return None


def _open_board(task: Task) -> tuple[Board, Ints]:
    """A board with the greedy plan and any earlier one, and a legal plan to search from."""
    instance, board = task.instance, Board(task.instance, task.problem.p, task.cap)
    if task.reporter.plan is not None:
        board.offer(instance.slots_of(task.reporter.plan.centers))
    elif task.start.centers is not None:
        board.offer(instance.slots_of(np.array(task.start.centers, np.int64)))
    if board.budget:
        start = greedy_plan(instance, board.budget)
    else:
        start = greedy_plan(instance, instance.slot_count, enough=task.cap)
    board.offer(start)
    return board, start if board.plan is None else board.plan
