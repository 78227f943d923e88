"""Each user's sites in order of distance, and exact scores in scaled whole numbers."""

from dataclasses import dataclass

import numpy as np

from evenreach.evaluation import nearest_centers, weigh
from evenreach.numbers import Floats, Ints
from evenreach_worker.solver.model.task import Task

_BYTES_PER_PAIR = 24


@dataclass(frozen=True, eq=False)
class Ranking:
    """The allowed sites that reach one user, nearest first. `distances` are the `real`, scaled."""

    sites: Ints
    distances: Floats
    real: Floats


class Rankings:
    """Sorts a user's sites when first asked, since most users never enter a model."""

    def __init__(self, task: Task) -> None:
        self._problem, self._scale = task.problem, task.scale
        self.allowed = np.flatnonzero(task.problem.capacity)
        self._known: dict[int, Ranking] = {}
        self._room = task.resources.memory_mb * 2**20 // 4 // (_BYTES_PER_PAIR * len(self.allowed))

    def of(self, user: int) -> Ranking:
        if (ranking := self._known.get(user)) is None:
            real = self._problem.travel(self.allowed, slice(user, user + 1))[:, 0]
            order = np.argsort(real, kind="stable")[: np.isfinite(real).sum()]
            ranking = Ranking(self.allowed[order], self._scale.distances(real[order]), real[order])
            if len(self._known) < self._room:
                self._known[user] = ranking
        return ranking

    def nearest(self, centers: Ints) -> Floats:
        """The scaled distances of each user's r nearest centers."""
        return self._scale.distances(nearest_centers(self._problem, centers, self._problem.r)[1])

    def weigh(self, nearest: Floats) -> Floats:
        """Equation (1), or UNREACHABLE for a user who reaches too few centers."""
        return weigh(tuple(self._scale.q), nearest)

    def disutilities(self, centers: Ints) -> Floats:
        return self.weigh(self.nearest(centers))

    def centers_of(self, solution: Floats) -> Ints:
        """The plan in the first columns of a model's solution."""
        counts = np.rint(solution[: len(self._problem.sites)]).astype(np.int64)
        return np.repeat(np.arange(len(counts)), counts)
