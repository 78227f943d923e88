"""Lowers a total: the search and the two trees take turns until the bounds meet."""

from dataclasses import dataclass

import numpy as np

from evenreach.model_size import ModelSize
from evenreach.numbers import Floats
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.model.total.rows import Rows
from evenreach_worker.solver.model.total.standing import Standing
from evenreach_worker.solver.model.total.trips import Trips
from evenreach_worker.solver.provers.total.ascent import Ascent
from evenreach_worker.solver.provers.total.cap import CapRows
from evenreach_worker.solver.provers.total.linear import Linear
from evenreach_worker.solver.provers.total.tree import Tree
from evenreach_worker.solver.search.total.annealing import Annealing
from evenreach_worker.solver.search.total.walker import Walker

# What the parts pay for their time. At this gap, the search pays as much as a tree.
_EVEN_GAP, _LEAST_PRICE, _MOST_PRICE = 0.02, 0.1, 3.0
# A tree pays more while the other leads, or while branching has closed little of its gap.
_BEHIND_PRICE, _SOME_HEADWAY = 6.0, 0.05
_TREE_MEMORY_SHARE = 1 / 16


@dataclass(frozen=True, eq=False)
class Total:
    """The `rows` to minimise. `trips` tell the search whom a plan fails, if any can."""

    rows: Rows
    trips: Trips | None


class Contest:
    """Work is counted, not timed, so that one seed always gives one result."""

    def __init__(self, task: Task, standing: Standing, total: Total) -> None:
        self._task, self._standing, self._total = task, standing, total
        self._memory = int(task.resources.memory_mb * 2**20 * _TREE_MEMORY_SHARE)

    @property
    def outgrown(self) -> bool:
        """Whether plans have come up that the lists of trips are too short to judge."""
        trips = self._total.trips
        return trips is not None and bool((self._standing.reach > trips.horizons).any())

    def open(self) -> None:
        """One quick cooling and the ascent, which settle most easy problems."""
        standing, rows = self._standing, self._total.rows
        self._search = search = self._new_search()
        search.step()
        while not (search.cooled or self._over):
            search.step()
        if self._over:
            return
        self._ascent = Ascent(rows, standing.counts, standing.upper)
        self._tree = Tree(standing, rows, self._ascent, self._memory)
        while self._tree.at_root and not self._over:
            self._tree.step()
        if not self._over:
            search.step()

    def finish(self) -> None:
        """After `open`: go on until the standing is done or the lists are outgrown."""
        if self._over:
            return
        standing, debts = self._standing, [0.0, 0.0, 0.0]
        while not self._over:
            live, upper = np.count_nonzero(standing.limits.upper), standing.upper
            search, linear = self._new_search(), self._new_linear_tree()
            parts: list[Annealing | Tree] = [search, self._tree, *filter(None, [linear])]
            # A model of the sites that are left is so much faster that starting again pays.
            while np.count_nonzero(standing.limits.upper) > live / 2 and standing.upper > upper / 4:
                if self._over:
                    return
                turn = min(range(len(parts)), key=debts.__getitem__)
                part, before = parts[turn], parts[turn].seconds
                part.step()
                debts[turn] += self._price(part) * (part.seconds - before)

    def _price(self, part: Annealing | Tree) -> float:
        """The wider the gap, the less hope of a proof, and the more there is to find."""
        standing = self._standing
        if isinstance(part, Annealing):
            gap = max(1 - standing.lower / standing.upper, 1e-9) if standing.upper else 1.0
            return min(max(_EVEN_GAP / gap, _LEAST_PRICE), _MOST_PRICE) * part.staleness
        if part.at_root:
            return 1.0
        behind = (standing.upper - part.bound) / (standing.upper - standing.lower or 1.0)
        return min(max(behind, 1.0) ** 3, 30) * (3 if part.headway < _SOME_HEADWAY else 1)

    @property
    def _over(self) -> bool:
        return self._standing.done or self.outgrown

    def _new_search(self) -> Annealing:
        limits, (rows, trips) = self._standing.limits, (self._total.rows, self._total.trips)
        steps = graded = Rows.none(rows.site_count, rows.q)
        allowances: Floats = np.zeros(0)
        if trips is not None:
            graded, allowances = trips.rows.among(limits.upper > 0), trips.allowances
        if trips is None or trips.rows is not rows:
            steps = rows.among(limits.upper > 0)
            graded = graded._replace(weights=np.zeros_like(graded.weights))
        seed = self._task.options.seed
        walkers = (Walker(steps, graded, allowances, limits, seed + each) for each in range(2))
        return Annealing(self._standing, *walkers)

    def _new_linear_tree(self) -> Tree | None:
        """None if its model, at about three cuts a term, would pass the memory limit."""
        if self._over:
            return None
        standing, radii = self._standing, self._ascent.radii
        rows = self._total.rows.among(standing.limits.upper > 0)
        self._ascent.keep_to(rows)
        starts, _, costs = rows.by_row
        within = np.count_nonzero(costs < np.repeat(radii.max(axis=1), np.diff(starts)))
        cuts = 1 if rows.steps else 3
        size = ModelSize(
            cuts * radii.size, radii.size, cuts * (within * radii.shape[1] + radii.size)
        )
        if size.megabytes > self._task.resources.memory_mb:
            return None
        cap = CapRows(self._task) if self._task.problem.serves_all and self._may_fail() else None
        return Tree(
            standing, rows, Linear(rows, standing.limits, radii, standing.upper, cap), self._memory
        )

    def _may_fail(self) -> bool:
        problem = self._task.problem
        values = getattr(problem.distances, "values", np.zeros(0))
        return problem.max_disutility is not None or bool(np.isinf(values).any())
