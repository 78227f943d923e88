"""What search and proof know together about a total, kept in step with the reporter."""

import math

import numpy as np

from evenreach.evaluation import score_plan
from evenreach.events import StopReason
from evenreach.numbers import SHARE_DECIMALS, Floats, Ints, complement
from evenreach.plan import Plan
from evenreach.resolution import FINE_ENOUGH, NOISE, ROUNDING, SUM_NOISE, common_grid
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.model.total import schedule
from evenreach_worker.solver.model.total.limits import SiteLimits, centers_of

# Bounds come from prices that are good to about 12 digits. They can tell two totals apart that
# differ by the first share. Where totals can be closer, a proof may stop at the second.
_FINEST_GRANULE, _PRECISION = 12 * SUM_NOISE, FINE_ENOUGH / 1000


class Standing:
    """Costs are those of the rows: the objective less `offset`.

    Only plans within `limits` that cost at most `cutoff` are still wanted. With `enough`, the
    question is only whether any plan's objective is that low. `reach` is how far each user's r-th
    center has been in promising plans, and `hint` a fractional plan that a prover found good.
    """

    def __init__(
        self, task: Task, limits: SiteLimits, offset: float, enough: float | None = None
    ) -> None:
        self._problem, self._reporter = task.problem, task.reporter
        self._offset, self._enough, self._granule = offset, enough, _granule(task)
        self.limits = limits
        self.reach = np.zeros(len(task.problem.users))
        self.hint: Floats | None = None
        if task.start.centers is not None:
            self.hint = np.bincount(task.start.centers, minlength=len(limits.upper)).astype(float)
        self._seconds_on_last_step = 0.0
        self.lower, self.upper = 0.0, math.inf
        assert task.reporter.plan is not None
        self._take(task.reporter.plan)
        self.raise_lower(max(0.0, task.reporter.lower * (1 - NOISE) - offset - self._rounding))

    @property
    def cutoff(self) -> float:
        if self._enough is not None:
            return self._enough - self._offset + self._noise + self._rounding / 2
        if self._exact:
            return self.upper - self._granule + self._noise
        return math.nextafter(self.upper - self._margin, -math.inf)

    @property
    def closed(self) -> bool:
        return self.lower > self.cutoff

    @property
    def satisfied(self) -> bool:
        return self._enough is not None and self.plan.objective <= self._enough

    @property
    def done(self) -> bool:
        reporter = self._reporter
        return self.closed or self.satisfied or reporter.close_enough or reporter.out_of_time

    def offer(self, counts: Ints) -> None:
        """Report a plan that keeps the limits on centers, if it is better and keeps the cap."""
        plan = score_plan(self._problem, centers_of(counts))
        self._note_reach(plan)
        if self._cost(plan) < self.upper and self._reporter.offer(plan.centers):
            self._take(plan)

    def raise_lower(self, lower: float) -> None:
        """`lower` need hold only for the plans that are still wanted."""
        self.lower = max(self.lower, min(lower, math.nextafter(self.cutoff, math.inf)))
        if self._enough is not None:
            return
        gap = max(0.0, self.upper - self.lower) + self._noise
        if self._exact:
            gap = 0.0 if self.closed else gap // self._granule * self._granule
        if gap <= max(self._noise, self._rounding / 2):
            self._reporter.raise_lower(self.plan.objective)
        elif self._rounding:
            most = round(1 - self._offset - self.upper + gap + self._noise, SHARE_DECIMALS)
            self._reporter.raise_lower(max(0.0, complement(most)))
        else:
            self._reporter.raise_lower(max(0.0, self._offset + self.upper - gap))

    def spend(self, seconds: float) -> None:
        """Give up an exact proof whose last step is finer than the bounds and does not come."""
        too_fine = self._granule < _FINEST_GRANULE * self.upper
        if too_fine and self.upper - self.lower < _PRECISION * self.upper:
            self._seconds_on_last_step += seconds
            if self._seconds_on_last_step > schedule.LAST_STEP:
                self._granule = 0.0

    def narrow(self, limits: SiteLimits) -> None:
        self.limits = self.limits.within(limits.lower, limits.upper)
        if not self.limits.possible:
            self.raise_lower(math.inf)

    def conclude(self) -> StopReason:
        if self.closed:
            self.raise_lower(self.lower)
            # Beside a huge offset the margin is too small to show as a gap, but it is still there.
            self._reporter.claim_optimal(0.0 if self._exact or self._rounding else self._margin)
        if self._reporter.optimal:
            return "finished"
        return "gap" if self._reporter.close_enough else "time_limit"

    @property
    def _exact(self) -> bool:
        """Whether all totals are so far apart that none lies just below the best."""
        return self._granule > 4 * self._noise

    @property
    def _margin(self) -> float:
        """How much better than the best a plan may be, once a proof that is not exact is done."""
        return max(_PRECISION * self.upper, 4 * self._noise)

    @property
    def _noise(self) -> float:
        return 4 * ROUNDING * (1.0 if self._rounding else self._offset + self.upper)

    @property
    def _rounding(self) -> float:
        """A share is reported to a fixed number of decimals."""
        return 10.0**-SHARE_DECIMALS * self._problem.seeks_coverage

    def _cost(self, plan: Plan) -> float:
        """With all the digits that the plan's objective drops."""
        weights = self._problem.weights
        if math.isinf(plan.objective):
            return math.inf
        if not self._problem.seeks_coverage:
            return math.fsum(plan.disutilities * weights) - self._offset
        assert plan.covered is not None
        return 1 - math.fsum(plan.covered * weights) / math.fsum(weights) - self._offset

    def _take(self, plan: Plan) -> None:
        self.plan, self.upper = plan, max(0.0, self._cost(plan))
        self.counts = np.bincount(plan.centers, minlength=len(self._problem.sites))
        self._note_reach(plan)

    def _note_reach(self, plan: Plan) -> None:
        self.reach = np.maximum(self.reach, reach_of(plan))


def reach_of(plan: Plan) -> Floats:
    """How far each user's r-th center is, or the last that it has."""
    used = plan.distances[:, :-1]
    return np.asarray(used.max(axis=1, where=np.isfinite(used), initial=0.0))


def _granule(task: Task) -> float:
    """Any two objectives differ by a multiple of this. It is 0 if the input lies on no grid."""
    problem, scale = task.problem, task.scale
    weight = common_grid(problem.weights) or 0.0
    if not problem.seeks_coverage:
        return weight * scale.unit * scale.whole
    return weight / math.fsum(problem.weights) * (common_grid(problem.coverage_q) or 0.0)
