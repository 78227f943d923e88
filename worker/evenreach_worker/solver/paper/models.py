"""Two formulations times three ways of using them."""

import math
from collections.abc import Iterable

import numpy as np

from evenreach_worker.solver.backends.builder import Builder
from evenreach_worker.solver.backends.cbc import MipAnswer
from evenreach_worker.solver.paper.formulations import Disutility, location_allocation, radial
from evenreach_worker.solver.paper.grid import Grid
from evenreach_worker.solver.paper.record import Record


class Models:
    def __init__(self, record: Record) -> None:
        self._record, task = record, record.task
        self._reduced = task.options.accelerate
        self.formulation, _, self.use = task.options.method.partition("_")

    def start(self, users: Iterable[int], grid: Grid) -> Builder:
        """The model at the grid's threshold, with the rows of these users."""
        builder = Builder.for_sites(self._record.task.problem)
        if self.use == "ex":
            lower = self._record.lower
            bounds = (lower // grid.unit, grid.limit) if self._reduced else (0, math.inf)
            h = builder.add_columns(1, *bounds, integer=self._reduced)  # (10), (17)
            builder.add_cost(h)  # (2), (11)
        elif self.use == "bg" and self._reduced:
            # Any plan will do, and counting centers guides CBC far better than (18) or (23).
            builder.add_cost(np.arange(len(self._record.task.problem.sites)))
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

    def proven_lower(self, answer: MipAnswer, grid: Grid) -> float:
        """The scaled lower bound that follows from CBC's answer to such a model."""
        refuted = self._record.levels.above(grid.threshold)
        # Every objective that matters here is a whole number on the grid.
        if answer.status == "infeasible" or (self.use == "bgh" and answer.bound > 0.5):
            return refuted
        if self.use == "ex" and answer.bound > 0:
            return min(math.ceil(answer.bound - 0.5) * grid.unit, refuted)
        return 0

    def _disutility(self, builder: Builder, user: int, grid: Grid) -> Disutility:
        ranked = self._record.ranked(user)
        if self.formulation == "la":
            return location_allocation(builder, *ranked, grid, reduced=self._reduced)
        return radial(builder, *ranked, grid, None if self._reduced else self._record.radii)
