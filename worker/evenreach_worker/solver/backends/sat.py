"""A SAT solver, and the counting constraints that are built on it as they are needed.

Variable s + 1 is true when slot s is open.
"""

from collections.abc import Sequence

import numpy as np
from pysat.solvers import Solver

from evenreach.numbers import Flags

# Glucose checks its limit only when it restarts. With very long clauses that can take minutes.
_AREAS_FOR_GLUCOSE = 2.5


def solver_for(r: int, budget: int, variant: int) -> str:
    """All count literals natively. Glucose is the faster once clauses have several rings."""
    if budget <= _AREAS_FOR_GLUCOSE * r:
        return "minicard"
    return (("gluecard4", "gluecard3") if r > 1 else ("minicard", "gluecard4"))[variant % 2]


class Formula:
    def __init__(self, slot_count: int, solver: str) -> None:
        self._solver = Solver(name=solver)
        self._variables = slot_count
        self._clauses = self._calls = 0
        self._ring_counts: dict[int, dict[tuple[int, int], int]] = {}

    @property
    def work(self) -> tuple[int, int, int]:
        """The propagations, calls and clauses so far."""
        return int(self._solver.accum_stats()["propagations"]), self._calls, self._clauses

    def variable(self) -> int:
        self._variables += 1
        return self._variables

    def add(self, clause: list[int]) -> None:
        self._clauses += 1
        self._solver.add_clause(clause)

    def solve(self, assumptions: list[int], conflicts: int) -> bool | None:
        """None if it gave up after that many conflicts."""
        self._calls += 1
        self._solver.conf_budget(conflicts)
        answer: bool | None = self._solver.solve_limited(assumptions)
        return answer

    def core(self) -> set[int]:
        """Assumptions of the last failed call that cannot hold together."""
        return set(self._solver.get_core() or ())

    def model(self) -> Flags:
        """The truth of each variable in the last solution."""
        literals = np.array(self._solver.get_model(), np.int64)
        truth = np.zeros(self._variables + 1, np.bool_)
        truth[literals[literals > 0]] = True
        return truth

    def covering(self, user: int, slots: list[int], rings: list[int]) -> list[int]:
        """A covering clause's literals. `slots` are the user's, as variables, nearest first."""
        literals = slots[: rings[0]]
        for rank in range(1, len(rings)):
            # A ring that is no larger than the one before adds nothing.
            if rings[rank] > max(rings[rank - 1], rank):
                literals.append(self._at_least(user, slots, rings[rank], rank + 1))
        return literals

    def _at_least(self, user: int, slots: list[int], size: int, count: int) -> int:
        """A variable that implies N(size) ≥ count.

        A counter in clauses would take a variable for each slot, which every call must then set.
        """
        known = self._ring_counts.setdefault(user, {})
        if (size, count) not in known:
            # Each of the variable's copies takes up the room of one closed slot.
            variable, *copies = (self.variable() for _ in range(count))
            self._solver.add_atmost([*(-slot for slot in slots[:size]), variable, *copies], size)
            for other in copies:
                self.add([-variable, other])
            for (other_size, other_count), other in known.items():
                if other_size <= size and other_count >= count:
                    self.add([-other, variable])
                elif other_size >= size and other_count <= count:
                    self.add([-variable, other])
            known[size, count] = variable
        return known[size, count]


class Totalizer:
    """A tree that counts true literals, as high as it has been asked to."""

    def __init__(self, formula: Formula, parts: "int | tuple[Totalizer, Totalizer]") -> None:
        self._formula = formula
        self._outputs = [parts] if isinstance(parts, int) else []
        self._halves: tuple[Totalizer, ...] = () if isinstance(parts, int) else parts
        self.size: int = sum(half.size for half in self._halves) or 1

    def at_least(self, count: int) -> int:
        """A literal that is true whenever so many are."""
        while len(self._outputs) < count:
            left, right = self._halves
            total, output = len(self._outputs) + 1, self._formula.variable()
            self._outputs.append(output)
            for on_left in range(max(0, total - right.size), min(total, left.size) + 1):
                shares = ((left, on_left), (right, total - on_left))
                self._formula.add([output, *(-half.at_least(n) for half, n in shares if n)])
        return self._outputs[count - 1]


class AtMost:
    """At most `limit` of a growing list of literals are true, unless a literal of `unless` is."""

    def __init__(self, formula: Formula, limit: int, unless: Sequence[int] = ()) -> None:
        self._formula, self._unless = formula, unless
        self.limit = limit
        self._reached: list[int] = []  # the k-th is true when more than k literals are

    def include(self, literal: int) -> None:
        formula, before = self._formula, self._reached
        self._reached = [formula.variable() for _ in range(min(len(before), self.limit) + 1)]
        for count, variable in enumerate(self._reached):
            formula.add([variable, -literal, -before[count - 1]] if count else [variable, -literal])
            if count < len(before):
                formula.add([variable, -before[count]])
        self.tighten(self.limit)

    def tighten(self, limit: int) -> None:
        self.limit = limit
        if len(self._reached) > limit:
            self._formula.add([-self._reached[limit], *self._unless])
