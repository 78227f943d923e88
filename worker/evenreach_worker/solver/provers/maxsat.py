"""The prover for hard cases: core-guided MaxSAT on covering clauses that are added lazily.

It finds the fewest centers that satisfy the clauses so far, adds clauses for the users whom that
plan fails, and stops once the cores cost more than the budget. Clauses and cores stay true as the
threshold or the budget falls, so one prover lives through every improvement.
"""

from collections.abc import Callable

import numpy as np

from evenreach.numbers import Flags, Ints
from evenreach_worker.solver.backends.sat import DEFAULT_SOLVER, AtMost, Formula
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.board import Board, Question
from evenreach_worker.solver.model.covering.finder import ClauseFinder, Clauses
from evenreach_worker.solver.model.scale import CEILING
from evenreach_worker.solver.provers.cores import Cores

CLAUSES_PER_ROUND = 20


class CoveringFormula:
    """Covering clauses and the limits on centers, with the cores that they have given."""

    def __init__(
        self, finder: ClauseFinder, question: Question, solver: str = DEFAULT_SOLVER
    ) -> None:
        self._neighbours, self._threshold = finder.neighbours, question.threshold
        instance = self._instance = finder.neighbours.instance
        self.formula = Formula(instance.slot_count, solver)
        self.cores = Cores(self.formula)
        self._used = np.zeros(instance.slot_count, np.bool_)
        self._new_slots = AtMost(self.formula, question.budget - instance.staying)
        for slot in np.flatnonzero(instance.required).tolist():
            self._use(slot)
            self.formula.add([slot + 1])

    @property
    def seconds(self) -> float:
        propagations, calls, clauses = self.formula.work
        solving = propagations * schedule.SAT_PROPAGATION + calls * schedule.SAT_CALL
        return solving + clauses * schedule.SAT_CLAUSE

    def limit_to(self, budget: int) -> None:
        if budget - self._instance.staying < self._new_slots.limit:
            self._new_slots.tighten(budget - self._instance.staying)

    def add(self, clauses: Clauses, excuse: Callable[[int], list[int]] | None = None) -> None:
        for user, rings in zip(clauses.users.tolist(), clauses.rings.tolist(), strict=True):
            slots = self._neighbours.of(user)[0][: rings[-1]]
            for slot in slots[~self._used[slots]].tolist():
                self._use(slot)
            literals = self.formula.covering(user, (slots + 1).tolist(), rings)
            self.formula.add(literals + excuse(user) if excuse else literals)

    def plan_of(self, model: Flags) -> Ints:
        return np.flatnonzero(model[1 : len(self._used) + 1] & self._used)

    def resume(self, cores: Cores) -> None:
        """Go back to cores that were set aside, and tell them of the slots used since."""
        self.cores = cores
        for slot in np.flatnonzero(self._used).tolist():
            if slot + 1 not in cores.known:
                cores.wish_closed(slot + 1, self._instance.place_of(slot, self._threshold))

    def _use(self, slot: int) -> None:
        instance, site_of = self._instance, self._instance.site_of
        if slot and site_of[slot - 1] == site_of[slot]:
            # Lists put a site's slots in order, so the one before is in use already.
            self.formula.add([-(slot + 1), slot])
        self._used[slot] = True
        self.cores.wish_closed(slot + 1, instance.place_of(slot, self._threshold))
        if instance.limited[slot]:
            self._new_slots.include(slot + 1)


class MaxSatProver:
    """Works on the level just below the best plan, or on `ceiling` if that is lower."""

    def __init__(
        self,
        board: Board,
        finder: ClauseFinder,
        ceiling: float = CEILING,
        solver: str = DEFAULT_SOLVER,
    ) -> None:
        self._board, self._finder = board, finder
        self.level = min(board.wanted, ceiling)
        self._covering = CoveringFormula(finder, board.question(self.level), solver)
        self._audit = Audit(board.instance)
        self.debt = 0.0

    def step(self) -> None:
        board, covering = self._board, self._covering
        self.level = min(self.level, board.wanted)
        threshold, budget = board.question(self.level)
        covering.limit_to(budget)
        before = covering.seconds
        answer = covering.cores.cost <= budget and covering.cores.advance(budget)
        if answer:
            self._refine(covering.plan_of(covering.formula.model()), threshold)
        board.needs(self.level, covering.cores.cost)
        # Each further core is harder, so a prover that is stuck far from its goal gets less time.
        seconds, to_go = covering.seconds - before, max(0, budget - covering.cores.cost)
        self.debt += seconds * (1 + to_go * seconds / schedule.SLOW_SAT_STEP)

    def _refine(self, plan: Ints, threshold: float) -> None:
        work = self._audit.seconds
        failing = self._audit.failing(plan, threshold)
        if len(failing):
            self._covering.add(self._finder.against(plan, failing, threshold, CLAUSES_PER_ROUND))
        else:
            self._board.offer(plan)
        self.debt += schedule.ROW_ROUND + self._audit.seconds - work


class Ladder:
    """Raises the lower bound by proofs on the way up, each halfway to the best plan."""

    def __init__(self, board: Board, finder: ClauseFinder) -> None:
        self._board, self._finder = board, finder
        self._prover: MaxSatProver | None = None
        self.debt = 0.0

    def step(self) -> None:
        board = self._board
        if self._prover is None or self._prover.level < board.lower:
            halfway = board.levels.between(board.lower, board.wanted)
            self._prover = MaxSatProver(board, self._finder, halfway)
        before = self._prover.debt
        self._prover.step()
        self.debt += self._prover.debt - before
