"""95 % confidence intervals by batch means.

One busy hour delays many calls, so calls are far from independent. Long stretches of time nearly
are: the period is cut into a few, and an interval follows from how much those differ.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from evenreach.numbers import Flags, Floats, Ints
from evenreach.results.simulation import Interval

FEWEST_CALLS = 30

_TAIL = 0.025
_MOST_BATCHES = 20
_FEWEST_BATCHES = 5
# How many times longer than the fleet's memory a batch should be.
_MEMORIES_IN_BATCH = 10


@dataclass(frozen=True, eq=False)
class Batches:
    """Stretches of time between `edges`, and the stretch in which each of some calls came.

    `memories` is how many times over the fleet forgets its state in the whole period.
    """

    edges: Floats
    memories: float
    numbers: Ints

    @classmethod
    def cut(cls, times: Floats, start: float, end: float, day: float, memory: float) -> Self:
        memories = (end - start) / memory if memory else math.inf
        count = int(np.clip(memories / _MEMORIES_IN_BATCH, _FEWEST_BATCHES, _MOST_BATCHES))
        lengths = np.linspace(0, end - start, count + 1)
        if end - start >= count * day:
            # Otherwise the difference between day and night would pass for chance.
            lengths[:-1] = np.round(lengths[:-1] / day) * day
        edges = start + lengths
        return cls(edges, memories, np.searchsorted(edges[1:-1], times, side="right"))

    @property
    def too_short(self) -> bool:
        return self.memories < _MEMORIES_IN_BATCH * _FEWEST_BATCHES

    def of(self, calls: Ints | Flags) -> Self:
        return replace(self, numbers=self.numbers[calls])

    def seldom(self, flags: Flags) -> bool:
        """Whether so few batches have a marked call that their spread says little."""
        return bool(2 * np.count_nonzero(np.bincount(self.numbers[flags])) < len(self.edges) - 1)


def mean_interval(values: Floats | Flags, batches: Batches) -> Interval | None:
    """For the mean of a value that each call has."""
    counts = np.bincount(batches.numbers)
    if len(values) < FEWEST_CALLS or np.count_nonzero(counts) < 2:
        return None
    sums = np.bincount(batches.numbers, values).astype(np.float64)
    return ratio_interval(sums[counts > 0], counts[counts > 0])


def ratio_interval(sums: Floats, sizes: Floats | Ints) -> Interval:
    """For the total of the batches' sums over that of their sizes."""
    count, ratio = len(sums), sums.sum() / sizes.sum()
    residuals = (sums - ratio * sizes) / sizes.mean()
    deviation = math.sqrt(residuals @ residuals / (count - 1))
    if not deviation:
        return ratio, ratio
    t = float(stdtrit(count - 1, 1 - _TAIL))
    # Rare long waits make batches skewed. A run that met few of them has a low mean and a small
    # deviation at once, so that side of the interval is widened by the Cornish-Fisher term.
    skewness = float(np.mean((residuals / deviation) ** 3))
    shift = skewness * (2 * t * t + 1) / (6 * math.sqrt(count))
    error = deviation / math.sqrt(count)
    return ratio - (t - min(shift, 0)) * error, ratio + (t + max(shift, 0)) * error


def share_interval(flags: Flags, batches: Batches) -> Interval | None:
    """Korn and Graubard's: the exact one for as many independent calls as would vary this much."""
    if (interval := mean_interval(flags, batches)) is None:
        return None
    share, size = float(flags.mean()), float(len(flags))
    if error := (interval[1] - interval[0]) / (2 * ndtri(1 - _TAIL)):
        size = min(size, share * (1 - share) / error**2)
    if batches.seldom(flags) or batches.seldom(~flags):
        # What is rare comes in clusters, and this run may have met none.
        size = min(size, max(1, batches.memories))
    marked, others = share * size, (1 - share) * size
    low = betaincinv(marked, others + 1, _TAIL) if marked else 0.0
    high = betaincinv(marked + 1, others, 1 - _TAIL) if others else 1.0
    return float(low), float(high)


def percentile_interval(
    values: Floats, ordered: Floats, batches: Batches, share: float
) -> Interval | None:
    """Woodruff's: the values at the two ends of the interval for the share below the percentile."""
    if not len(values):
        return None
    below = values <= percentile(ordered, share)
    if (interval := share_interval(below, batches)) is None:
        return None
    low, high = (end - below.mean() + share for end in interval)
    # Too few calls say nothing of how long the longest responses can be.
    if high > 1 - 1 / len(values):
        return None
    return percentile(ordered, low), percentile(ordered, high)


def percentile(ordered: Floats, share: float) -> float:
    """The least value that this share of the values does not pass."""
    return float(ordered[max(0, math.ceil(round(share * len(ordered), 6)) - 1)])
