"""Finishes any objective by enumeration, where its own method is slower than that."""

import math
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from evenreach.events import StopReason, ValuesProven
from evenreach.numbers import Floats, Ints
from evenreach.resolution import common_grid
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.scale import CEILING, Levels
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.objectives.worst_case.infeasibility import report_too_few_centers
from evenreach_worker.solver.provers.enumeration import Goal, better_plans, seconds_to_enumerate
from evenreach_worker.solver.search.greedy import greedy_plan

Method = Callable[[Task], StopReason]

# Larger problems are not even looked at, which would take time and memory.
_MOST_PAIRS, _MOST_SITES_FOR_FEWEST = 2_000_000, 200


def solve_or_enumerate(task: Task, method: Method) -> StopReason:
    """The method goes first, for as long as enumeration would take. It is often far quicker."""
    reporter, deadline = task.reporter, task.reporter.deadline
    sizes = _sizes(task)
    seconds = sum(seconds_to_enumerate(task.instance, size) for size in sizes) or math.inf
    now = time.monotonic()
    if not seconds < min(deadline - now, task.options.time_limit) * schedule.ENUMERATION_SHARE:
        return method(task)
    reporter.deadline = min(now + max(seconds, schedule.BEFORE_ENUMERATION), (now + deadline) / 2)
    reason, reporter.deadline = method(task), deadline
    # Among plans of equal coverage, the method only searches for a low mean.
    ties = task.problem.objective == "max_coverage" and seconds < schedule.BEFORE_ENUMERATION
    if reason == "time_limit" or (ties and reporter.optimal):
        with suppress(TimeoutError):
            return enumerate_plans(task, sizes)
    return reason


def enumerate_plans(task: Task, sizes: range) -> StopReason:
    """`sizes` holds p or, for the fewest centers, every size up to one that is known to do."""
    problem, reporter, instance = task.problem, task.reporter, task.instance
    judge = _Judge(task)
    for size in sizes:
        if problem.p is None:
            reporter.raise_lower(size)
        if reporter.plan is not None and (problem.p or len(reporter.plan.centers) <= size):
            judge.tighten(instance.slots_of(reporter.plan.centers))
        if problem.p is None and size < reporter.lower:
            continue
        for plan in better_plans(instance, size, judge.goal, reporter.deadline):
            if reporter.offer(instance.sites_of(plan)):
                judge.tighten(plan)
        if reporter.plan is not None and len(reporter.plan.centers) <= (problem.p or size):
            reporter.raise_lower(reporter.plan.objective)
            if problem.objective == "lexicographic":
                reporter.emit(ValuesProven(instance.user_count))
            reporter.claim_optimal(judge.resolution)
            return "finished"
    if problem.p is None:
        return "time_limit"
    report_too_few_centers(task)
    return "finished"


def _sizes(task: Task) -> range:
    problem = task.problem
    if problem.p is not None:
        if len(problem.sites) * len(problem.users) > _MOST_PAIRS:
            return range(0)
        # One more center never hurts.
        size = min(problem.p, task.instance.slot_count)
        return range(size, size + 1)
    if problem.seeks_coverage or np.count_nonzero(problem.capacity) > _MOST_SITES_FOR_FEWEST:
        return range(0)
    greedy = greedy_plan(task.instance, task.instance.slot_count, enough=task.cap)
    return range(task.instance.fewest, len(greedy) + 1)


class _Judge:
    """States an objective as the enumeration's goal, and keeps that just below the best plan."""

    def __init__(self, task: Task) -> None:
        problem, scale = task.problem, task.scale
        self._task, users = task, len(problem.users)
        ranked = {"minmax": 1, "lexicographic": users}.get(problem.objective, 0)
        step = common_grid(problem.weights)
        weights = problem.weights if step is None else np.rint(problem.weights / step)
        self._unit, self.resolution = scale.unit * (step or 1), 0.0
        totals = Levels(scale.whole and step is not None, scale.noise * weights.sum())
        self._levels = [scale] * ranked + [Levels(whole=False), totals]
        targets = np.full(users, np.inf)
        if problem.objective == "max_coverage" and problem.targets is not None:
            targets = np.array([scale.distance_at_most(each) for each in problem.targets.tolist()])
        cap, no_plan = task.cap if problem.serves_all else np.inf, np.full((2, ranked + 2), np.inf)
        self.goal = Goal(cap, weights, targets, problem.coverage_q, *no_plan)

    def tighten(self, plan: Ints) -> None:
        """Keys that tie keep their limits, which would otherwise creep upward."""
        goal, keys = self.goal, self._keys(plan)
        for place in range(int(np.argmax(keys < goal.low)), len(keys)):
            margin = self._levels[place].tolerance(keys[place])
            goal.low[place], goal.high[place] = keys[place] - margin, keys[place] + margin
        if self._task.problem.objective == "minsum":
            self.resolution = 2 * margin * self._unit

    def _keys(self, plan: Ints) -> Floats:
        goal, q = self.goal, self._task.instance.q
        padded = np.pad(
            self._task.instance.table(plan), ((0, 0), (0, len(q))), constant_values=np.inf
        )
        nearest = np.sort(padded)[:, : len(q)]
        values = np.minimum(nearest @ q, CEILING)
        missed = (nearest > goal.targets[:, np.newaxis]) @ goal.shares
        worst_first = np.sort(values)[::-1][: len(goal.low) - 2]
        return np.append(worst_first, [missed @ goal.weights, values @ goal.weights])
