"""Which vehicle answers each call, and when.

Waiting calls are served in order, so a call's answer depends only on the calls before it. The
events of the run therefore need no calendar: it is enough to know, for each vehicle, when and
where its last job ends.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach_worker.simulation.calls import Calls
from evenreach_worker.simulation.region import Region
from evenreach_worker.solver.backends.compiled import compiled, inlined

_DECISIONS_AT_ONCE = 5_000_000
_AT_BASE = -1


class Answers(NamedTuple):
    """For each call. One that no vehicle can reach has vehicle -1 and an infinite response.

    Its vehicle is busy from `sent` to `freed`. `ranks` is that vehicle's place, from 0, among the
    plan's centers by their trip to the user.
    """

    vehicles: Ints
    ranks: Ints
    sent: Floats
    freed: Floats
    responses: Floats


class _Fleet(NamedTuple):
    """Each vehicle's last job ends at the user `place` at `freed`, and it is `home` after."""

    bases: Ints
    place: Ints
    freed: Floats
    home: Floats


def dispatch(
    region: Region, bases: Ints, calls: Calls, on_share: Callable[[float], None] = lambda _: None
) -> Answers:
    """`bases` has the base of each vehicle. All start there."""
    count, size = len(calls.times), len(bases)
    fleet = _Fleet(bases, np.zeros(size, dtype=np.int64), np.zeros(size), np.zeros(size))
    answers = Answers(
        np.full(count, -1),
        np.zeros(count, dtype=np.int64),
        calls.times.copy(),
        calls.times.copy(),
        np.full(count, np.inf),
    )
    at_once = _DECISIONS_AT_ONCE // size
    for first in range(0, count, at_once):
        on_share(first / count)
        _answer(region, fleet, calls, answers, first, min(count, first + at_once))
    return answers


@compiled
def _answer(
    region: Region, fleet: _Fleet, calls: Calls, answers: Answers, first: int, last: int
) -> None:
    for call in range(first, last):
        time, user = calls.times[call], calls.users[call]
        chosen, sent, trip = -1, np.inf, np.inf
        for vehicle in range(len(fleet.bases)):
            if fleet.freed[vehicle] <= sent and region.out[user, fleet.bases[vehicle]] < np.inf:
                its_start, its_trip = _offer(region, fleet, vehicle, user, time)
                if its_start < sent or (its_start == sent and its_trip < trip):
                    chosen, sent, trip = vehicle, its_start, its_trip
        if chosen < 0:
            continue
        _send(region, fleet, chosen, calls, call, sent + trip)
        answers.vehicles[call] = chosen
        answers.ranks[call] = _rank(region, fleet, chosen, user)
        answers.sent[call] = sent
        answers.freed[call] = fleet.freed[chosen]
        answers.responses[call] = sent - time + trip


@inlined
def _offer(
    region: Region, fleet: _Fleet, vehicle: int, user: int, time: float
) -> tuple[float, float]:
    """When the vehicle could set out for a call that comes at this time, and its trip."""
    base, place = fleet.bases[vehicle], fleet.place[vehicle]
    freed, home = fleet.freed[vehicle], fleet.home[vehicle]
    if time < home and len(region.stops):
        if time <= freed:
            stop = region.stop_of[place]
        elif region.user_points.shape[1]:
            stop = _stop_by_line(region, place, base, (time - freed) / (home - freed))
        else:
            stop = _stop_by_times(region, place, base, (time - freed) / (home - freed))
        trip = region.out[user, base] if stop == _AT_BASE else region.between[stop, user]
        if trip < np.inf:
            return max(time, freed), trip + region.road_delay
    return max(time, home), region.out[user, base] + region.delays[base]


@inlined
def _send(
    region: Region, fleet: _Fleet, vehicle: int, calls: Calls, call: int, arrival: float
) -> None:
    base, place = fleet.bases[vehicle], calls.users[call]
    done, way_it_came = arrival + calls.scenes[call], region.out[place, base]
    if region.hospitals[place] >= 0 and not np.isnan(calls.handovers[call]):
        done += region.to_hospital[place] + calls.handovers[call]
        way_it_came += region.to_hospital[place]
        place = region.hospitals[place]
    way_home = region.home[base, place] if region.home[base, place] < np.inf else way_it_came
    fleet.place[vehicle] = place
    fleet.home[vehicle] = done + way_home / region.return_speed
    fleet.freed[vehicle] = done if len(region.stops) else fleet.home[vehicle]


@inlined
def _rank(region: Region, fleet: _Fleet, chosen: int, user: int) -> int:
    own = region.out[user, fleet.bases[chosen]] + region.delays[fleet.bases[chosen]]
    rank = 0
    for vehicle in range(len(fleet.bases)):
        trip = region.out[user, fleet.bases[vehicle]] + region.delays[fleet.bases[vehicle]]
        if trip < own or (trip == own and vehicle < chosen):
            rank += 1
    return rank


@inlined
def _stop_by_line(region: Region, place: int, base: int, share: float) -> int:
    """The stop nearest to the point this share of the way along the straight line home."""
    points, start, end = region.stop_points, region.user_points, region.base_points
    first = start[place, 0] + share * (end[base, 0] - start[place, 0])
    low, high = 0, len(points)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if points[middle, 0] < first else (low, middle)
    nearest, least = _AT_BASE, 0.0
    for axis in range(points.shape[1]):
        least += ((1 - share) * (end[base, axis] - start[place, axis])) ** 2
    # A stop that is where the base is must win over it, whatever the rounding.
    least *= 1 + 1e-9
    # Outward both ways along the first axis, until that axis alone is too far.
    for step in (-1, 1):
        stop = low - 1 if step < 0 else low
        while 0 <= stop < len(points) and (points[stop, 0] - first) ** 2 <= least:
            square = 0.0
            for axis in range(points.shape[1]):
                here = start[place, axis] + share * (end[base, axis] - start[place, axis])
                square += (points[stop, axis] - here) ** 2
            if square < least or (
                square == least and (nearest < 0 or region.stops[stop] < region.stops[nearest])
            ):
                nearest, least = stop, square
            stop += step
    return nearest


@inlined
def _stop_by_times(region: Region, place: int, base: int, share: float) -> int:
    """Without coordinates: the stop that best fits the time driven and the time still to go."""
    way, origin = region.home[base, place], region.stop_of[place]
    nearest, least = origin, np.inf
    for stop in range(len(region.stops)):
        user = region.stops[stop]
        misfit = abs(region.between[origin, user] - share * way)
        misfit += abs(region.home[base, user] - (1 - share) * way)
        if misfit < least:
            nearest, least = stop, misfit
    return _AT_BASE if 2 * (1 - share) * way * (1 + 1e-9) < least else nearest
