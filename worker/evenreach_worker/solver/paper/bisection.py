"""The one bisection, over whole numbers, whose steps may run out of time."""

import math
import time
from typing import Protocol

from evenreach.events import StopReason, Verdict
from evenreach_worker.solver.model.task import Task

# The paper gave a step 450 seconds of its hour.
_STEPS_IN_TIME_LIMIT = 8
# Within this share of the best value, a plan that cannot be beaten is the likeliest answer.
_CLOSE = 1 / 40


class Question(Protocol):
    """Nothing below `lower` is possible. `upper` is the best value found, or one past the range."""

    @property
    def lower(self) -> int: ...

    @property
    def upper(self) -> int: ...

    @property
    def has_plan(self) -> bool: ...

    def ask(self, value: int, deadline: float) -> Verdict:
        """Look for a plan within `value`, and move the bounds accordingly."""


def bisect(task: Task, question: Question, deadline: float) -> StopReason:
    """Close the bounds. Steps that time out are passed over, and met again in the next sweep."""
    given = task.options.step_time_limit
    seconds = given or task.options.time_limit / _STEPS_IN_TIME_LIMIT
    sweeps = 0
    while True:
        before = (question.lower, question.upper)
        if reason := _sweep(task, question, seconds, deadline):
            return reason
        can_wait_longer = given is None and seconds < task.options.time_limit
        if sweeps and before == (question.lower, question.upper) and not can_wait_longer:
            return "step_time_limit"
        sweeps += 1
        seconds *= 2 if can_wait_longer else 1


def _sweep(task: Task, question: Question, seconds: float, deadline: float) -> StopReason | None:
    """None if time-outs have steered the search up to the best value."""
    floor, timeouts, verdict = question.lower, 0, "feasible"
    while question.lower < question.upper:
        if task.reporter.close_enough:
            return "gap"
        if time.monotonic() >= deadline:
            return "time_limit"
        floor, best = max(floor, question.lower), question.upper
        if floor >= best:
            return None
        # Halving a fine scale to its last unit would take dozens of the hardest steps.
        nearly_closed = verdict != "feasible" and best - floor <= math.ceil(best * _CLOSE)
        if not question.has_plan or nearly_closed or (verdict == "timeout" and timeouts >= 3):
            value = best - 1
        else:
            value = (floor + best - 1) // 2
        verdict = question.ask(value, min(deadline, time.monotonic() + seconds))
        if verdict == "timeout":
            floor, timeouts = value + 1, timeouts + 1
    return "finished"
