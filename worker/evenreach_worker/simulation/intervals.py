"""95 % confidence intervals by batch means.

One busy hour delays many calls, so calls are far from independent. Long stretches of time nearly
are: the period is cut into a few, and an interval follows from how much those differ.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from evenreach.numbers import Flags, Floats, Ints
from evenreach.results.simulation import Interval

_TAIL = 0.025
_MOST_BATCHES = 20
_FEWEST_BATCHES = 5
_FEWEST_CALLS = 30
# How many times longer than the fleet's memory a batch should be.
_MEMORIES = 10


@dataclass(frozen=True, eq=False)
class Batches:
    """Stretches of time between `edges`. They are `too_short` if they cannot be independent."""

    edges: Floats
    too_short: bool

    @classmethod
    def cut(cls, start: float, end: float, day: float, memory: float) -> "Batches":
        """`memory` is how long the fleet takes to forget its state."""
        fitting = (end - start) / (_MEMORIES * memory) if memory else math.inf
        count = int(np.clip(fitting, _FEWEST_BATCHES, _MOST_BATCHES))
        lengths = np.linspace(0, end - start, count + 1)
        if end - start >= count * day:
            # Otherwise the difference between day and night would pass for chance.
            lengths[:-1] = np.round(lengths[:-1] / day) * day
        return cls(start + lengths, fitting < _FEWEST_BATCHES)

    def of(self, times: Floats) -> Ints:
        return np.searchsorted(self.edges[1:-1], times, side="right")


def mean_interval(values: Floats | Flags, batches: Ints) -> Interval | None:
    """For the mean of a value that each call has. `batches` says which each call is in."""
    counts = np.bincount(batches)
    if len(values) < _FEWEST_CALLS or np.count_nonzero(counts) < 2:
        return None
    sums = np.bincount(batches, values).astype(np.float64)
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


def share_interval(flags: Flags, batches: Ints) -> Interval | None:
    """For the share of calls with some mark. It has a width even if none or all of them do."""
    if (interval := mean_interval(flags, batches)) is None:
        return None
    if 0 < flags.sum() < len(flags):
        share = float(flags.mean())
        # As many independent calls as would give this width; Korn and Graubard's interval.
        error = (interval[1] - interval[0]) / (2 * ndtri(1 - _TAIL))
        size = min(len(flags), share * (1 - share) / error**2 if error else math.inf)
    else:
        share, size = float(flags[0]), len(flags)
    marked, others = share * size, (1 - share) * size
    low = betaincinv(marked, others + 1, _TAIL) if marked else 0.0
    high = betaincinv(marked + 1, others, 1 - _TAIL) if others else 1.0
    return float(low), float(high)


def percentile_interval(
    values: Floats, ordered: Floats, batches: Ints, share: float
) -> Interval | None:
    """Woodruff's: the values at the two ends of the interval for the share below the percentile."""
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
