"""Lowers a total: the search and the two trees take turns until the bounds meet."""

from contextlib import ExitStack

import numpy as np

from evenreach.distances import Matrix
from evenreach.problem import Problem
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.model.total import schedule
from evenreach_worker.solver.model.total.rows import CostRows
from evenreach_worker.solver.model.total.standing import Standing
from evenreach_worker.solver.model.total.trips import TripCosts
from evenreach_worker.solver.provers.total.ascent import Ascent
from evenreach_worker.solver.provers.total.cap import CapRows
from evenreach_worker.solver.provers.total.linear import Linear, model_size
from evenreach_worker.solver.provers.total.tree import SiteTree
from evenreach_worker.solver.search.total.cooling import Cooling
from evenreach_worker.solver.search.total.lanes import SearchLanes

_TREE_MEMORY_SHARE = 1 / 16


class Contest:
    """The trees bound the cost of `rows`. The search lowers it, or for min-sum that of `trips`,
    which also tell it whom a plan fails."""

    def __init__(
        self, task: Task, standing: Standing, rows: CostRows, trips: TripCosts | None
    ) -> None:
        self._task, self._standing, self._rows, self._trips = task, standing, rows, trips
        self._memory = int(task.resources.memory_mb * 2**20 * _TREE_MEMORY_SHARE)

    @property
    def outgrown(self) -> bool:
        """Whether plans have come up that the lists of trips are too short to judge."""
        return self._trips is not None and bool((self._standing.reach > self._trips.horizons).any())

    def run(self, *, quick: bool = False) -> None:
        """Until the standing is done or the lists are outgrown; if `quick`, without branching."""
        standing, search = self._standing, self._new_search()
        if self._over:
            return
        ascent = Ascent(self._rows, standing.counts, standing.upper)
        tree = SiteTree(standing, self._rows, ascent, self._memory)
        while tree.at_root and not self._over:
            (search if search.seconds * schedule.OPENING_PRICE < tree.seconds else tree).step()
        while search.unfinished and not self._over:
            search.step()
        while not (quick or self._over):
            rows = self._rows.among(standing.limits.upper > 0)
            ascent.keep_to(rows)
            self._take_turns([tree, *self._linear_tree(rows, ascent)])

    @property
    def _over(self) -> bool:
        return self._standing.done or self.outgrown

    def _take_turns(self, trees: list[SiteTree]) -> None:
        """Ends early once half the sites are ruled out, as starting again without them pays."""
        standing, search = self._standing, self._new_search()
        sites, upper = np.count_nonzero(standing.limits.upper), standing.upper
        parts: list[Cooling | SiteTree] = [search, *trees]
        debts, spent = [0.0] * len(parts), 0.0
        lanes: SearchLanes | None = None
        with ExitStack() as stack:
            while not self._over:
                if (
                    np.count_nonzero(standing.limits.upper) < sites / 2
                    or standing.upper < upper / 4
                ):
                    return
                turn = min(range(len(parts)), key=debts.__getitem__)
                part, before = parts[turn], parts[turn].seconds
                part.step()
                seconds = part.seconds - before
                spent += seconds
                standing.spend(seconds)
                debts[turn] += self._price(part, lanes is not None) * seconds
                if lanes is not None:
                    lanes.collect()
                elif spent > schedule.SECONDS_ALONE and self._task.resources.threads > 1:
                    lanes = stack.enter_context(SearchLanes(self._task, standing, search))

    def _price(self, part: Cooling | SiteTree, helped: bool) -> float:
        standing = self._standing
        gap = max(standing.upper - standing.lower, np.finfo(float).tiny)
        if isinstance(part, Cooling):
            price = schedule.EVEN_GAP * standing.upper / gap
            price = min(max(price, schedule.LEAST_SEARCH_PRICE), schedule.MOST_SEARCH_PRICE)
            return price * part.staleness * (schedule.SECOND_SEARCH_PRICE if helped else 1.0)
        if part.at_root:
            return 1.0
        behind = min(max((standing.upper - part.bound) / gap, 1.0), schedule.MOST_BEHIND_PRICE)
        stuck = schedule.STUCK_PRICE if part.headway < schedule.SOME_HEADWAY else 1.0
        return stuck * min(behind**3, schedule.MOST_BEHIND_PRICE)

    def _new_search(self) -> Cooling:
        steps = self._rows if self._task.problem.seeks_coverage else None
        return Cooling(self._standing, steps, self._trips, self._task.options.seed)

    def _linear_tree(self, rows: CostRows, ascent: Ascent) -> list[SiteTree]:
        """None if its model would pass the memory limit."""
        task, standing = self._task, self._standing
        if model_size(rows, ascent.radii).megabytes > task.resources.memory_mb:
            return []
        cap = CapRows(task) if _may_fail_a_user(task.problem) else None
        linear = Linear(rows, standing.limits, ascent.radii, standing.upper, cap)
        return [SiteTree(standing, rows, linear, self._memory)]


def _may_fail_a_user(problem: Problem) -> bool:
    if problem.max_disutility is not None:
        return True
    distances = problem.distances
    return problem.serves_all and isinstance(distances, Matrix) and distances.values.max() == np.inf
