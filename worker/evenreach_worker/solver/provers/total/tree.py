"""Branch and bound on the sites' counts, over either relaxation."""

import heapq
import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach.resolution import FINE_ENOUGH
from evenreach_worker.solver.model.total import schedule
from evenreach_worker.solver.model.total.limits import Counts, SiteLimits
from evenreach_worker.solver.model.total.rows import CostRows
from evenreach_worker.solver.model.total.standing import Standing


class Estimate(NamedTuple):
    """A true bound for some limits, with its reduced costs and its fractional plan.

    If it is not `final`, asking again will raise it. `radii` are where to start nearby.
    """

    bound: float
    reduced_costs: Floats
    shares: Floats
    final: bool
    radii: Floats


class Estimator(Protocol):
    seconds: float

    def estimate(self, limits: SiteLimits, cutoff: float, radii: Floats | None) -> Estimate:
        """`radii` are those of the parent's estimate, and None at the root."""


@dataclass(eq=False)
class _Node:
    """`branch` is its side and site, how far that moved the site's count, and the bound before."""

    bound: float
    lower: Counts
    upper: Counts
    radii: Floats | None = None
    branch: tuple[int, int, float, float] | None = None


class SiteTree:
    """Takes the node with the least bound, and dives from it while the bound stays low.

    Once the open nodes fill `memory` bytes, it finishes each subtree before it takes another.
    """

    def __init__(
        self, standing: Standing, rows: CostRows, estimator: Estimator, memory: int
    ) -> None:
        self._standing, self._rows, self._estimator = standing, rows, estimator
        self._memory = memory
        self._diving = [_Node(0.0, standing.limits.lower, standing.limits.upper)]
        self._waiting: list[tuple[float, int, _Node]] = []
        self._numbers = itertools.count()
        # By side and site: the bound's rises for each center moved, and how many were seen.
        self._rises, self._seen = np.zeros((2, 2, rows.site_count))
        self.at_root, self._visits, self._root_bound = True, 0, 0.0

    @property
    def seconds(self) -> float:
        return self._estimator.seconds + self._visits * schedule.TREE_NODE

    @property
    def bound(self) -> float:
        waiting = self._waiting[0][0] if self._waiting else math.inf
        return min([waiting, *(node.bound for node in self._diving)])

    @property
    def headway(self) -> float:
        """The share of the root's gap that branching has closed."""
        gap = self._standing.cutoff - self._root_bound
        return (self.bound - self._root_bound) / gap if gap > 0 else 1.0

    def step(self) -> None:
        self._visits += 1
        node = self._diving.pop() if self._diving else heapq.heappop(self._waiting)[2]
        limits = self._standing.limits.within(node.lower, node.upper)
        if node.bound <= self._standing.cutoff and limits.possible:
            self._explore(node, limits)
        self._standing.raise_lower(self.bound)

    def _explore(self, node: _Node, limits: SiteLimits) -> None:
        standing = self._standing
        if limits.upper.sum() <= limits.size or limits.lower.sum() == limits.size:
            self._try(limits.nearest_to(limits.upper), leaf=True)
            return
        estimate = self._estimator.estimate(limits, standing.cutoff, node.radii)
        if estimate.final and estimate.bound <= standing.cutoff:
            standing.hint = estimate.shares
            self._try(limits.nearest_to(estimate.shares), leaf=False)
        if estimate.final and node.branch is not None:
            side, site, moved, before = node.branch
            rise = min(estimate.bound, standing.upper) - before
            self._rises[side, site] += max(rise, 0.0) / max(moved, 0.05)
            self._seen[side, site] += 1
        if estimate.bound > standing.cutoff:
            return
        limits = limits.affordable(estimate.reduced_costs, standing.cutoff - estimate.bound)
        bound = max(node.bound, estimate.bound)
        if self.at_root:
            self._root_bound = bound
            standing.narrow(limits)
        if estimate.final and (limits.lower < limits.upper).any():
            self.at_root = False
            self._branch(bound, limits, estimate)
        else:
            branch = None if estimate.final else node.branch
            rest = _Node(bound, limits.lower, limits.upper, node.radii, branch)
            self._diving.append(rest)

    def _try(self, counts: Ints, *, leaf: bool) -> None:
        """A leaf is given up after this, so nothing but its true score may decide."""
        if leaf or self._rows.cost(counts) < self._standing.upper:
            self._standing.offer(counts)

    def _branch(self, bound: float, limits: SiteLimits, estimate: Estimate) -> None:
        free = np.flatnonzero(limits.lower < limits.upper)
        shares = np.clip(estimate.shares[free], limits.lower[free], limits.upper[free])
        splits = np.minimum(np.floor(shares + FINE_ENOUGH), limits.upper[free] - 1)
        moves = np.maximum(np.array([shares - splits, splits + 1 - shares]), 0.0)
        usual = (self._rises.sum(axis=1) + 1e-300) / np.maximum(self._seen.sum(axis=1), 1)
        relative = self._rises[:, free] / usual[:, np.newaxis]
        expected = moves * (relative + 0.5) / (self._seen[:, free] + 0.5)
        # With no fraction to branch on, an open site is the better choice.
        choice = int((expected.prod(axis=0) + FINE_ENOUGH**2 * shares).argmax())
        site, split = int(free[choice]), int(splits[choice])

        lower, upper = limits.lower.astype(np.int16), limits.upper.astype(np.int16)
        fewer = _Node(
            bound, lower, upper.copy(), estimate.radii, (0, site, moves[0, choice], bound)
        )
        more = _Node(bound, lower.copy(), upper, estimate.radii, (1, site, moves[1, choice], bound))
        fewer.upper[site], more.lower[site] = split, split + 1
        size = 3 * lower.nbytes + estimate.radii.nbytes
        if len(self._waiting) * size > self._memory:
            self._diving += [fewer, more]
            return
        heapq.heappush(self._waiting, (bound, next(self._numbers), fewer))
        if bound <= (self.bound + self._standing.cutoff) / 2:
            self._diving.append(more)
        else:
            heapq.heappush(self._waiting, (bound, next(self._numbers), more))
