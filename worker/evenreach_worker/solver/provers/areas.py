"""Groups slots into nested areas, by joining neighbours first (Ward's method)."""

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from evenreach.numbers import Floats, Ints

# The joins take time and memory by the square of this.
MOST_PLACES = 1500


def ward_joins(places: Floats) -> list[tuple[int, int]]:
    """The joins of a tree over two or more places. Each join takes the next free number."""
    places = places - places.mean(axis=0)
    products = places @ places.T
    squares = products.diagonal()[:, np.newaxis] + products.diagonal() - 2 * products
    tree = linkage(np.sqrt(squareform(squares, checks=False).clip(0)), "ward")
    return [(left, right) for left, right in tree[:, :2].astype(int).tolist()]


class Areas:
    """Each single slot is an area, and so is each join. An area is a run of `_order`."""

    def __init__(self, places: Floats) -> None:
        count = len(places)
        joins = list(enumerate(ward_joins(places) if count > 1 else [], count))
        self.sizes, starts = np.ones(2 * count - 1, np.int64), np.zeros(2 * count - 1, np.int64)
        for area, (left, right) in joins:
            self.sizes[area] = self.sizes[left] + self.sizes[right]
        for area, (left, right) in reversed(joins):
            starts[left], starts[right] = starts[area], starts[area] + self.sizes[left]
        self._starts, self._order = starts, np.argsort(starts[:count])

    def slots(self, area: int) -> Ints:
        return self._order[self._starts[area] : self._starts[area] + self.sizes[area]]

    def size_around(self, slots: Ints) -> int:
        """The size of the smallest area that holds all these slots."""
        positions, ends = self._starts[slots], self._starts + self.sizes
        return int(self.sizes[(self._starts <= positions.min()) & (positions.max() < ends)].min())

    def counts(self, opened: Floats) -> Floats:
        """The centers of a fractional plan in each area."""
        totals = np.append(0, opened[self._order].cumsum())
        return np.asarray(totals[self._starts + self.sizes] - totals[self._starts])
