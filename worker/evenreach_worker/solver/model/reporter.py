"""The gate between any method and the outside: scores each plan and checks each claim."""

import math
import time

from numpy.typing import ArrayLike

from evenreach import events
from evenreach.evaluation import broken_limits, least_coverage, score_plan
from evenreach.numbers import SHARE_DECIMALS, tidy
from evenreach.options import Options
from evenreach.plan import Plan
from evenreach.problem import Problem
from evenreach.progress import relative_gap, stated_bounds
from evenreach.resolution import FINE_ENOUGH, NOISE, SUM_NOISE, at_most
from evenreach_worker.solver.model.scale import Scale


def serves_well_enough(problem: Problem, plan: Plan) -> bool:
    """Whether the plan reaches whom it must, and keeps `max_disutility` and `min_coverage`."""
    cap = problem.max_disutility
    return (
        math.isfinite(plan.objective)
        and (cap is None or bool(at_most(problem, plan.disutilities.max(), cap)))
        and (plan.coverage or 0.0) >= least_coverage(problem)
    )


class Reporter:
    def __init__(
        self, problem: Problem, options: Options, deadline: float, emit: events.Emit, scale: Scale
    ) -> None:
        self.deadline, self.emit = deadline, emit
        self.plan: Plan | None = None
        self.lower = -math.inf
        self.settled = self.optimal = False
        self._problem, self._gap, self._scale = problem, options.gap, scale
        self._resolution = 0.0

    def offer(self, centers: ArrayLike) -> bool:
        """Report this plan unless it fails a user or is worse than the last one."""
        problem, plan = self._problem, score_plan(self._problem, centers)
        if not serves_well_enough(problem, plan):
            return False
        if fault := next(broken_limits(problem, plan), None):
            raise AssertionError(f"A method offered an illegal plan. {fault}")
        worst_case = problem.objective in ("minmax", "lexicographic")
        if self.plan and plan.objective > self.plan.objective + worst_case * self._resolution:
            return False
        self._check(plan, self.lower)
        self.plan = plan
        if worst_case or (problem.p is None and problem.max_disutility is not None):
            level = (problem.max_disutility or plan.objective) / self._scale.unit
            # A proof, the ties after it and printing can each use the tolerance once.
            self._state_resolution(3 * self._scale.tolerance(level) * self._scale.unit)
        self.emit(events.PlanFound(plan))
        return True

    def raise_lower(self, lower: float) -> None:
        """Report that no plan has an objective below `lower`."""
        lower = tidy(lower)
        if self.plan is not None:
            self._check(self.plan, lower)
            if lower >= self.plan.objective * (1 - NOISE):
                lower = self.plan.objective
        if lower > self.lower:
            self.lower = lower
            self.emit(events.BoundRaised(lower))

    def claim_optimal(self, resolution: float = 0.0) -> None:
        """Call when the method has closed its own gap, or all of it but `resolution`."""
        assert self.plan is not None
        gap = self.plan.objective - self.lower
        if gap <= FINE_ENOUGH * self.plan.objective:
            self._state_resolution(max(self._resolution, resolution, gap))
            self.optimal = self.settled = True
            self.emit(events.ProvenOptimal())

    def claim_infeasible(self, reason: str, unserved: tuple[tuple[str, float], ...] = ()) -> None:
        assert self.plan is None
        self.emit(events.ProvenInfeasible(reason, unserved))
        self.settled = True

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() >= self.deadline

    @property
    def close_enough(self) -> bool:
        """Whether the request's `gap`, if it gave one, is reached."""
        bounds = (max(self.lower, 0.0), self.plan.objective if self.plan else None)
        gap = relative_gap(*stated_bounds(self._problem.objective, *bounds))
        return self._gap > 0 and gap is not None and gap <= self._gap

    def _state_resolution(self, resolution: float) -> None:
        if resolution != self._resolution:
            self._resolution = resolution
            self.emit(events.Rounded(float(f"{resolution * 1.05:.2g}")))

    def _check(self, plan: Plan, lower: float) -> None:
        rounding = 10.0**-SHARE_DECIMALS * (self._problem.objective == "max_coverage")
        if lower > plan.objective * (1 + SUM_NOISE) + self._resolution + rounding:
            raise AssertionError(f"A plan of {plan.objective} refutes the bound {lower}.")
