"""Covering clauses: what every plan must do for one user to stay within a threshold.

Sort the user's slots by distance, and let N(t) count the centers among the first t. For ring
sizes t_1 ≤ … ≤ t_r, the clause is

    N(t_1) ≥ 1  or  N(t_2) ≥ 2  or  …  or  N(t_r) ≥ r.

A plan that breaks it has its k-th nearest center at position t_k or beyond, so the clause is valid
whenever the best such plan is above the threshold. Its linear form gives weight 1/k to the slots
of ring k and asks for a sum of at least 1.
"""

from typing import NamedTuple

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach_worker.solver.backends.compiled import Records, inlined, subroutine

# Rings are chosen by enumeration, which this cuts short when r is large.
_MOST_TRIES = 1000

_STEP = np.dtype([("choice", int), ("largest", int), ("spent", float)])
_OPTION = np.dtype([("size", int), ("price", float)])


class Demand(NamedTuple):
    """One user's distances in rising order. Any slot past their end is at least `beyond` away."""

    distances: Floats
    beyond: float
    q: Floats
    threshold: float


class Menu(NamedTuple):
    """Ring k takes a size from the rising `options`, up to the `largest` of its step."""

    options: Records
    steps: Records
    trial: Ints


def empty_menu(most_options: int, r: int) -> Menu:
    return Menu(np.zeros(most_options + 1, _OPTION), np.zeros(r, _STEP), np.zeros(r, int))


@inlined
def is_valid(demand: Demand, rings: Ints) -> bool:
    """Whether even the best plan that breaks the clause is above the threshold."""
    distances, total, position = demand.distances, 0.0, -1
    for rank in range(len(rings)):
        position = rings[rank] if rings[rank] > position else position + 1
        distance = distances[position] if position < len(distances) else demand.beyond
        total += demand.q[rank] * distance
    return total > demand.threshold


@subroutine
def pull_in(demand: Demand, rings: Ints, trial: Ints) -> None:
    """Shrink each ring of a valid clause as far as it stays valid, the outer ones first."""
    for rank in range(len(rings) - 1, -1, -1):
        low, high = 0, rings[rank]
        while low < high:
            middle = (low + high) // 2
            for other in range(len(rings)):
                trial[other] = middle if other <= rank and middle < rings[other] else rings[other]
            if is_valid(demand, trial):
                high = middle
            else:
                low = middle + 1
        for other in range(rank + 1):
            if rings[other] > high:
                rings[other] = high


@subroutine
def cheapest(
    demand: Demand, menu: Menu, count: int, to_beat: float, rings: Ints
) -> tuple[float, int]:
    """Write the valid rings with the least linear form to `rings`, if any beat the given price.

    The price of each of the first `count` options is N at its size.
    """
    options, steps, trial = menu
    r, rank, tries, found = len(rings), 0, 0, False
    steps[0].choice, steps[0].spent = -1, 0.0
    while rank >= 0 and tries < _MOST_TRIES:
        tries += 1
        step = steps[rank]
        step.choice += 1
        if step.choice == count or options[step.choice].size > step.largest:
            rank -= 1
            continue
        option = options[step.choice]
        # The price if no later ring is any larger.
        price = step.spent + option.price / (rank + 1)
        if price >= to_beat:
            rank -= 1
            continue
        for other in range(rank, r):
            trial[other] = option.size
        if is_valid(demand, trial):
            to_beat, found = price, True
            for other in range(r):
                rings[other] = trial[other]
            rank -= 1
        elif rank + 1 < r:
            for other in range(rank + 1, r):
                trial[other] = steps[other].largest
            if is_valid(demand, trial):
                rank += 1
                steps[rank].spent = price - option.price / (rank + 1)
                steps[rank].choice = step.choice - 1
    if found:
        pull_in(demand, rings, trial)
    return to_beat, tries
