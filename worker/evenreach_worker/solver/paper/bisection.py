"""The one bisection, whose steps may run out of time."""

import math
import time
from collections.abc import Callable
from typing import Protocol

from evenreach.events import StopReason, Verdict
from evenreach_worker.solver.model.scale import Levels
from evenreach_worker.solver.model.task import Task

# The paper gave a step 450 seconds of its hour.
_STEPS_IN_TIME_LIMIT = 8
# Within this share of the best value, a plan that cannot be beaten is the likeliest answer.
_CLOSE = 1 / 40


class Bracket(Protocol):
    """Nothing below `lower` is possible. A better answer than `upper` would be at most `wanted`."""

    levels: Levels
    lower: float
    wanted: float
    upper: float


# Looks for a plan within a level until a deadline, and moves the bracket accordingly.
Ask = Callable[[float, float], Verdict]


def bisect(task: Task, bracket: Bracket, ask: Ask, deadline: float) -> StopReason:
    """Close the bounds. Steps that time out are passed over, and met again in the next sweep."""
    given = task.options.step_time_limit
    seconds = given or task.options.time_limit / _STEPS_IN_TIME_LIMIT
    sweeps = 0
    while True:
        before = (bracket.lower, bracket.upper)
        if reason := _sweep(task, bracket, ask, seconds, deadline):
            return reason
        can_wait_longer = given is None and seconds < task.options.time_limit
        if sweeps and before == (bracket.lower, bracket.upper) and not can_wait_longer:
            return "step_time_limit"
        sweeps += 1
        seconds *= 2 if can_wait_longer else 1


def _sweep(
    task: Task, bracket: Bracket, ask: Ask, seconds: float, deadline: float
) -> StopReason | None:
    """None if time-outs have steered the search up to the best value."""
    levels, floor, timeouts, verdict = bracket.levels, bracket.lower, 0, "feasible"
    while bracket.lower <= bracket.wanted:
        if task.reporter.close_enough:
            return "gap"
        if time.monotonic() >= deadline:
            return "time_limit"
        floor, level = max(floor, bracket.lower), bracket.wanted
        if floor > level:
            return None
        # Halving a fine scale to its last digit would take dozens of the hardest steps.
        nearly_closed = verdict != "feasible" and level - floor < level * _CLOSE
        giving_up = verdict == "timeout" and timeouts >= 3
        if math.isfinite(bracket.upper) and not nearly_closed and not giving_up:
            level = levels.between(floor, level)
        verdict = ask(level, min(deadline, time.monotonic() + seconds))
        if verdict == "timeout":
            floor, timeouts = levels.above(level), timeouts + 1
    return "finished"
