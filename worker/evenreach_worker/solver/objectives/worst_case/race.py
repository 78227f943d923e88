"""Runs the engine's parts until the bounds meet: in turns on one core, side by side on more."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from evenreach.numbers import Ints
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.board import Board, Part
from evenreach_worker.solver.model.covering.finder import ClauseFinder
from evenreach_worker.solver.model.covering.rows import RowFinder
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.objectives.worst_case.lanes import Watch, side_by_side
from evenreach_worker.solver.provers.branching.climb import BranchingProver
from evenreach_worker.solver.provers.lp_bisection import LpBisection
from evenreach_worker.solver.provers.maxsat import Ladder, MaxSatProver
from evenreach_worker.solver.provers.mip import MipProver
from evenreach_worker.solver.search.annealing.search import Annealing
from evenreach_worker.solver.search.descent import Descent


@dataclass
class _Entry:
    part: Part
    turns: schedule.Turns
    after: LpBisection | Annealing | None = None

    @property
    def debt(self) -> float:
        if self.after is not None and not self.after.finished:
            return math.inf
        return self.turns.late + self.turns.price * self.part.debt


def race(
    board: Board,
    start: Ints,
    seed: int,
    threads: int,
    deadline: float,
    watch: Watch = lambda _: False,
) -> None:
    if board.closed:
        return
    neighbours = Neighbours(board.instance)
    descent = Descent(board, neighbours, start, seed)
    finder = ClauseFinder(neighbours, seed, descent.search.penalties)
    bisection = LpBisection(board, RowFinder(finder))
    own_finder = ClauseFinder(Neighbours(board.instance), seed)
    main = [_Entry(descent, schedule.SEARCH), _Entry(MaxSatProver(board, finder), schedule.MAXSAT)]
    from_below = [
        _Entry(bisection, schedule.LP_BISECTION),
        _Entry(MipProver(board, own_finder, deadline, proofs_only=threads == 1), schedule.MIP),
        _Entry(Ladder(board, finder), schedule.LADDER, after=bisection),
        _Entry(BranchingProver(board, RowFinder(finder)), schedule.BRANCHING, after=bisection),
    ]
    annealing = Annealing(board, seed)
    everything = [*main, _Entry(annealing, schedule.ANNEALING), *from_below]
    alone_until = min(deadline, time.monotonic() + schedule.SECONDS_ALONE)
    _take_turns(board, everything, deadline if threads == 1 else alone_until, watch)
    if board.closed or time.monotonic() >= deadline or watch(False):
        return

    def other_lane(number: int, watch: Watch) -> None:
        # A proof's time varies tenfold with small changes, so a second, different try pays.
        descent.search.reseed(seed + number)
        own_annealing = Annealing(board, seed + number)
        entries = [
            _Entry(own_annealing, schedule.OTHER_ANNEALING),
            _Entry(descent, schedule.OTHER_SEARCH, after=own_annealing),
            _Entry(MaxSatProver(board, finder, variant=number), schedule.OTHER_MAXSAT),
        ]
        _take_turns(board, entries + (from_below if number == 1 else []), deadline, watch)

    others = [partial(other_lane, number) for number in range(1, threads)]
    main.append(_Entry(BranchingProver(board, RowFinder(finder), direct=True), schedule.BRANCHING))
    main.append(_Entry(annealing, schedule.LATE_ANNEALING))
    side_by_side(board, [partial(_take_turns, board, main, deadline), *others], deadline, watch)


def _take_turns(board: Board, entries: Sequence[_Entry], deadline: float, watch: Watch) -> None:
    while time.monotonic() < deadline:
        part = min(entries, key=lambda entry: entry.debt).part
        # CBC can keep this process for long, and a kill meanwhile must lose nothing.
        if board.closed or watch(isinstance(part, MipProver) and part.branching):
            return
        part.step()
