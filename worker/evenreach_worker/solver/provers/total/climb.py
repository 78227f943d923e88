"""The compiled steps of the ascent."""

from typing import NamedTuple

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach.resolution import SUM_NOISE
from evenreach_worker.solver.backends.compiled import subroutine, unmanaged
from evenreach_worker.solver.model.total.rows import CostLists

# The entries of `Climb.figures`.
BOUND, PACE, FAILURES, STEPS = range(4)
# The weight of the newest step in the running means. At the usual 0.1, the climb stalls early.
_MEMORY = 0.035
# The pace rises with each step that gains this share of the goal, and falls after some that do not.
_PROGRESS, _FASTER, _SLOWER, _MOST_PACE = 1e-7, 1.1, 0.66, 2.0


class Terms(NamedTuple):
    ranks: Ints
    weights: Floats
    widest: Floats
    strides: Floats


class Climb(NamedTuple):
    """The best radii with their sites' gains and relaxed plan, and the same for a trial.

    `shares` and `direction` are running means of the relaxed plans and of their shortfalls.
    """

    radii: Floats
    gains: Floats
    counts: Ints
    trial_radii: Floats
    trial_gains: Floats
    trial_counts: Ints
    shortfall: Floats
    direction: Floats
    shares: Floats
    heap: Ints
    figures: Floats


def begin(radii: Floats, sites: int, pace: float) -> Climb:
    gains, trial_gains, shares = np.zeros((3, sites))
    counts, trial_counts, heap = np.zeros((3, sites), np.int64)
    trial_radii, shortfall, direction = np.zeros((3, *radii.shape))
    best, trial = (radii.copy(), gains, counts), (trial_radii, trial_gains, trial_counts)
    return Climb(*best, *trial, shortfall, direction, shares, heap, np.array([0, pace, 0, 0]))


@unmanaged
def copy_open_sites(lists: CostLists, upper: Ints, kept: CostLists) -> None:
    """Copy the lists without the sites that are closed."""
    used = kept.starts[0] = 0
    for row in range(len(lists.starts) - 1):
        for entry in range(np.uint64(lists.starts[row]), np.uint64(lists.starts[row + 1])):
            kept.members[used], kept.costs[used] = lists.members[entry], lists.costs[entry]
            used += upper[lists.members[entry]] > 0
        kept.starts[row + 1] = used


@unmanaged
def take_steps(
    state: Climb,
    terms: Terms,
    lists: tuple[CostLists, CostLists, bool],
    rules: tuple[Ints, Ints, Ints, int, int],
    aim: tuple[float, float],
    effort: tuple[int, int, float],
) -> int:
    """Step towards the aim until the bound passes the cutoff or stalls. Returns the work done."""
    (by_row, by_site, steps), (cutoff, goal) = lists, aim
    (most_steps, patience, least_pace), figures = effort, state.figures
    radii, gains, counts = state.trial_radii, state.trial_gains, state.trial_counts
    work = 0
    for step in range(most_steps):
        # The limits may have changed since the last call, so its best radii are scored again.
        length = figures[PACE] * (goal - figures[BOUND]) if step else 0.0
        _advance(terms, state.radii, state.direction, length, radii)
        work += _add_gains(by_row, steps, radii, terms.weights, gains) + 10 * len(gains)
        gained = _choose(rules, gains, counts, state.heap)
        memory = max(_MEMORY, 1 / (figures[STEPS] + 1))
        total = _follow(by_site, terms, radii, counts, state.shortfall, state.direction, memory)
        bound = total - gained - SUM_NOISE * (total + gained)
        figures[STEPS] += 1
        figures[FAILURES] += 1
        if step and bound - figures[BOUND] > _PROGRESS * goal:
            figures[PACE], figures[FAILURES] = min(_MOST_PACE, figures[PACE] * _FASTER), 0
        if figures[FAILURES] >= patience:
            figures[PACE], figures[FAILURES] = figures[PACE] * _SLOWER, 0
        better = not step or bound > figures[BOUND]
        for site in range(len(gains)):
            state.shares[site] += memory * (counts[site] - state.shares[site])
            if better:
                state.gains[site], state.counts[site] = gains[site], counts[site]
        if better:
            figures[BOUND] = bound
            for row in range(len(radii)):
                for level in range(radii.shape[1]):
                    state.radii[row, level] = radii[row, level]
        if figures[BOUND] > cutoff or figures[PACE] < least_pace:
            break
    return work


@subroutine
def _advance(terms: Terms, radii: Floats, direction: Floats, length: float, moved: Floats) -> None:
    """Move so as to raise the bound by `length`, were it linear."""
    slope = 0.0
    for row in range(len(radii)):
        for level in range(radii.shape[1]):
            way, radius = direction[row, level], radii[row, level]
            free = radius < terms.widest[row, level] if way > 0 else radius > 0
            slope += free * terms.weights[row, level] * terms.strides[row] * way * way
    factor = length / slope if slope > 0 else 0.0
    for row in range(len(radii)):
        for level in range(radii.shape[1]):
            radius = radii[row, level] + factor * terms.strides[row] * direction[row, level]
            moved[row, level] = min(max(radius, 0.0), terms.widest[row, level])


@subroutine
def _add_gains(
    by_row: CostLists, steps: bool, radii: Floats, weights: Floats, gains: Floats
) -> int:
    for site in range(len(gains)):
        gains[site] = 0.0
    work = 25 * radii.size
    for row in range(len(radii)):
        sites = by_row.members[by_row.starts[row] : by_row.starts[row + 1]]
        costs = by_row.costs[by_row.starts[row] : by_row.starts[row + 1]]
        gain = 0.0
        for level in range(radii.shape[1]):
            radius, weight = radii[row, level], weights[row, level]
            gain += weight * radius
            for entry in range(0 if steps else len(sites)):
                if costs[entry] >= radius:
                    break
                gains[sites[entry]] += weight * (radius - costs[entry])
                work += 3
        if steps and gain:
            for site in sites:
                gains[site] += gain
            work += len(sites)
    return work


@subroutine
def _choose(
    rules: tuple[Ints, Ints, Ints, int, int], gains: Floats, counts: Ints, heap: Ints
) -> float:
    """Write the plan that gains most. The limits form a matroid, so the greedy plan is the best."""
    lower, upper, today, room, new_room = rules
    size, gained = 0, 0.0
    for site in range(len(gains)):
        counts[site], heap[size] = lower[site], site
        size += lower[site] < upper[site]
        room, new_room = room - lower[site], new_room - max(0, lower[site] - today[site])
        gained += lower[site] * gains[site]
    # One loop first builds the heap from the bottom up, then takes from its top.
    unbuilt = size // 2
    while size and room:
        if unbuilt:
            parent = unbuilt = unbuilt - 1
        else:
            site, size, parent = heap[0], size - 1, 0
            old = max(0, min(today[site], upper[site]) - lower[site])
            added = min(upper[site] - lower[site], room, old + new_room)
            room, new_room = room - added, new_room - max(0, added - old)
            counts[site] += added
            gained += added * gains[site]
            heap[0] = heap[size]
        while 2 * parent + 1 < size:
            child = 2 * parent + 1
            child += child + 1 < size and gains[heap[child + 1]] > gains[heap[child]]
            if gains[heap[child]] <= gains[heap[parent]]:
                break
            heap[parent], heap[child], parent = heap[child], heap[parent], child
    return gained


@subroutine
def _follow(
    by_site: CostLists,
    terms: Terms,
    radii: Floats,
    counts: Ints,
    shortfall: Floats,
    direction: Floats,
    memory: float,
) -> float:
    """Turn the direction towards the centers that each radius lacks. Returns Σ weight × k × D."""
    total = 0.0
    for site in range(len(counts)):
        if counts[site]:
            for entry in range(by_site.starts[site], by_site.starts[site + 1]):
                row, cost = by_site.members[entry], by_site.costs[entry]
                for level in range(radii.shape[1]):
                    # A radius of 0 can only grow, and then takes in the sites that cost nothing.
                    inside = cost < radii[row, level] or cost == 0
                    shortfall[row, level] -= counts[site] * inside
    for row in range(len(radii)):
        for level in range(radii.shape[1]):
            total += terms.weights[row, level] * terms.ranks[level] * radii[row, level]
            lacking, shortfall[row, level] = terms.ranks[level] + shortfall[row, level], 0.0
            direction[row, level] += memory * (lacking - direction[row, level])
    return total
