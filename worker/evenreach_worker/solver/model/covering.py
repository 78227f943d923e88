"""Covering clauses: what every plan must do for one user to stay within a threshold.

Sort the user's sites by distance, and let N(t) count the centers among the first t. For ring
sizes t_1 ≤ … ≤ t_r, the clause is

    N(t_1) ≥ 1  or  N(t_2) ≥ 2  or  …  or  N(t_r) ≥ r.

A plan that breaks it has its k-th nearest center at position t_k or beyond, so the clause is valid
whenever the best such plan is above the threshold. Its linear form gives weight 1/k to the sites
of ring k and asks for a sum of at least 1.

`distances` lists scaled distances in rising order. Any site past its end is at least `beyond` away.
"""

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach_worker.solver.backends.compiled import compiled, inlined
from evenreach_worker.solver.model.scaling import UNREACHABLE

# Rings are chosen by enumeration, which this cuts short when r is large.
_MOST_TRIES = 4000
_MOST_SIZES = 48


@inlined
def best_outside(distances: Ints, beyond: int, q: Ints, rings: Ints) -> int:
    """The least disutility of a plan that breaks the clause."""
    total, position = 0, -1
    for rank in range(len(q)):
        position = max(rings[rank], position + 1)
        distance = distances[position] if position < len(distances) else beyond
        if distance == UNREACHABLE:
            return UNREACHABLE
        total += q[rank] * distance
    return total


@compiled
def _pull_in(distances: Ints, beyond: int, q: Ints, threshold: int, rings: Ints) -> None:
    """Shrink each ring of a valid clause as far as it stays valid, the outer ones first."""
    trial = rings.copy()
    for rank in range(len(q) - 1, -1, -1):
        low, high = 0, rings[rank]
        while low < high:
            middle = (low + high) // 2
            for other in range(len(q)):
                trial[other] = min(rings[other], middle) if other <= rank else rings[other]
            if best_outside(distances, beyond, q, trial) > threshold:
                high = middle
            else:
                low = middle + 1
        for other in range(rank + 1):
            rings[other] = min(rings[other], high)


@compiled
def _cheapest_rings(
    distances: Ints,
    beyond: int,
    q: Ints,
    threshold: int,
    sizes: Ints,
    prices: Floats,
    largest: Ints,
    price_to_beat: float,
    rings: Ints,
) -> float:
    """Write the valid rings with the least linear form to `rings`, if any beat the given price.

    Ring k takes one of the rising `sizes`, up to `largest[k]`. `prices` holds N at each size.
    """
    r = len(q)
    choice = np.full(r, -1)
    spent = np.zeros(r + 1)
    trial = np.zeros(r, np.int64)
    rank, tries = 0, 0
    while rank >= 0 and tries < _MOST_TRIES:
        tries += 1
        choice[rank] += 1
        index = choice[rank]
        if index == len(sizes) or sizes[index] > largest[rank]:
            rank -= 1
            continue
        # The price if no later ring is any larger.
        price = spent[rank] + prices[index] / (rank + 1)
        if price >= price_to_beat:
            rank -= 1
            continue
        trial[rank:] = sizes[index]
        if best_outside(distances, beyond, q, trial) > threshold:
            price_to_beat = price
            for other in range(r):
                rings[other] = trial[other]
            rank -= 1
        elif rank + 1 < r:
            for other in range(rank + 1, r):
                trial[other] = largest[other]
            if best_outside(distances, beyond, q, trial) > threshold:
                spent[rank + 1] = price - prices[index] / (rank + 2)
                rank += 1
                choice[rank] = index - 1
    return price_to_beat


@compiled
def clause_against(distances: Ints, beyond: int, q: Ints, threshold: int, positions: Ints) -> Ints:
    """Small rings that rule out a plan which fails the user.

    `positions` are those of the plan's r nearest centers, `len(distances)` for any not listed.
    """
    rings = positions.copy()
    _pull_in(distances, beyond, q, threshold, rings)
    if len(q) > 1:
        wanted = np.zeros(positions[-1] + 1, np.bool_)
        wanted[:: 1 + positions[-1] // _MOST_SIZES] = True
        for position in positions:
            wanted[position] = True
        sizes = np.flatnonzero(wanted)
        price = rings[-1] / len(q)
        for rank in range(len(q) - 1):
            price += rings[rank] / ((rank + 1) * (rank + 2))
        _cheapest_rings(
            distances,
            beyond,
            q,
            threshold,
            sizes,
            sizes.astype(np.float64),
            positions,
            price,
            rings,
        )
        _pull_in(distances, beyond, q, threshold, rings)
    return rings


@compiled
def most_violated(
    distances: Ints, beyond: int, q: Ints, threshold: int, opened: Floats, rings: Ints
) -> float:
    """The least linear form under the fractional plan `opened`, given in the list's order.

    If that is below 1, its clause is written to `rings`.
    """
    sizes = np.empty(len(distances) + 1, np.int64)
    prices = np.empty(len(distances) + 1)
    count, total = 0, 0.0
    for position in range(len(distances) + 1):
        # A ring costs no more until it takes in the next opened site.
        if position == len(distances) or opened[position] > 1e-9:
            # The small charge for size picks the smallest of equally violated clauses.
            sizes[count], prices[count] = position, total + 1e-9 * position
            count += 1
            if position == len(distances) or total >= len(q):
                break
            total += opened[position]
    largest = np.full(len(q), sizes[count - 1])
    least = _cheapest_rings(
        distances, beyond, q, threshold, sizes[:count], prices, largest, 1.0, rings
    )
    if least < 1.0:
        _pull_in(distances, beyond, q, threshold, rings)
    return least


def linear_form(rings: Ints) -> Floats:
    """The weight of each of the first `rings[-1]` sites."""
    return np.repeat(1 / np.arange(1, len(rings) + 1), np.diff(rings, prepend=0))
