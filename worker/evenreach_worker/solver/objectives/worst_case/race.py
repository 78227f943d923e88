"""Runs the engine's parts until the bounds meet: in turns on one core, side by side on more."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from evenreach.numbers import Ints
from evenreach_worker.solver.model.board import Board, Part
from evenreach_worker.solver.model.cuts import Cuts
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.objectives.worst_case.lanes import Watch, side_by_side
from evenreach_worker.solver.provers.bisection import LpBisection
from evenreach_worker.solver.provers.maxsat import Ladder, MaxSatProver
from evenreach_worker.solver.provers.mip_prover import MipProver
from evenreach_worker.solver.search.descent import Descent

# Most small problems are solved in less time than it takes to start more processes.
_SECONDS_ALONE = 0.05


@dataclass
class _Entry:
    """A part that starts `late` seconds after the others and pays `price` for each second."""

    part: Part
    price: float = 1.0
    late: float = 0.0
    after: LpBisection | None = None

    @property
    def debt(self) -> float:
        if self.after is not None and not self.after.finished:
            return math.inf
        return self.late + self.price * self.part.debt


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
    instance = board.instance
    neighbours = Neighbours(instance)
    descent = Descent(board, neighbours, start, seed)
    cuts = Cuts(instance, neighbours, seed, descent.search.penalties)
    bisection = LpBisection(board, cuts)
    own_cuts = Cuts(instance, Neighbours(instance), seed)
    mip_prover = MipProver(board, own_cuts, deadline, proofs_only=threads == 1)
    main = [_Entry(descent), _Entry(MaxSatProver(board, cuts), late=0.012)]
    from_below = [
        _Entry(bisection, late=0.04),
        _Entry(mip_prover, price=1.5, late=0.008),
        _Entry(Ladder(board, cuts), price=4, late=1, after=bisection),
    ]
    alone_until = deadline if threads == 1 else min(deadline, time.monotonic() + _SECONDS_ALONE)
    _take_turns(board, main + from_below, alone_until, watch)
    if board.closed or time.monotonic() >= deadline or watch(False):
        return

    def other_lane(number: int, watch: Watch) -> None:
        # A proof's time varies tenfold with small changes, so a second, different try pays.
        descent.search.reseed(seed + number)
        prover = MaxSatProver(board, cuts, solver="glucose4" if number % 2 else "minisat22")
        entries = [_Entry(descent, price=2), _Entry(prover, late=0.03 * number)]
        _take_turns(board, entries + (from_below if number == 1 else []), deadline, watch)

    others = [partial(other_lane, number) for number in range(1, threads)]
    side_by_side(board, [partial(_take_turns, board, main, deadline), *others], deadline, watch)


def _take_turns(board: Board, entries: Sequence[_Entry], deadline: float, watch: Watch) -> None:
    while time.monotonic() < deadline:
        part = min(entries, key=lambda entry: entry.debt).part
        # CBC can keep this process for long, and a kill meanwhile must lose nothing.
        if board.closed or watch(isinstance(part, MipProver) and part.branching):
            return
        part.step()
