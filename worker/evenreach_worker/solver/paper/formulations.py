"""The paper's two ways to write one user's disutility, each as printed or reduced.

Column i is y_i. Ranks k count from 0. The reduced forms leave out what no plan within the grid's
threshold can use, and let x be fractional: it has a whole optimum once y is whole.
"""

from dataclasses import dataclass

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach.resolution import SUM_NOISE
from evenreach_worker.solver.backends.builder import Builder, runs
from evenreach_worker.solver.paper.grid import Grid


@dataclass(frozen=True, eq=False)
class Disutility:
    """constant + coefficients · x[columns], in the grid's units."""

    columns: Ints
    coefficients: Floats
    constant: float = 0


def location_allocation(
    builder: Builder, sites: Ints, distances: Floats, grid: Grid, *, reduced: bool
) -> Disutility:
    """x_ik says that site i holds the user's k-th nearest center."""
    r = len(grid.q)
    ends = usable_sites(distances, grid) if reduced else np.full(r, len(sites))
    ranks, positions = runs(ends)
    if reduced:
        ranks, positions = ranks[positions >= ranks], positions[positions >= ranks]
    x = builder.add_columns(len(ranks), integer=not reduced)  # (9)
    builder.add_rows(r, (ranks, x, 1), lower=1, upper=1)  # (5)
    if reduced:
        used = np.arange(ends.max())
        y = sites[used]
        builder.add_rows(len(y), (positions, x, 1), (used, y, -1), upper=0)  # (4) and (6) in one
    else:
        links, y = np.arange(len(x)), sites[positions]
        builder.add_rows(len(x), (links, x, 1), (links, y, -1), upper=0)  # (4)
        builder.add_rows(len(sites), (positions, x, 1), upper=1)  # (6)
    return Disutility(x, grid.contributions(ranks, distances[positions]))


def radial(
    builder: Builder, sites: Ints, distances: Floats, grid: Grid, radii: Floats | None
) -> Disutility:
    """x_sk says that the user's k-th nearest center lies beyond radius s.

    As printed, `radii` holds every distinct distance. Reduced, it is None: the user's own will do.
    """
    r, reduced = len(grid.q), radii is None
    if radii is None:
        farthest = distances[usable_sites(distances, grid) - 1]
        radii = np.unique(distances[distances <= farthest[-1]])
        ranks, rings = runs(np.searchsorted(radii, farthest))
    else:
        ranks, rings = runs(np.full(r, len(radii) - 1))
    x = builder.add_columns(len(ranks), integer=not reduced)  # (16)
    # The last radius has no x. Its row, which the paper does not need, asks for r centers in reach.
    rows, within = runs(np.searchsorted(distances, radii, side="right"))
    builder.add_rows(len(radii), (rings, x, 1), (rows, sites[within], 1), lower=r)  # (13)
    inner, outer = (grid.contributions(ranks, radii[edge]) for edge in (rings, rings + 1))
    # The sum of q_k e_s x_sk measures from the smallest radius, which need not be 0.
    return Disutility(x, outer - inner, grid.contributions(np.arange(r), radii[:1]).sum())


def usable_sites(distances: Floats, grid: Grid) -> Ints:
    """For each k, how many of the nearest sites can be the k-th center within the threshold.

    The best case has the earlier centers at the very nearest sites, and the later ones next in
    line. No single cut-off distance would be valid (the paper's section 2.4).
    """
    q, r = grid.q, len(grid.q)
    ends = np.zeros(r, np.int64)
    for rank in range(r):
        later = np.correlate(distances[rank:], q[rank:], "valid")
        best_case = q[:rank] @ distances[:rank] + later
        ends[rank] = rank + (best_case <= grid.threshold * (1 + SUM_NOISE)).sum()
    return ends
