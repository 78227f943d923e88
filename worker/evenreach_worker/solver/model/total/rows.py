"""The one form in which search and proof see a total."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from evenreach.numbers import Flags, Floats, Ints
from evenreach_worker.solver.backends.builder import runs

# Unsigned, so that compiled code does not check for an index from the end.
Indices = NDArray[np.uint32]


class CostLists(NamedTuple):
    """List i is the entries from `starts[i]` to `starts[i + 1]`."""

    starts: Ints
    members: Indices
    costs: Floats

    @classmethod
    def of(cls, lengths: Ints, members: NDArray[np.integer], costs: Floats) -> Self:
        starts = np.zeros(len(lengths) + 1, np.int64)
        np.cumsum(lengths, out=starts[1:])
        return cls(starts, members.astype(np.uint32, copy=False), costs)

    def matrix(self, width: int) -> csr_array:
        # SciPy would widen the members to the type of the starts.
        structure = (self.members.view(np.int32), self.starts.astype(np.int32))
        return csr_array((self.costs, *structure), shape=(len(self.starts) - 1, width))

    def transposed(self, width: int) -> "CostLists":
        columns = self.matrix(width).tocsc()
        return CostLists.of(np.diff(columns.indptr), columns.indices, columns.data)

    def among(self, wanted: Flags) -> "CostLists":
        kept = np.flatnonzero(wanted[self.members])
        return CostLists(np.searchsorted(kept, self.starts), self.members[kept], self.costs[kept])


class CostRows(NamedTuple):
    """A row is one or more users. It adds its weight × Σ_k q_k × its k-th cheapest center's cost.

    A row lists sites in order of cost. Any other site, and a center that the plan lacks, costs
    `beyond`. That never overrates a legal plan's cost, so bounds stay true. In `steps`, every
    listed site costs 0.
    """

    by_row: CostLists
    by_site: CostLists
    beyond: Floats
    weights: Floats
    q: Floats
    steps: bool

    @classmethod
    def of(cls, by_row: CostLists, sites: int, beyond: Floats, weights: Floats, q: Floats) -> Self:
        return cls(by_row, by_row.transposed(sites), beyond, weights, q, not by_row.costs.any())

    @classmethod
    def none(cls, sites: int) -> Self:
        nobody, nothing = np.zeros(0, np.int64), np.zeros(0)
        return cls.of(CostLists.of(nobody, nobody, nothing), sites, nothing, nothing, np.ones(1))

    @property
    def site_count(self) -> int:
        return len(self.by_site.starts) - 1

    def among(self, sites: Flags) -> "CostRows":
        """The same rows for plans that use only these sites."""
        if sites.all():
            return self
        by_row = self.by_row.among(sites)
        return self._replace(by_row=by_row, by_site=by_row.transposed(self.site_count))

    def terms(self) -> tuple[Ints, Floats]:
        """Each k at which q falls, and by row the weight of the sum of the k smallest costs."""
        drops = -np.diff(self.q, append=0.0)
        ranks = np.flatnonzero(drops)
        return ranks + 1, np.outer(self.weights, drops[ranks])

    def nearest(self, counts: Ints) -> Floats:
        """Each row's r smallest costs under the plan with these centers by site."""
        starts, members, costs = self.by_site
        centers = np.repeat(np.arange(len(counts)), np.minimum(counts, len(self.q)))
        entries = spans(starts[centers], starts[centers + 1] - starts[centers])
        entries = entries[np.lexsort((costs[entries], members[entries]))]
        rows = members[entries]
        ranks = np.arange(len(rows)) - np.searchsorted(rows, rows)
        nearest = np.repeat(self.beyond[:, np.newaxis], len(self.q), axis=1)
        used = ranks < len(self.q)
        nearest[rows[used], ranks[used]] = costs[entries[used]]
        return nearest

    def cost(self, counts: Ints) -> float:
        return float(self.weights @ self.nearest(counts) @ self.q)


def spans(firsts: Ints, lengths: Ints) -> Ints:
    """The ranges of these lengths from these first values, one after another."""
    owners, positions = runs(lengths)
    return firsts[owners] + positions
