"""Goes down the ranking, and tries to lower each user without raising any that is worse off."""

import numpy as np

from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.objectives.lexicographic.ranking import Ranking
from evenreach_worker.solver.search.swaps.search import SwapSearch


class RankSearch:
    def __init__(self, ranking: Ranking, neighbours: Neighbours, seed: int) -> None:
        self._ranking = ranking
        self._search = SwapSearch(neighbours, ranking.plan, seed)
        self._rank = self._tries = self.passes = 0
        self._patience = schedule.FIRST_RANK_PATIENCE

    @property
    def debt(self) -> float:
        return (self._search.seconds + self._tries * schedule.RANK_TRY) * (0.5 + self.passes)

    def step(self) -> None:
        ranking, search = self._ranking, self._search
        self._rank, self._tries = max(self._rank, ranking.proven), self._tries + 1
        if self._rank == len(ranking.values):
            self._rank, self.passes = ranking.proven, self.passes + 1
            self._patience = min(4 * self._patience, schedule.MOST_RANK_PATIENCE)
        value = ranking.worst_first[self._rank]
        user = np.flatnonzero(ranking.values == value)[self._rank - (ranking.values > value).sum()]
        plan, wanted = None, ranking.instance.scale.below(float(value))
        if wanted >= ranking.best_possible[user]:
            limits = np.maximum(ranking.values, wanted)
            limits[user] = wanted
            search.start_from(ranking.plan)
            search.aim(float(ranking.worst_first[0]), limits)
            plan = search.run(self._patience)
        if plan is None or not ranking.offer(plan):
            self._rank += 1
