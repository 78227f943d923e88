"""The Benders cuts, in units that suit CLP."""

import math

import numpy as np
from scipy.sparse import csr_array

from evenreach.numbers import Flags, Floats, Ints
from evenreach.resolution import SUM_NOISE
from evenreach_worker.solver.backends.compiled import unmanaged
from evenreach_worker.solver.model.total.rows import CostLists, CostRows, spans
from evenreach_worker.solver.provers.total.ascent import widest_radii

# The best plan's cost in the model. CLP's absolute tolerances, 1e-7, vanish beside it.
MODEL_COST = 1e6
_VIOLATED = 3e-7


class BendersCuts:
    """The model has a column for each site, then one for each term: a row and a k.

    A term's column holds only its excess over the cut at a base radius, and those cuts are summed
    into `constant` and `site_costs`. So the simplex method starts from their bound, not from 0.
    """

    def __init__(self, rows: CostRows, radii: Floats, upper: float) -> None:
        self._rows, self.unit = rows, upper / MODEL_COST
        self._ranks, weights = rows.terms()
        self._weights, self._widest = weights.ravel() / self.unit, widest_radii(rows, upper).ravel()
        self._owners = np.repeat(np.arange(len(weights)), len(self._ranks))
        self._counts = np.tile(self._ranks, len(weights))
        self.count = len(self._owners)
        terms, radii = np.arange(self.count), np.minimum(radii.ravel(), self._widest)
        self._undecided = (radii > 0) & (radii < self._widest)
        # A cut between two listed costs is a blend of theirs, so the base goes to the nearer.
        self._below, self._above = self._around(terms, radii)
        self._base = np.where(radii - self._below < self._above - radii, self._below, self._above)
        zeros = np.zeros(self.count)
        self.site_costs = -self._savings(terms, self._base, zeros).sum(axis=0)
        self.constant = math.fsum(self._weights * self._base * self._counts)

    def most(self, size: int) -> Floats:
        """No term's excess is larger in a plan of this size."""
        return np.asarray(self._weights * (self._counts * self._widest + size * self._base))

    def first(self, width: int) -> tuple[csr_array, Floats]:
        """The cuts on the other side of the radii that the bases came from."""
        other = np.where(self._base == self._below, self._above, self._below)
        return self._cuts(self._undecided & (other != self._base), other, width)

    def violated_by(self, solution: Floats) -> tuple[csr_array, Floats]:
        """The deepest cut for each term that the solution puts too low, and the cuts' sides."""
        sites, (radii, excess) = self._rows.site_count, np.zeros((2, self.count))
        _find_deepest(
            self._rows.by_row, solution, self._ranks, self._widest, self._base, radii, excess
        )
        violated = self._weights * excess - solution[sites : sites + self.count] > _VIOLATED
        return self._cuts(violated, radii, len(solution))

    def _cuts(self, wanted: Flags, radii: Floats, width: int) -> tuple[csr_array, Floats]:
        terms = np.flatnonzero(wanted)
        radii, base = radii[terms], self._base[terms]
        matrix = self._savings(terms, radii, base)
        matrix.resize((len(terms), width))
        own = (np.arange(len(terms)), self._rows.site_count + terms)
        sides = self._weights[terms] * (radii - base) * self._counts[terms]
        return matrix + csr_array((np.ones(len(terms)), own), shape=matrix.shape), sides

    def _savings(self, terms: Ints, radii: Floats, base: Floats) -> csr_array:
        """By term and site: how much more a center saves at the radius than at the base."""
        starts, sites, costs = self._rows.by_row
        firsts = starts[self._owners[terms]]
        lengths = self._edges(terms, np.maximum(radii, base)) - firsts
        entries = spans(firsts, lengths)
        saved = np.maximum(np.repeat(radii, lengths), costs[entries])
        saved -= np.maximum(np.repeat(base, lengths), costs[entries])
        saved *= np.repeat(self._weights[terms], lengths)
        return CostLists.of(lengths, sites[entries], saved).matrix(self._rows.site_count)

    def _around(self, terms: Ints, radii: Floats) -> tuple[Floats, Floats]:
        """The listed costs just below each radius and from it on, or else 0 and the widest."""
        starts, _, costs = self._rows.by_row
        edges, padded = self._edges(terms, radii), np.append(costs, 0.0)
        below = np.where(edges > starts[self._owners], padded[edges - 1], 0.0)
        above = np.where(edges < starts[self._owners + 1], padded[edges], np.inf)
        return below, np.minimum(above, self._widest)

    def _edges(self, terms: Ints, radii: Floats) -> Ints:
        """Each term's first entry that is not below its radius, by bisection."""
        starts, _, costs = self._rows.by_row
        low, high = starts[self._owners[terms]], starts[self._owners[terms] + 1]
        while len(open_ := np.flatnonzero(low < high)):
            middle = (low[open_] + high[open_]) // 2
            inside = costs[middle] < radii[open_]
            low[open_[inside]], high[open_[~inside]] = middle[inside] + 1, middle[~inside]
        return low


@unmanaged
def _find_deepest(
    by_row: CostLists,
    shares: Floats,
    ranks: Ints,
    widest: Floats,
    base: Floats,
    radii: Floats,
    excess: Floats,
) -> None:
    """Write where each row has gathered k centers, fractions included, and the excess there."""
    starts, sites, costs = by_row
    for term in range(len(base)):
        row, rank = term // len(ranks), ranks[term % len(ranks)]
        radius, gathered, saved = widest[term], 0.0, 0.0
        for entry in range(starts[row], starts[row + 1]):
            gathered += shares[sites[entry]]
            if gathered > rank - SUM_NOISE:
                radius = min(radius, costs[entry])
                break
        for entry in range(starts[row], starts[row + 1]):
            if costs[entry] >= max(radius, base[term]):
                break
            more = max(radius, costs[entry]) - max(base[term], costs[entry])
            saved += more * shares[sites[entry]]
        radii[term], excess[term] = radius, rank * (radius - base[term]) - saved
