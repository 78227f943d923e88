"""Better plans, by the engine's swap search."""

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach_worker.solver.model.instance import build_instance
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.objectives.total.bounds import Bounds
from evenreach_worker.solver.objectives.total.terms import SiteLimits
from evenreach_worker.solver.search.polish import lower_mean


class Search:
    def __init__(self, task: Task, bounds: Bounds, limits: SiteLimits) -> None:
        assert task.problem.p is not None
        self._task, self._bounds, self._limits = task, bounds, limits
        self._instance = build_instance(task.problem, task.scale)
        self._size = min(task.problem.p, self._instance.slot_count)
        self._random = np.random.default_rng(task.options.seed)
        self._tried: set[int] = set()

    def improve(self, centers: Ints) -> None:
        """Swap from this plan, unless it fails a user, and report what comes of it."""
        key, bounds, instance = hash(np.sort(centers).tobytes()), self._bounds, self._instance
        if key in self._tried or len(bounds.failed_users(centers)):
            return
        self._tried.add(key)
        start = instance.filled(instance.slots_of(centers), self._size)
        weights, deadline = self._task.problem.weights, self._task.reporter.deadline
        plan = lower_mean(instance, start, weights, bounds.cap, deadline)
        bounds.offer(instance.sites_of(plan))

    def shake(self, shares: Floats) -> None:
        """Swap from a random blend of the best plan and a fractional one."""
        counts = np.bincount(self._bounds.plan.centers, minlength=len(shares))
        blend = counts + (shares - counts) * self._random.uniform(0, 1.5, len(shares))
        blend[self._random.integers(len(shares), size=self._random.integers(3))] += 1
        self.improve(self._limits.nearest_to(blend))
