"""The best plan and the proven bound, kept in step with the reporter."""

import math

import numpy as np

from evenreach.evaluation import score_plan
from evenreach.events import Rounded
from evenreach.numbers import Ints, decimal_places
from evenreach.plan import Plan
from evenreach_worker.solver.model.rankings import Rankings
from evenreach_worker.solver.model.scaling import CEILING
from evenreach_worker.solver.model.task import Task

# Sums of long decimals are told apart to this share of the objective, and no further.
PRECISION = 1e-9
_ROUNDING = 1e-12


class Bounds:
    def __init__(self, task: Task, rankings: Rankings) -> None:
        self._task, self._rankings, self._reporter = task, rankings, task.reporter
        problem, scale = task.problem, task.scale
        cap = problem.max_disutility
        self.cap = CEILING if cap is None else scale.at_most(cap)
        # With short decimals throughout, every objective is a multiple of this.
        self._granule = 0.0
        places = decimal_places(problem.weights)
        if places is not None and not scale.resolution:
            whole_weights = np.rint(problem.weights * 10.0**places).astype(np.int64)
            self._granule = float(scale.unit * int(np.gcd.reduce(whole_weights)) / 10**places)

    @property
    def plan(self) -> Plan:
        assert self._reporter.plan is not None
        return self._reporter.plan

    @property
    def upper(self) -> float:
        return self.plan.objective

    @property
    def target(self) -> float:
        """Any better plan is at most this."""
        return self.upper * (1 + _ROUNDING) - self._granule

    @property
    def closed(self) -> bool:
        return self.upper - self._reporter.lower <= PRECISION * self.upper

    @property
    def done(self) -> bool:
        return self.closed or self._reporter.close_enough or self._reporter.out_of_time

    def failed_users(self, centers: Ints) -> Ints:
        """Those above max_disutility or out of reach, the worst first."""
        disutilities = self._rankings.disutilities(centers)
        failed = np.flatnonzero(disutilities > self.cap)
        return failed[np.argsort(-disutilities[failed], kind="stable")]

    def offer(self, centers: Ints) -> None:
        """Report the plan if it is better and fails no user. It must keep the other limits."""
        better = score_plan(self._task.problem, centers).objective < self.upper
        if better and not len(self.failed_users(centers)):
            self._reporter.offer(centers)

    def raise_lower(self, lower: float) -> None:
        """`lower` need hold only for the plans that are better than the best one."""
        lower = min(lower, self.upper) * (1 - _ROUNDING)
        if self._granule and lower > 0:
            lower = math.ceil(lower / self._granule) * self._granule
        self._reporter.raise_lower(min(lower, self.upper))

    def claim_optimal(self) -> None:
        if gap := self.upper - self._reporter.lower:
            self._reporter.emit(Rounded(float(f"{gap * 1.1:.2g}")))
        self._reporter.claim_optimal()
