"""What a reader of a simulation's figures has to be told."""

from collections.abc import Iterator

import numpy as np

from evenreach.errors import name_some
from evenreach.events import InputWarning
from evenreach.numbers import Ints
from evenreach.simulation import ASSUMED_MINUTES, Simulation
from evenreach_worker.simulation.intervals import FEWEST_CALLS, Batches
from evenreach_worker.simulation.region import Region
from evenreach_worker.simulation.trial import Trial

_MOST_IDS = 100


def caveats(
    simulation: Simulation, region: Region, batches: Batches, plan: Trial, today: Trial | None
) -> Iterator[InputWarning]:
    yield from _overload(plan, "overloaded", "The plan")
    if today is not None and today is not plan:
        yield from _overload(today, "overloaded_today", "Today's plan")
        yield from _about_users(
            today,
            today.users[~today.answered],
            "unanswered_today",
            "None of today's centers can reach {}. Today's response times leave their calls out.",
        )
    yield from _assumptions(simulation)
    yield from _about_users(
        plan,
        plan.users[~plan.answered],
        "unanswered_calls",
        "No center can reach {}. Their calls miss the target, and are in no mean or percentile.",
    )
    calls = plan.workload.calls
    yield from _about_users(
        plan,
        calls.users[~np.isnan(calls.handovers) & (region.hospitals[calls.users] < 0)],
        "no_hospital",
        "No hospital can be reached from {}. Their calls end on scene.",
    )
    if 0 < len(region.stops) < len(region.stop_of):
        yield InputWarning(
            "few_stops",
            f"There are too many users to find all times between them. A vehicle away from its "
            f"base counts as standing at the nearest of {len(region.stops):,}.",
        )
    has_intervals = simulation.calls is None or len(plan.times) >= FEWEST_CALLS
    if batches.too_short and has_intervals and not plan.overloaded:
        yield InputWarning(
            "short_run",
            "The period is short for this load, so the figures are rough and the intervals may "
            "be too narrow. Use more days of calls.",
        )


def _overload(trial: Trial, code: str, subject: str) -> Iterator[InputWarning]:
    if (load := trial.excess_load) is not None:
        yield InputWarning(
            code,
            f"{subject} is overloaded: with all of its vehicles busy, {load * 100:,.0f} "
            "calls come for every 100 that they finish. The queue does not clear, so there is no "
            "mean response. Add vehicles, or check the rate of calls and the units.",
        )


def _assumptions(simulation: Simulation) -> Iterator[InputWarning]:
    calls = simulation.calls
    drawn = {
        "scene_minutes": calls is None or None in calls.scene_minutes,
        "handover_minutes": bool(simulation.transport_share),
    }
    for name, is_drawn in drawn.items():
        if is_drawn and getattr(simulation, name) is None:
            yield InputWarning(
                "assumed_time",
                f"{name} was not given, so a mean of {ASSUMED_MINUTES:g} minutes was assumed. "
                "Give your region's own: the load depends on it.",
            )


def _about_users(trial: Trial, users: Ints, code: str, wording: str) -> Iterator[InputWarning]:
    if ids := [trial.problem.users[user].id for user in np.unique(users)]:
        yield InputWarning(code, wording.format(name_some(ids, 5)), tuple(ids[:_MOST_IDS]))
