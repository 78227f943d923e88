"""Counts the centers that a formula needs by finding cores: the OLL method of MaxSAT.

Each slot starts with the wish to stay closed. A core is a set of wishes that cannot all hold. It
adds 1 to the cost, and is replaced by the wish that no second one of them fails.
See Morgado, Dodaro and Marques-Silva, "Core-guided MaxSAT with soft cardinality constraints", 2014.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from evenreach.numbers import Floats
from evenreach_worker.solver.backends.sat import Formula, Totalizer
from evenreach_worker.solver.provers.areas import MOST_PLACES, ward_joins

_SEARCH_CONFLICTS, _SIDE_CONFLICTS, _SHRINK_CONFLICTS = 2000, 200, 30
_DEEPEST_TREE = 60


@dataclass(frozen=True)
class _Wish:
    """That fewer than `count` literals of `total` are true. `place` is roughly where they are."""

    total: Totalizer
    count: int
    place: Floats


@dataclass
class Cores:
    """All that is found holds only if the literals of `given` do."""

    formula: Formula
    given: list[int] = field(default_factory=list)
    cost: int = 0
    known: set[int] = field(default_factory=set)
    _wishes: dict[int, _Wish] = field(default_factory=dict)
    _failed: Totalizer | None = None

    @property
    def counting(self) -> bool:
        return self._failed is not None

    def supposing(self, literal: int) -> "Cores":
        """A copy that goes on under an assumption, and can be thrown away."""
        return replace(self, given=[literal], known=set(self.known), _wishes=dict(self._wishes))

    def wish_closed(self, variable: int, place: Floats) -> None:
        self.known.add(variable)
        self._wish(_Wish(Totalizer(self.formula, variable), 1, place))

    def count_the_rest(self, budget: int) -> None:
        """Look for no more cores, but count all further centers in one tree of areas.

        No slot may be added after this, and the budget may only fall.
        """
        failures = [
            (Totalizer(self.formula, wish.total.at_least(count)), wish.place)
            for wish in self._wishes.values()
            for count in range(wish.count, wish.total.size + 1)[: budget - self.cost + 1]
        ]
        if failures:
            parts, places = zip(*failures, strict=True)
            self._failed = self._sum(list(parts), np.array(places))
            self._wishes.clear()

    def advance(self, budget: int) -> bool | None:
        """True when the formula has a model within the budget, False when the cost has risen."""
        if self._failed is not None and budget - self.cost < self._failed.size:
            self._conclude([-self._failed.at_least(budget - self.cost + 1)])
        elif self.cost == budget:
            # No wish may fail any more. As facts, they simplify the whole formula.
            for literal in self._wishes:
                self._conclude([literal])
            self._wishes.clear()
        answer = self.formula.solve([*self.given, *self._wishes], _SEARCH_CONFLICTS)
        if answer is False:
            found = self.formula.core()
            core = self._shrink([literal for literal in self._wishes if literal in found])
            self.cost = self.cost + 1 if core else budget + 1
            if self.cost <= budget:
                self._replace(core, budget)
        return answer

    def _shrink(self, core: list[int]) -> list[int]:
        """Drop each count over an area that the conflict can quickly be shown not to need.

        A single slot is nearly always needed, and showing that would take a whole model.
        """
        # The newest wishes count over the largest areas, so try to do without them first.
        for wish in [literal for literal in core[::-1] if self._wishes[literal].total.size > 1]:
            rest = [literal for literal in core if literal != wish]
            if wish in core and self.formula.solve(self.given + rest, _SHRINK_CONFLICTS) is False:
                found = self.formula.core()
                core = [literal for literal in rest if literal in found]
        return core

    def _replace(self, core: list[int], budget: int) -> None:
        self._conclude([-literal for literal in core])
        wishes = [self._wishes.pop(literal) for literal in core]
        for wish in wishes:
            self._wish(replace(wish, count=wish.count + 1))
        places = np.array([wish.place for wish in wishes])
        total, count = self._sum([Totalizer(self.formula, -literal) for literal in core], places), 2
        while count <= total.size and self.cost <= budget:
            if (
                self.formula.solve([*self.given, -total.at_least(count)], _SIDE_CONFLICTS)
                is not False
            ):
                break
            self._conclude([total.at_least(count)])
            self.cost, count = self.cost + 1, count + 1
        self._wish(_Wish(total, count, places.mean(axis=0)))

    def _sum(self, parts: list[Totalizer], places: Floats) -> Totalizer:
        """Add neighbours up first. Each node then counts one area, and proofs get much shorter."""
        for left, right in _pairs(places):
            parts.append(Totalizer(self.formula, (parts[left], parts[right])))
        return parts[-1]

    def _wish(self, wish: _Wish) -> None:
        if wish.count <= wish.total.size:
            self._wishes[-wish.total.at_least(wish.count)] = wish

    def _conclude(self, clause: list[int]) -> None:
        self.formula.add(clause + [-literal for literal in self.given])


def _pairs(places: Floats) -> list[tuple[int, int]]:
    """The joins of a tree over the places. Each join takes the next free number."""
    if 2 < len(places) <= MOST_PLACES:
        joins = ward_joins(places)
        depths = [0] * len(places)
        for left, right in joins:
            depths.append(1 + max(depths[left], depths[right]))
        # Identical places are joined one by one, in a chain too deep to walk.
        if depths[-1] <= _DEEPEST_TREE:
            return joins
    return [(2 * index, 2 * index + 1) for index in range(len(places) - 1)]
