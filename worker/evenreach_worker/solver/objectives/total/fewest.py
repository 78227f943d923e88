"""The fewest centers that reach a coverage: a bisection on p, each step a coverage problem."""

import math
import time
from dataclasses import replace

import numpy as np

from evenreach.errors import name_some
from evenreach.evaluation import least_coverage
from evenreach.events import Event, ProvenInfeasible, StopReason
from evenreach.numbers import SHARE_DECIMALS, Ints, complement
from evenreach.problem import Problem
from evenreach_worker.solver.model.reporter import Reporter
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.model.total import schedule
from evenreach_worker.solver.model.total.limits import SiteLimits, centers_of
from evenreach_worker.solver.model.total.steps import StepCosts, list_steps
from evenreach_worker.solver.objectives.few_plans import solve_or_enumerate
from evenreach_worker.solver.objectives.total.coverage import (
    before_ties,
    cover,
    lower_the_mean,
    warn_of_unreached,
)
from evenreach_worker.solver.objectives.total.minsum import ensure_plan
from evenreach_worker.solver.objectives.worst_case.solve import solve_worst_case


def solve_fewest_covering(task: Task) -> StopReason:
    reporter = task.reporter
    if (steps := list_steps(task)) is None:
        return "time_limit"
    warn_of_unreached(task, steps.unreached)
    bisection = _Bisection(task, steps)
    bisection.run()
    if reporter.plan is None:
        return "finished" if reporter.settled else "time_limit"
    if proven := reporter.lower >= reporter.plan.objective:
        reporter.claim_optimal()
    lower_the_mean(task, steps, reporter.plan)
    return "finished" if proven else "gap" if reporter.close_enough else "time_limit"


class _Bisection:
    """A quick look at a p may leave it undecided. Full effort goes just below the best plan."""

    def __init__(self, task: Task, steps: StepCosts) -> None:
        self._task, self._steps, self._reporter = task, steps, task.reporter
        self._limits = limits = SiteLimits.of(task.problem)
        self._deadline = before_ties(task.reporter.deadline)
        self._enough = complement(least_coverage(task.problem))
        self._lower = max(1, limits.fewest, int(task.reporter.lower))
        self._within_cap: Ints | None = None

    @property
    def _upper(self) -> int:
        plan = self._reporter.plan
        return self._limits.size + 1 if plan is None else len(plan.centers)

    def run(self) -> None:
        reporter = self._reporter
        least_missed = self._steps.offset + self._steps.rows.cost(self._limits.upper)
        if least_missed > self._enough + 10.0**-SHARE_DECIMALS:
            self._report_out_of_reach(1 - least_missed)
            return
        if self._task.problem.serves_all:
            self._keep_cap_alone()
        undecided: list[int] = []
        while not reporter.settled:
            if self._lower > self._limits.size:
                self._report_out_of_reach(1 - least_missed)
                return
            reporter.raise_lower(self._lower)
            stopped = time.monotonic() >= self._deadline or reporter.close_enough
            if self._lower >= self._upper or stopped:
                return
            undecided = [p for p in undecided if self._lower <= p < self._upper]
            p = self._next(undecided)
            self._ask(p, quick=p not in undecided)
            undecided.append(p)

    def _next(self, undecided: list[int]) -> int:
        """First between the undecided and the best plan, then between them and the bound."""
        above = max(undecided, default=self._lower - 1) + 1
        if above < self._upper:
            # Large plans take long to score, so p at most doubles.
            return min((above + self._upper - 1) // 2, 2 * above)
        below = min(undecided)
        return (self._lower + below - 1) // 2 if self._lower < below else self._upper - 1

    def _ask(self, p: int, *, quick: bool) -> None:
        problem = replace(self._task.problem, objective="max_coverage", p=p, min_coverage=None)
        task = self._aside(problem, self._deadline)
        if self._within_cap is not None and len(self._within_cap) <= p:
            task.reporter.offer(self._within_cap)
        if quick:
            self._cover(task, quick=True)
        else:
            solve_or_enumerate(task, self._cover)
        if task.reporter.plan is not None and p < self._upper:
            self._reporter.offer(task.reporter.plan.centers)
        # It is settled where no plan keeps the cap, or where enumeration has found the best.
        if task.reporter.settled and p < self._upper:
            self._lower = p + 1

    def _cover(self, task: Task, *, quick: bool = False) -> StopReason:
        problem, limits = task.problem, SiteLimits.of(task.problem)
        if problem.serves_all and task.reporter.plan is None and (quick or not ensure_plan(task)):
            return "finished" if task.reporter.settled else "time_limit"
        standing = cover(task, self._steps, self._enough, quick=quick)
        if standing.satisfied:
            self._reporter.offer(centers_of(limits.nearest_to(standing.counts)))
        elif standing.closed:
            self._lower = limits.size + 1
        return "finished" if standing.satisfied or standing.closed else "time_limit"

    def _keep_cap_alone(self) -> None:
        now = time.monotonic()
        deadline = now + (self._deadline - now) * schedule.CAP_ALONE_SHARE
        events: list[Event] = []
        task = self._aside(replace(self._task.problem, min_coverage=None), deadline, events)
        solve_worst_case(task)
        for event in events:
            if isinstance(event, ProvenInfeasible):
                self._reporter.claim_infeasible(event.reason, event.unserved)
        self._lower = int(max(self._lower, self._task.problem.r, task.reporter.lower))
        if task.reporter.plan is not None:
            self._within_cap = task.reporter.plan.centers

    def _aside(self, problem: Problem, deadline: float, events: list[Event] | None = None) -> Task:
        """A task whose plans and bounds are not the user's."""
        options = replace(self._task.options, gap=0.0)
        emit = (lambda _: None) if events is None else events.append
        reporter = Reporter(problem, options, deadline, emit, self._task.scale)
        return replace(self._task, problem=problem, options=options, reporter=reporter)

    def _report_out_of_reach(self, most: float) -> None:
        problem, wanted = self._task.problem, self._task.problem.min_coverage or 0.0
        digits = next(n for n in range(4, 18) if float(f"{most:.{n}g}") < wanted or n == 17)
        causes, fixes = "", ["Lower min_coverage", "lengthen the target", "add sites"]
        if ids := [problem.users[user].id for user in self._steps.unreached]:
            causes += f" No allowed site is within the target of {name_some(ids, 5)}."
        if (ceiling := math.fsum(problem.coverage_q)) < wanted:
            causes += f" With this q, no user's own coverage can pass {ceiling:.6g}."
            fixes.append("raise r")
        if problem.r > 1 and np.any(self._limits.upper[self._limits.upper > 0] < problem.r):
            fixes.append("raise max_centers")
        self._reporter.claim_infeasible(
            f"No number of centers reaches min_coverage {wanted:.14g}. With every allowed site "
            f"full, the coverage is {most:.{digits}g} ({100 * most:.{digits}g} %) at most.{causes} "
            f"{', '.join(fixes[:-1])} or {fixes[-1]}."
        )
