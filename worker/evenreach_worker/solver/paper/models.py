"""Two formulations times three ways of using them."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from evenreach.numbers import Ints
from evenreach_worker.solver.backends.builder import Builder
from evenreach_worker.solver.backends.cbc import MipAnswer
from evenreach_worker.solver.model.rankings import Rankings
from evenreach_worker.solver.model.scaling import UNREACHABLE
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.paper.formulations import Disutility, location_allocation, radial
from evenreach_worker.solver.paper.grid import Grid


class Models:
    def __init__(self, task: Task, rankings: Rankings) -> None:
        self._task, self._rankings = task, rankings
        self._reduced = task.options.accelerate
        self.formulation, _, self.use = task.options.method.partition("_")

    def start(self, users: Iterable[int], grid: Grid, lower: int) -> Builder:
        """The model at the grid's threshold, with the rows of these users.

        No plan has a scaled objective below `lower`.
        """
        builder = Builder.for_sites(self._task.problem)
        if self.use == "ex":
            bounds = (lower // grid.unit, grid.limit) if self._reduced else (0, math.inf)
            h = builder.add_columns(1, *bounds, integer=self._reduced)  # (10), (17)
            builder.add_cost(h)  # (2), (11)
        elif self.use == "bg" and self._reduced:
            # Any plan will do, and counting centers guides CBC far better than (18) or (23).
            builder.add_cost(np.arange(len(self._task.problem.sites)))
        for user in users:
            disutility = self._disutility(builder, user, grid)
            total, room = (0, disutility.columns, disutility.coefficients), -disutility.constant
            if self.use == "ex":
                builder.add_rows(1, total, (0, h, -1), upper=room)  # (7), (14)
            elif self.use == "bg":
                builder.add_rows(1, total, upper=grid.limit + room)  # (19), (24)
                if not self._reduced:
                    builder.add_cost(disutility.columns, disutility.coefficients)  # (18), (23)
            else:
                excess = builder.add_columns(1, 0, math.inf, integer=False)  # (22)
                builder.add_cost(excess)  # (20), (25)
                builder.add_rows(1, total, (0, excess, -1), upper=grid.limit + room)  # (21), (26)
        return builder

    def proven_lower(self, answer: MipAnswer, grid: Grid) -> int:
        """The scaled lower bound that follows from CBC's answer to such a model."""
        # Every objective that matters here is a whole number on the grid.
        if answer.status == "infeasible" or (self.use == "bgh" and answer.bound > 0.5):
            return grid.threshold + 1
        if self.use == "ex" and answer.bound > 0:
            return min(math.ceil(answer.bound - 0.5) * grid.unit, grid.threshold + 1)
        return 0

    @cached_property
    def radii(self) -> Ints:
        """d⁰ < d¹ < …, every distinct scaled distance."""
        distances = np.unique(self._task.problem.travel(self._rankings.allowed))
        radii = self._task.scale.distances(distances)
        distinct: Ints = radii[np.diff(radii, prepend=-1) > 0]
        return distinct[: distinct.searchsorted(UNREACHABLE)]

    def _disutility(self, builder: Builder, user: int, grid: Grid) -> Disutility:
        ranking = self._rankings.of(user)
        if self.formulation == "la":
            return location_allocation(builder, ranking, grid, reduced=self._reduced)
        return radial(builder, ranking, grid, None if self._reduced else self.radii)
