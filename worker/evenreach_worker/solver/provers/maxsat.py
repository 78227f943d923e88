"""The prover for hard cases: core-guided MaxSAT on covering clauses that are added lazily.

It finds the fewest centers that satisfy the clauses so far, adds clauses for the users whom that
plan fails, and stops once the cores cost more than the budget. Clauses and cores stay true as the
threshold or the budget falls. Where cores get slow on a map, it counts the last centers by area.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from evenreach.numbers import Flags, Ints
from evenreach_worker.solver.backends.sat import AtMost, Formula, solver_for
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.board import Board, Question
from evenreach_worker.solver.model.covering.finder import ClauseFinder, Clauses
from evenreach_worker.solver.model.scale import CEILING
from evenreach_worker.solver.provers.areas import MOST_PLACES, Areas
from evenreach_worker.solver.provers.cores import Cores

CLAUSES_PER_ROUND = 20
_OUTDATED = 0.995
_SAMPLED_CLAUSES, _MOST_COUNTED = 100, 20


class CoveringFormula:
    """Covering clauses and the limits on centers, with the cores that they have given."""

    def __init__(self, finder: ClauseFinder, question: Question, variant: int = 0) -> None:
        self._neighbours, self.threshold = finder.neighbours, question.threshold
        instance = self._instance = finder.neighbours.instance
        solver = solver_for(len(instance.q), question.budget, variant)
        self.formula = Formula(instance.slot_count, solver)
        self.cores = Cores(self.formula)
        self._used = np.zeros(instance.slot_count, np.bool_)
        self._last_clauses: deque[Ints] = deque(maxlen=_SAMPLED_CLAUSES)
        self._new_slots = AtMost(self.formula, question.budget - instance.staying)
        self._use(required := np.flatnonzero(instance.required))
        for slot in required.tolist():
            self.formula.add([slot + 1])

    @property
    def seconds(self) -> float:
        propagations, calls, clauses = self.formula.work
        solving = propagations * schedule.SAT_PROPAGATION + calls * schedule.SAT_CALL
        return solving + clauses * schedule.SAT_CLAUSE

    def is_local(self) -> bool:
        """Whether most clauses lie within an area, as on a map and unlike in a random network."""
        count, clauses = self._instance.slot_count, self._last_clauses
        if count > MOST_PLACES or not clauses:
            return False
        areas = Areas(self._instance.places(np.arange(count), self.threshold))
        return 2 * sum(2 * areas.size_around(slots) <= count for slots in clauses) > len(clauses)

    def count_by_area(self, budget: int) -> None:
        self._use(np.flatnonzero(~self._used))
        self.cores.count_the_rest(budget)

    def limit_to(self, budget: int) -> None:
        if budget - self._instance.staying < self._new_slots.limit:
            self._new_slots.tighten(budget - self._instance.staying)

    def add(self, clauses: Clauses, excuse: Callable[[int], list[int]] | None = None) -> None:
        for user, rings in zip(clauses.users.tolist(), clauses.rings.tolist(), strict=True):
            slots = self._neighbours.of(user)[0][: rings[-1]]
            if len(unused := slots[~self._used[slots]]):
                self._use(unused)
            if len(slots):
                self._last_clauses.append(slots.copy())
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
        self._by_area: bool | None = None

    def step(self) -> None:
        board = self._board
        self.level = min(self.level, board.wanted)
        threshold, budget = question = board.question(self.level)
        if self._by_area is None and self._is_hard_but_in_reach(budget):
            self._by_area = self._covering.is_local()
            if self._by_area:
                # The large cores found so far would hinder the count.
                self._start_again(question)
        if self._is_outdated(threshold):
            self._start_again(question)
        covering, cores = self._covering, self._covering.cores
        covering.limit_to(budget)
        before, cost = covering.seconds, cores.cost
        if self._by_area and not cores.counting and 0 < budget - cost <= _MOST_COUNTED:
            covering.count_by_area(budget)
        if cost <= budget and cores.advance(budget):
            self._refine(covering.plan_of(covering.formula.model()), threshold)
        board.needs(self.level, cores.cost)
        seconds = covering.seconds - before
        self._stuck_for = seconds + self._stuck_for * (cores.cost == cost)
        self.debt += seconds * self._price(budget)

    def _start_again(self, question: Question) -> None:
        self._covering = CoveringFormula(self._finder, question, self._variant)

    def _is_hard_but_in_reach(self, budget: int) -> bool:
        hard = self._stuck_for > (schedule.OTHER_HARD_CORE if self._variant else schedule.HARD_CORE)
        return hard and budget - self._covering.cores.cost <= schedule.CORES_IN_REACH

    def _is_outdated(self, threshold: float) -> bool:
        """Cores that were found for a much higher threshold make a hard proof harder still."""
        covering = self._covering
        if covering.cores.counting:
            return False
        return threshold < _OUTDATED * covering.threshold and covering.seconds > schedule.HARD_PROOF

    def _price(self, budget: int) -> float:
        """Each further core is harder, so a prover that is stuck far from its goal is dear."""
        cores, stuck = self._covering.cores, self._stuck_for / schedule.SLOW_CORE
        to_go = max(0, budget - cores.cost)
        if cores.counting:
            # Long counts take much the same time in every lane, so only the first keeps at it.
            to_go = schedule.OTHER_CORES_TO_GO if self._variant else 0
        return min(schedule.PROVING_PRICE + stuck / 2, 1) + to_go**2 * stuck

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
