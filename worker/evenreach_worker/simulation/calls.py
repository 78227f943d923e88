"""The calls of a run, with all that is random about them drawn before any plan is tried."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach.problem import Problem
from evenreach.simulation import ASSUMED_MINUTES, DAY_MINUTES, CallList, Simulation
from evenreach.units import conversion

_WARM_UP_SHARE = 0.05


class Calls(NamedTuple):
    """In the order of their times. `handovers` is NaN for a call that is not transported."""

    times: Floats
    users: Ints
    scenes: Floats
    handovers: Floats


@dataclass(frozen=True, eq=False)
class Workload:
    """Calls before `start` only warm the fleet up. `day` is the length of one.

    For a replay, `listed` holds the position that each call has in the given list.
    """

    calls: Calls
    start: float
    end: float
    day: float
    listed: Ints | None = None

    @property
    def measured(self) -> slice:
        return slice(int(np.searchsorted(self.calls.times, self.start)), None)


def draw_workload(problem: Problem, simulation: Simulation, seed: int) -> Workload:
    if simulation.calls is not None:
        return _replay(problem, simulation, simulation.calls, seed)
    days = simulation.days
    # A period of under a day may stand for very many calls an hour.
    warm_up = math.ceil(days * _WARM_UP_SHARE) if days >= 1 or simulation.hourly_profile else days
    day = DAY_MINUTES * _minute(problem)
    calls = generate(problem, simulation, warm_up + days, seed)
    return Workload(calls, warm_up * day, (warm_up + days) * day, day)


def generate(problem: Problem, simulation: Simulation, days: float, seed: int) -> Calls:
    """Poisson calls from midnight on."""
    arrivals, places, work = np.random.default_rng(seed).spawn(3)
    profile = np.array(simulation.hourly_profile or [1.0] * 24)
    # Time runs evenly on a clock that counts expected calls, in days' worth.
    hours, by_hour = np.arange(25) / 24, np.append(0, profile.cumsum()) / profile.sum()
    span = days // 1 + float(np.interp(days % 1, hours, by_hour))
    count = arrivals.poisson(span * 24 * (simulation.calls_per_hour or 0))
    whole_days, rest = np.divmod(np.sort(arrivals.random(count)) * span, 1)
    times = (whole_days + np.interp(rest, by_hour, hours)) * DAY_MINUTES
    users = places.choice(len(problem.users), count, p=problem.weights / problem.weights.sum())
    minute = _minute(problem)
    scenes, handovers = _durations(simulation, count, work)
    return Calls(times * minute, users, scenes * minute, handovers * minute)


def _replay(problem: Problem, simulation: Simulation, given: CallList, seed: int) -> Workload:
    scenes, handovers = _durations(simulation, len(given.minutes), np.random.default_rng(seed))
    own_scenes = np.array(given.scene_minutes, dtype=np.float64)
    scenes = np.where(np.isnan(own_scenes), scenes, own_scenes)
    if given.names_transports:
        handovers = np.array(given.handover_minutes, dtype=np.float64)
    minute, order = _minute(problem), np.argsort(given.minutes, kind="stable")
    times = np.array(given.minutes)[order] * minute
    users = np.array(given.users, dtype=np.int64)[order]
    calls = Calls(times, users, scenes[order] * minute, handovers[order] * minute)
    return Workload(calls, float(times[0]), float(times[-1]), DAY_MINUTES * minute, order)


def _durations(
    simulation: Simulation, count: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Minutes on scene and of handover. Each has its own stream, so one's mean moves no other."""
    scene, handover, transport = random.spawn(3)

    def draw(stream: np.random.Generator, mean: float | None) -> Floats:
        mean = ASSUMED_MINUTES if mean is None else mean
        square = simulation.variability**2
        if square < np.finfo(np.float64).eps:
            return np.full(count, mean)
        return stream.gamma(1 / square, square, count) * mean

    transported = transport.random(count) < (simulation.transport_share or 0)
    handovers = np.where(transported, draw(handover, simulation.handover_minutes), np.nan)
    return draw(scene, simulation.scene_minutes), handovers


def _minute(problem: Problem) -> float:
    assert problem.unit is not None
    return float(conversion("minutes", problem.unit))
