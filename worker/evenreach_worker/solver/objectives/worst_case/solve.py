"""`method: auto` for the worst case, the lexicographic order and the fewest centers."""

import time
from functools import partial

import numpy as np

from evenreach.events import StopReason, ValuesProven
from evenreach.numbers import Ints
from evenreach.results.inspection import remote_users
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.board import Board
from evenreach_worker.solver.model.cuts import Cuts
from evenreach_worker.solver.model.instance import build_instance
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.model.scaling import CEILING
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.objectives.lexicographic import Ranking, RankProver, RankSearch
from evenreach_worker.solver.objectives.worst_case.infeasibility import (
    report_too_few_centers,
    report_unservable,
)
from evenreach_worker.solver.objectives.worst_case.publisher import Publisher
from evenreach_worker.solver.objectives.worst_case.race import race
from evenreach_worker.solver.search.greedy import greedy_plan
from evenreach_worker.solver.search.polish import lower_mean

# Time kept back from an unfinished proof, to do well by the users who are not the worst off.
_POLISH_SHARE, _LONGEST_POLISH = 0.05, 1.5
_RANKING_SHARE = 0.2


def solve_by_engine(task: Task) -> StopReason:
    problem, reporter = task.problem, task.reporter
    board, start = _open_board(task)
    publisher = Publisher(task, board.instance)
    publisher.board(board, urgent=True)
    best_possible = _raise_first_bound(task, board)
    if reporter.settled:
        return "finished"

    left = reporter.deadline - time.monotonic()
    ranked = problem.objective == "lexicographic"
    kept_back = left * _RANKING_SHARE if ranked else min(left * _POLISH_SHARE, _LONGEST_POLISH)
    deadline = reporter.deadline - kept_back if board.plan is not None else reporter.deadline
    race(
        board,
        start,
        task.options.seed,
        task.resources.threads,
        deadline,
        partial(publisher.board, board),
    )
    within_gap = publisher.board(board, urgent=True)
    unfinished: StopReason = "gap" if within_gap and not board.closed else "time_limit"
    if board.plan is None:
        if board.closed:
            report_too_few_centers(task, board.instance)
        return "finished" if board.closed else unfinished

    choosing = board.threshold is None and len(board.plan) < board.instance.slot_count
    if choosing and not reporter.too_coarse:
        for warning in remote_users(problem, best_possible.astype(np.float64), board.upper):
            reporter.emit(warning)
    if ranked:
        ranking = Ranking(board.instance, board.plan, best_possible)
        prove = board.closed and not reporter.too_coarse
        _rank(task, ranking, publisher, prove=prove)
        return "finished" if board.closed and (ranking.closed or not prove) else unfinished
    if board.closed:
        reporter.claim_optimal()
    cap = board.question(board.upper).threshold
    polished = lower_mean(board.instance, board.plan, problem.weights, cap, reporter.deadline)
    publisher.plan(polished, urgent=True)
    return "finished" if board.closed else unfinished


def find_any_plan(task: Task) -> Ints | None:
    """The sites of a plan within all limits. None if time ran out, or once none is proven."""
    board, start = _open_board(task)
    if board.plan is None:
        _raise_first_bound(task, board)
        if task.reporter.settled:
            return None
        # With no level below the cap in question, the first plan closes the board.
        board.lower = board.upper - 1
        race(board, start, task.options.seed, task.resources.threads, task.reporter.deadline)
    if board.plan is not None:
        return board.instance.sites_of(board.plan)
    if board.closed:
        report_too_few_centers(task, board.instance)
    return None


def _cap(task: Task) -> int:
    limit = task.problem.max_disutility
    return CEILING if limit is None else task.scale.at_most(limit)


def _open_board(task: Task) -> tuple[Board, Ints]:
    """A board with the greedy plan and any earlier one, and a legal plan to search from."""
    instance, cap = build_instance(task.problem, task.scale), _cap(task)
    if task.problem.p is None:
        board = Board(instance, instance.fewest, instance.slot_count + 1, threshold=cap)
        start = greedy_plan(instance, instance.slot_count, enough=cap)
    else:
        budget = min(task.problem.p, instance.slot_count)
        board = Board(instance, 0, cap + 1, budget=budget)
        start = greedy_plan(instance, budget)
    if task.reporter.plan is not None:
        board.offer(instance.slots_of(task.reporter.plan.centers))
    board.offer(start)
    return board, start if board.plan is None else board.plan


def _raise_first_bound(task: Task, board: Board) -> Ints:
    """No user does better than with every slot open. Returns what each would then get."""
    best = Audit(board.instance).disutilities(np.arange(board.instance.slot_count))
    if len(unservable := np.flatnonzero(best > _cap(task))):
        report_unservable(task, board.instance, unservable)
    elif board.threshold is not None:
        board.lower = max(board.lower, int(task.reporter.lower))
    elif task.problem.objective != "minsum":
        board.lower = max(int(best.max()), _earlier_bound(task))
    return best


def _earlier_bound(task: Task) -> int:
    """An earlier attempt's bound, less what printing it may have added."""
    lower = task.reporter.lower
    return min(task.scale.at_most(lower), task.scale.at_most(lower * (1 - 1e-13)) + 1)


def _rank(task: Task, ranking: Ranking, publisher: Publisher, *, prove: bool) -> None:
    """Improve the values after the worst. They can be proven only once the worst is."""
    reporter, instance = task.reporter, ranking.instance
    neighbours = Neighbours(instance)
    search = RankSearch(ranking, neighbours, task.options.seed)
    parts: list[RankSearch | RankProver] = [search]
    if prove:
        parts.append(RankProver(ranking, Cuts(instance, neighbours, task.options.seed)))
    reported = 0
    while not ranking.closed and not reporter.out_of_time and (prove or not search.passes):
        proven = max(ranking.proven, int(prove))
        publisher.plan(ranking.plan, urgent=proven > reported)
        if proven > reported:
            reporter.emit(ValuesProven(reported := proven))
        min(parts, key=lambda part: part.debt).step()
    publisher.plan(ranking.plan, urgent=True)
    if prove:
        reporter.emit(ValuesProven(max(ranking.proven, 1)))
    if prove and ranking.closed:
        reporter.claim_optimal()
