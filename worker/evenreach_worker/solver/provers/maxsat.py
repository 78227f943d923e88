"""The prover for hard cases: core-guided MaxSAT on covering clauses that are added lazily.

It finds the fewest centers that satisfy the clauses so far, adds clauses for the users whom that
plan fails, and stops once the cores cost more than the budget. Clauses and cores stay true as the
threshold or the budget falls, so one prover lives through every improvement.
"""

from collections.abc import Callable

import numpy as np

from evenreach.numbers import Flags, Ints
from evenreach_worker.solver.backends.sat import AtMost, Formula, solver_for
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.board import Board, Question
from evenreach_worker.solver.model.covering.finder import ClauseFinder, Clauses
from evenreach_worker.solver.model.scale import CEILING
from evenreach_worker.solver.provers.cores import Cores

CLAUSES_PER_ROUND = 20
_OUTDATED = 0.995


class CoveringFormula:
    """Covering clauses and the limits on centers, with the cores that they have given."""

    def __init__(self, finder: ClauseFinder, question: Question, variant: int = 0) -> None:
        self._neighbours, self.threshold = finder.neighbours, question.threshold
        instance = self._instance = finder.neighbours.instance
        solver = solver_for(len(instance.q), question.budget, variant)
        self.formula = Formula(instance.slot_count, solver)
        self.cores = Cores(self.formula)
        self._used = np.zeros(instance.slot_count, np.bool_)
        self._new_slots = AtMost(self.formula, question.budget - instance.staying)
        self._use(required := np.flatnonzero(instance.required))
        for slot in required.tolist():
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
            if len(unused := slots[~self._used[slots]]):
                self._use(unused)
            literals = self.formula.covering(user, (slots + 1).tolist(), rings)
            self.formula.add(literals + excuse(user) if excuse else literals)

    def plan_of(self, model: Flags) -> Ints:
        return np.flatnonzero(model[1 : len(self._used) + 1] & self._used)

    def resume(self, cores: Cores) -> None:
        """Go back to cores that were set aside, and tell them of the slots used since."""
        self.cores = cores
        used = np.flatnonzero(self._used).tolist()
        self._wish_closed(np.array([slot for slot in used if slot + 1 not in cores.known], int))

    def _use(self, slots: Ints) -> None:
        instance, self._used[slots] = self._instance, True
        self._wish_closed(slots)
        # Lists put a site's slots in order, so the one before is in use too.
        for slot in slots[instance.copy[slots] > 0].tolist():
            self.formula.add([-(slot + 1), slot])
        for slot in slots[instance.limited[slots]].tolist():
            self._new_slots.include(slot + 1)

    def _wish_closed(self, slots: Ints) -> None:
        places = self._instance.places(slots, self.threshold)
        for slot, place in zip(slots.tolist(), places, strict=True):
            self.cores.wish_closed(slot + 1, place)


class MaxSatProver:
    """Works on the level just below the best plan, or on `ceiling` if that is lower."""

    def __init__(
        self,
        board: Board,
        finder: ClauseFinder,
        ceiling: float = CEILING,
        variant: int = 0,
    ) -> None:
        self._board, self._finder, self._variant = board, finder, variant
        self.level = min(board.wanted, ceiling)
        self._covering = CoveringFormula(finder, board.question(self.level), variant)
        self._audit = Audit(board.instance)
        self.debt = self._stuck_for = 0.0

    def step(self) -> None:
        board, covering = self._board, self._covering
        self.level = min(self.level, board.wanted)
        threshold, budget = question = board.question(self.level)
        # Cores that were found for a much higher threshold make a hard proof harder still.
        if threshold < _OUTDATED * covering.threshold and covering.seconds > schedule.HARD_PROOF:
            covering = self._covering = CoveringFormula(self._finder, question, self._variant)
        covering.limit_to(budget)
        before, cost = covering.seconds, covering.cores.cost
        answer = covering.cores.cost <= budget and covering.cores.advance(budget)
        if answer:
            self._refine(covering.plan_of(covering.formula.model()), threshold)
        board.needs(self.level, covering.cores.cost)
        # Each further core is harder, so a prover that is stuck far from its goal gets less time.
        seconds, to_go = covering.seconds - before, max(0, budget - covering.cores.cost)
        self._stuck_for = seconds + self._stuck_for * (covering.cores.cost == cost)
        stuck_price = (schedule.STUCK_PRICE + to_go**2) * self._stuck_for / schedule.SLOW_CORE
        self.debt += seconds * (schedule.PROVING_PRICE + stuck_price)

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
