"""Two tests of whether columns of numbers measure the same thing. NaN is a missing number."""

import re

import numpy as np

from evenreach.numbers import Floats

# Rounding, one-way streets and turn costs bend the triangle inequality a little.
_SLACK = 1.25
_SIDE = 40


def without_codes(values: Floats, no_route: float) -> Floats:
    """A copy with NaN where there is no route, or a large number that stands for that."""
    kept = np.where(np.isfinite(values) & (values != no_route) & (values != -1), values, np.nan)
    largest = np.nanmax(kept, initial=0)
    is_round = re.fullmatch(r"9{3,}|10{3,}|32767|65535|2147483647", f"{largest:.0f}")
    if is_round or np.count_nonzero((kept == largest).any(axis=0)) > 1:
        kept[kept == largest] = np.nan
    return kept


def obey_triangles(values: Floats) -> bool:
    """No trip is much longer than the way round by another column and another row."""
    spread = values[:: -(-len(values) // _SIDE), :_SIDE]
    known = np.where(spread > 0, spread, np.inf)
    between = (known[:, :, None] + known[:, None, :]).min(axis=0)
    way_round = (known[:, None, :] + between[None, :, :]).min(axis=2)
    too_long = np.isfinite(known) & (known > _SLACK * way_round)
    return bool(too_long.sum() <= 0.05 * np.isfinite(known).sum())


def are_alike(values: Floats) -> bool:
    """Whether the columns could be draws from one distribution, by the Kruskal-Wallis test."""
    given = ~np.isnan(values)
    _, position, repeats = np.unique(values[given], return_inverse=True, return_counts=True)
    ranks = np.zeros(values.shape)
    ranks[given] = (np.cumsum(repeats) - repeats / 2)[position]
    ranks[given] -= ranks[given].mean()
    if not ranks.any():
        return True
    explained = (ranks.sum(axis=0) ** 2 / given.sum(axis=0)).sum() / (ranks**2).sum()
    freedom = values.shape[1] - 1
    significant = (given.sum() - 1) * explained > freedom + 4 * np.sqrt(2 * freedom) + 4
    # A few rows prove nothing by their ranks, but they can by their sizes.
    times = max(4, 160 / len(values) ** 2)
    far_apart = np.nanmin(values, axis=0).max() > times * np.nanmax(values, axis=0).min()
    return not (far_apart or (significant and explained > 0.3))
