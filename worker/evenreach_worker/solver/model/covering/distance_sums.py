"""Distance-sum cuts: the rows that are strong where r is large or q is flat.

With w_k = q_k − q_(k+1), a disutility is Σ_k w_k × (the sum of the k smallest distances). For any
radius D_k that sum is at least k D_k − Σ_i max(0, D_k − d_i) y_i. So a user within G has

    Σ_i a_i y_i ≥ b,   a_i = Σ_k w_k max(0, D_k − d_i),   b = Σ_k w_k k D_k − G.

As the y_i are whole, the row can be divided by any δ and rounded (mixed-integer rounding). δ = b
just clips each a_i to b.
"""

from typing import NamedTuple

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach.resolution import FINE_ENOUGH, SUM_NOISE
from evenreach_worker.solver.backends.compiled import inlined, unmanaged
from evenreach_worker.solver.model.neighbours import Lists

_SHIFTS = 3
_MOST_DIVISORS = 4
# Rounding a right side that is barely above a whole number would magnify the noise in it.
_LEAST_FRACTION = 0.01


class SumCuts(NamedTuple):
    """A cut for each of `users`. `lengths` counts the listed slots within its largest radius."""

    users: Ints
    radii: Floats
    divisors: Floats
    lengths: Ints


@inlined
def _saving(drops: Floats, radii: Floats, distance: float) -> float:
    total, rank = 0.0, len(drops) - 1
    while rank >= 0 and radii[rank] > distance:
        total, rank = total + drops[rank] * (radii[rank] - distance), rank - 1
    return total


@inlined
def _needed(drops: Floats, radii: Floats, threshold: float) -> float:
    """b, less what rounding may have added to it or taken from the a_i."""
    total = 0.0
    for rank in range(len(drops)):
        total += drops[rank] * (rank + 1) * radii[rank]
    return total * (1 - SUM_NOISE) - threshold


@inlined
def _weight(saving: float, needed: float) -> float:
    """The rounded coefficient for a right side of 1. Both arguments are divided by δ."""
    if saving >= needed:
        return 1.0
    whole, side = np.floor(saving), np.ceil(needed)
    part = (saving - whole) / (needed + 1 - side)
    return (whole + (part if part < 1 else 1.0)) / side  # type: ignore[no-any-return]


@unmanaged
def most_violated(
    lists: Lists,
    drops: Floats,
    threshold: float,
    opened: Floats,
    cuts: SumCuts,
    forms: Floats,
    servers: Ints,
    scratch: Floats,
) -> None:
    """For each user, the cut with the least left side under a fractional plan, if below 1.

    D_k is tried where the plan, summed from the nearest slot outward, reaches k or a little more.
    `servers` gets each user's nearest opened slot.
    """
    r, distances, shares, savings = len(drops), scratch[0], scratch[1], scratch[2]
    radii = scratch[3][:r]
    for index in range(len(cuts.users)):
        span, count, total = lists.spans[cuts.users[index]], 0, 0.0
        # No radius may pass `beyond`, since the slots out there get no coefficient.
        edge, servers[index] = span.beyond, -1
        for entry in range(span.start, span.start + span.length):
            if span.beyond == np.inf:
                edge = lists.distances[entry]
            if opened[lists.slots[entry]] > FINE_ENOUGH:
                servers[index] = servers[index] if count else lists.slots[entry]
                distances[count], shares[count] = lists.distances[entry], opened[lists.slots[entry]]
                total, count = total + shares[count], count + 1
                if total >= r + 1:
                    break
        forms[index] = 1.0
        for shift in range(_SHIFTS if edge < np.inf else 0):
            place, total = 0, FINE_ENOUGH - shift / _SHIFTS
            for rank in range(r):
                while place < count and total + shares[place] < rank + 1:
                    total, place = total + shares[place], place + 1
                radii[rank] = distances[place] if place < count else edge
            needed = _needed(drops, radii, threshold)
            if needed <= threshold * FINE_ENOUGH:
                continue
            for near in range(place):
                savings[near] = _saving(drops, radii, distances[near])
            for choice in range(-1, place if place < _MOST_DIVISORS else _MOST_DIVISORS):
                divisor = needed if choice < 0 else savings[choice]
                if choice >= 0 and not needed / (r + 1) < divisor < needed:
                    continue
                form, side = 0.0, needed / divisor
                for near in range(place):
                    form += shares[near] * _weight(savings[near] / divisor, side)
                if form < forms[index] and side + 1 - np.ceil(side) > _LEAST_FRACTION:
                    forms[index], cuts.divisors[index] = form, divisor
                    for rank in range(r):
                        cuts.radii[index, rank] = radii[rank]
        length = 0
        while forms[index] < 1 and length < span.length:
            if lists.distances[span.start + length] >= cuts.radii[index, -1]:
                break
            length += 1
        cuts.lengths[index] = length


@unmanaged
def write_weights(
    lists: Lists, drops: Floats, threshold: float, cuts: SumCuts, weights: Floats
) -> None:
    """The cuts' coefficients, one cut after another, each in the order of its user's list."""
    count = 0
    for index in range(len(cuts.users)):
        radii, start = cuts.radii[index], lists.spans[cuts.users[index]].start
        side = _needed(drops, radii, threshold) / cuts.divisors[index]
        for entry in range(start, start + cuts.lengths[index]):
            saving = _saving(drops, radii, lists.distances[entry])
            weights[count] = _weight(saving / cuts.divisors[index], side)
            count += 1
