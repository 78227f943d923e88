"""The compiled move: lift a center, and put it down where it gains most, give or take some noise.

With Gumbel noise that draws the site from the Boltzmann distribution over all sites at once.
"""

from typing import NamedTuple

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach.resolution import NOISE
from evenreach_worker.solver.backends.compiled import subroutine, unmanaged
from evenreach_worker.solver.model.total.rows import CostLists

# The entries of `Walk.totals`: the cost of the steps and of the trips, how many users are over
# their allowance, and how many list entries have been visited.
MISSED, SUMMED, BROKEN, WORK = range(4)
# Rows from the lists are widened, so that each subroutine is compiled for one type only.
_Row = int | np.int64


class StepState(NamedTuple):
    """`covers` counts each row's listed centers. `q` is padded with a 0."""

    by_row: CostLists
    by_site: CostLists
    weights: Floats
    q: Floats
    covers: Ints


class TripState(NamedTuple):
    """Beside its weight, a row pays its penalty for each unit of value over its allowance."""

    by_row: CostLists
    by_site: CostLists
    weights: Floats
    q: Floats
    beyond: Floats
    allowances: Floats
    penalties: Floats
    nearest: Floats
    values: Floats


class Walk(NamedTuple):
    """`gains` is what one more center at each site would save. A `plan` entry of -1 is unplaced."""

    plan: Ints
    counts: Ints
    gains: Floats
    saved_gains: Floats
    losses: Floats
    totals: Floats
    best_plan: Ints
    best_totals: Floats


@unmanaged
def make_moves(
    walk: Walk,
    steps: StepState,
    trips: TripState,
    limits: tuple[Ints, Ints, Ints, Ints, int],
    moves: tuple[Ints, Ints, Floats],
    temperature: float,
    price: float,
) -> None:
    """Move the centers at these places of the plan. The steps count `price` times.

    The gains, totals, covers and values must be 0 at the start. The best plan is the legal one
    that misses least, and among those has the least sum.
    """
    (sites, lower, upper, today, spare_new), (places, offsets, noise) = limits, moves
    plan, counts, gains, totals = walk.plan, walk.counts, walk.gains, walk.totals
    _start(steps, trips, counts, gains, totals, price)
    unplaced = 0
    for site in plan:
        unplaced += site < 0
    if not unplaced:
        _keep_if_best(plan, totals, walk.best_plan, walk.best_totals)
    for move in range(len(places)):
        place = places[move]
        old = plan[place]
        if old >= 0:
            if counts[old] <= lower[old]:
                continue
            _copy(gains, walk.saved_gains)
            before = price * totals[MISSED] + totals[SUMMED]
            spare_new += counts[old] > today[old]
            _shift(steps, trips, counts, gains, totals, old, -1.0, price, 1.0)
            walk.losses[place] = price * totals[MISSED] + totals[SUMMED] - before
        new, most, luck = old, -1e300, noise[offsets[move] :]
        for index in range(len(sites)):
            site = sites[index]
            gain = gains[site] + temperature * luck[index]
            free = gain > most and counts[site] < upper[site]
            if free and (spare_new > 0 or counts[site] < today[site]):
                new, most = site, gain
        totals[WORK] += len(sites)
        if new < 0:
            continue
        plan[place] = new
        unplaced -= old < 0
        spare_new -= counts[new] >= today[new]
        _shift(steps, trips, counts, gains, totals, new, 1.0, price, 1.0 * (new != old))
        if new == old:
            _copy(walk.saved_gains, gains)
        if not unplaced:
            _keep_if_best(plan, totals, walk.best_plan, walk.best_totals)


@subroutine
def _keep_if_best(plan: Ints, totals: Floats, best_plan: Ints, best: Floats) -> None:
    """What running sums lose over a walk must not pass for progress."""
    fewer, lower = best[MISSED] - totals[MISSED], totals[SUMMED] < best[SUMMED] * (1 - NOISE)
    if not totals[BROKEN] and (fewer > NOISE or (fewer > -NOISE and lower)):
        _copy(totals, best)
        for place in range(len(plan)):
            best_plan[place] = plan[place]


@subroutine
def _copy(source: Floats, target: Floats) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@subroutine
def _start(
    steps: StepState, trips: TripState, counts: Ints, gains: Floats, totals: Floats, price: float
) -> None:
    starts, rows, _ = steps.by_site
    for site in range(len(counts)):
        if counts[site]:
            for row in rows[starts[site] : starts[site + 1]]:
                steps.covers[row] += counts[site]
    r = len(steps.q) - 1
    for row in range(len(steps.covers)):
        for rank in range(steps.covers[row], r):
            totals[MISSED] += steps.weights[row] * steps.q[rank]
        gain = price * steps.weights[row] * steps.q[min(steps.covers[row], r)]
        totals[WORK] += _spread(steps.by_row, row, gain, gains)
    for row in range(len(trips.values)):
        totals[BROKEN] += trips.allowances[row] < 0
        _serve(trips, row, counts, totals)
        totals[WORK] += _book(trips, row, 1.0, gains)


@subroutine
def _shift(
    steps: StepState,
    trips: TripState,
    counts: Ints,
    gains: Floats,
    totals: Floats,
    site: int,
    change: float,
    price: float,
    booked: float,
) -> None:
    """Add a center at the site or take one away. The gains follow if `booked` is 1."""
    counts[site] += int(change)
    (starts, rows, _), q, r, work = steps.by_site, steps.q, len(steps.q) - 1, 0
    missed = 0.0
    for entry in range(starts[site], starts[site + 1]):
        row = np.int64(rows[entry])
        before = min(steps.covers[row], r)
        steps.covers[row] += int(change)
        after = min(steps.covers[row], r)
        missed += steps.weights[row] * q[min(before, after)]
        gain = booked * price * steps.weights[row] * (q[after] - q[before])
        work += _spread(steps.by_row, row, gain, gains)
    totals[MISSED] -= change * missed
    starts, rows, costs = trips.by_site
    for entry in range(starts[site], starts[site + 1]):
        row = np.int64(rows[entry])
        if costs[entry] <= trips.nearest[row, -1]:
            work += _book(trips, row, -booked, gains)
            _serve(trips, row, counts, totals)
            work += _book(trips, row, booked, gains)
    totals[WORK] += work + starts[site + 1] - starts[site]


@subroutine
def _spread(by_row: CostLists, row: _Row, gain: float, gains: Floats) -> int:
    if not gain:
        return 5
    sites = by_row.members[by_row.starts[row] : by_row.starts[row + 1]]
    for site in sites:
        gains[site] += gain
    return len(sites) + 20


@subroutine
def _serve(trips: TripState, row: _Row, counts: Ints, totals: Floats) -> None:
    """Find the row's r cheapest centers, and bring its value and the totals up to date."""
    starts, sites, costs = trips.by_row
    nearest, rank, value = trips.nearest[row], 0, 0.0
    for entry in range(starts[row], starts[row + 1]):
        if counts[sites[entry]]:
            for _ in range(min(counts[sites[entry]], len(nearest) - rank)):
                nearest[rank] = costs[entry]
                rank += 1
            if rank == len(nearest):
                break
    for other in range(len(nearest)):
        if other >= rank:
            nearest[other] = trips.beyond[row]
        value += trips.q[other] * nearest[other]
    before, allowance = trips.values[row], trips.allowances[row]
    totals[SUMMED] += trips.weights[row] * (value - before)
    totals[BROKEN] += int(value > allowance) - int(before > allowance)
    trips.values[row] = value


@subroutine
def _book(trips: TripState, row: _Row, sign: float, gains: Floats) -> int:
    """Add what each site would save this row to the gains, `sign` times."""
    excess = max(0.0, trips.values[row] - trips.allowances[row])
    weight, penalty = sign * trips.weights[row], sign * trips.penalties[row]
    if not sign or not (weight or excess):
        return 30
    starts, sites, costs = trips.by_row
    q, nearest = trips.q, trips.nearest[row]
    # A center that becomes the k-th pushes the later ones down a rank, which saves `pushed`.
    pushed = 0.0
    for rank in range(1, len(q)):
        pushed += q[rank] * (nearest[rank] - nearest[rank - 1])
    sites, costs = sites[starts[row] : starts[row + 1]], costs[starts[row] : starts[row + 1]]
    entry = 0
    for rank in range(len(q)):
        if rank:
            pushed -= q[rank] * (nearest[rank] - nearest[rank - 1])
        slope, radius = q[rank], nearest[rank]
        while entry < len(costs) and costs[entry] < radius:
            saved = pushed + slope * (radius - costs[entry])
            gains[sites[entry]] += weight * saved + penalty * min(saved, excess)
            entry += 1
    return 5 * entry + 40
