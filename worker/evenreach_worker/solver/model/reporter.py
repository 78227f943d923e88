"""The gate between any method and the outside: scores each plan and checks each claim."""

import math
import time

from numpy.typing import ArrayLike

from evenreach import events
from evenreach.evaluation import broken_limits, score_plan
from evenreach.numbers import tidy
from evenreach.options import Options
from evenreach.plan import Plan
from evenreach.problem import Problem
from evenreach.progress import relative_gap, stated_bounds

# With rounded input, a proof counts only if the rounding is this small a share of the objective.
_FINE_ENOUGH = 1e-6


class Reporter:
    def __init__(
        self,
        problem: Problem,
        options: Options,
        deadline: float,
        emit: events.Emit,
        resolution: float = 0.0,
    ) -> None:
        self.deadline = deadline
        self.emit = emit
        self.plan: Plan | None = None
        self.lower = -math.inf
        self.settled = self.optimal = False
        self._gap = options.gap
        self._resolution = resolution
        self._problem = problem

    def offer(self, centers: ArrayLike) -> bool:
        """Report this plan unless it leaves a user unreached or is worse than the last one."""
        plan = score_plan(self._problem, centers)
        if math.isinf(plan.objective) or self._over_the_cap(plan):
            return False
        if fault := next(broken_limits(self._problem, plan), None):
            raise AssertionError(f"A method offered an illegal plan. {fault}")
        if self.plan and plan.objective > self.plan.objective + self._slack(plan.objective):
            return False
        if plan.objective < self.lower * (1 - 1e-12):
            raise AssertionError(f"A plan of {plan.objective} refutes the bound {self.lower}.")
        self.plan = plan
        self.emit(events.PlanFound(plan))
        return True

    def raise_lower(self, lower: float) -> None:
        """Report that no plan has an objective below `lower`."""
        lower = tidy(lower)
        if self.plan is not None:
            if lower > self.plan.objective * (1 + 1e-12):
                raise AssertionError(f"A plan of {self.plan.objective} refutes the bound {lower}.")
            lower = min(lower, self.plan.objective)
        if lower > self.lower:
            self.lower = lower
            self.emit(events.BoundRaised(lower))

    def claim_optimal(self) -> None:
        """Call when the method has closed its own gap. The reported figures must bear it out."""
        if self.plan and self.plan.objective - self.lower <= _FINE_ENOUGH * self.plan.objective:
            self.optimal = True
            self.emit(events.ProvenOptimal())
        self.settled = True

    def claim_infeasible(self, reason: str, unserved: tuple[tuple[str, float], ...] = ()) -> None:
        assert self.plan is None
        self.emit(events.ProvenInfeasible(reason, unserved))
        self.settled = True

    @property
    def too_coarse(self) -> bool:
        """Whether rounding is large enough, beside the reported plan, to hide a better one."""
        objective = self.plan.objective if self.plan else 0
        return self._resolution > _FINE_ENOUGH * objective > 0

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() >= self.deadline

    @property
    def close_enough(self) -> bool:
        """Whether the request's `gap`, if it gave one, is reached."""
        bounds = (max(self.lower, 0.0), self.plan.objective if self.plan else None)
        gap = relative_gap(*stated_bounds(self._problem.objective, *bounds))
        return self._gap > 0 and gap is not None and gap <= self._gap

    def _over_the_cap(self, plan: Plan) -> bool:
        """Rounding down can make a method think that a plan keeps `max_disutility`."""
        cap = self._problem.max_disutility
        return cap is not None and tidy(plan.disutilities.max()) > tidy(cap + self._slack(cap))

    def _slack(self, value: float) -> float:
        return min(self._resolution, _FINE_ENOUGH * value)
