"""The least worst disutility, and then the values after it."""

import time

from evenreach.events import StopReason, ValuesProven
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.covering.finder import ClauseFinder
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.model.publisher import Publisher
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.objectives.lexicographic.prover import RankProver
from evenreach_worker.solver.objectives.lexicographic.ranking import Ranking
from evenreach_worker.solver.objectives.lexicographic.search import RankSearch
from evenreach_worker.solver.objectives.worst_case.solve import lower_the_level


def solve_lexicographic(task: Task) -> StopReason:
    """The later values can be proven only once the worst is."""
    reporter, publisher, seed = task.reporter, Publisher(task), task.options.seed
    kept_back = (reporter.deadline - time.monotonic()) * schedule.RANKING_SHARE
    board, reason = lower_the_level(task, publisher, kept_back)
    if board.plan is None:
        return reason
    ranking, prove = Ranking(task.instance, board.plan, task.best_possible), board.closed
    neighbours = Neighbours(task.instance)
    search = RankSearch(ranking, neighbours, seed)
    parts: list[RankSearch | RankProver] = [search]
    if prove:
        parts.append(RankProver(ranking, ClauseFinder(neighbours, seed)))
    reported = 0
    while True:
        proven = max(ranking.proven, int(prove))
        over = ranking.closed or reporter.out_of_time or bool(search.passes and not prove)
        publisher.plan(ranking.plan, urgent=over or proven > reported)
        if proven > reported:
            reporter.emit(ValuesProven(reported := proven))
        if over:
            break
        min(parts, key=lambda part: part.debt).step()
    if ranking.closed:
        reporter.claim_optimal()
    return "time_limit" if prove and not ranking.closed else reason
