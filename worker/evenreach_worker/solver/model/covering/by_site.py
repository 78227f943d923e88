"""Covering clauses as rows of a model whose column i counts the centers at site i.

They hold no distances, so they are exact however many digits the input has.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from evenreach.numbers import Floats, Ints
from evenreach_worker.solver.backends.builder import Builder, Cut
from evenreach_worker.solver.model.covering.finder import ClauseFinder
from evenreach_worker.solver.model.covering.rows import VIOLATED, RowFinder


class SiteClauses:
    """The clauses found so far that hold for every plan within a scaled threshold."""

    def __init__(self, finder: ClauseFinder, threshold: float, *, sums: bool = True) -> None:
        self._rows = RowFinder(finder, sums=sums)
        self._finder, self._instance, self.threshold = finder, finder.neighbours.instance, threshold
        self.linear: list[Cut] = []
        self._exact: list[tuple[Ints, Ints]] = []

    def add_to(self, builder: Builder) -> None:
        builder.add_cuts(self.linear)
        for sites, rings in self._exact:
            _add_exactly(builder, sites, rings)

    def rule_out(self, centers: Ints, failed_users: ArrayLike) -> None:
        """Add a clause for each of these users, whom the plan leaves above the threshold."""
        plan, users = self._instance.slots_of(centers), np.asarray(failed_users, np.int64)
        counts = np.bincount(centers, minlength=len(self._instance.room))
        clauses = self._finder.against_each(plan, users, self.threshold)
        for user, rings in zip(users.tolist(), clauses.rings, strict=True):
            sites = self._instance.sites_of(self._finder.neighbours.of(user)[0][: rings[-1]])
            self.linear.append(cut := _linear(sites, rings))
            if counts[cut[0]] @ cut[1] >= VIOLATED:
                self._exact.append((sites, rings))

    def violated_by(self, solution: Floats, users: ArrayLike) -> list[Cut]:
        """For each user, the row that a fractional plan breaks most, if any."""
        opened = np.clip(solution[self._instance.site_of] - self._instance.copy, 0.0, 1.0)
        matrix = self._rows.violated_for(np.asarray(users, np.int64), opened, self.threshold).matrix
        cuts = []
        for start, end in pairwise(matrix.indptr.tolist()):
            sites = self._instance.sites_of(matrix.indices[start:end])
            firsts = _first_slots(sites)
            cuts.append((sites[firsts], matrix.data[start:end][firsts], 1.0))
        return [cut for cut in cuts if solution[cut[0]] @ cut[1] < VIOLATED]


def _first_slots(sites: Ints) -> Ints:
    return np.flatnonzero(np.diff(sites, prepend=-1))


def _linear(sites: Ints, rings: Ints) -> Cut:
    firsts = _first_slots(sites)
    return sites[firsts], 1 / (1 + rings.searchsorted(firsts, side="right")), 1.0


def _add_exactly(builder: Builder, sites: Ints, rings: Ints) -> None:
    """With a switch for each ring, for a plan that the linear form lets through.

    That takes r above 3, or a ring that ends within a site's slots.
    """
    firsts = _first_slots(sites)
    edges = np.append(firsts, rings[-1])
    switches = builder.add_columns(len(rings))
    for k, (ring, switch) in enumerate(zip(rings, switches, strict=True), start=1):
        # A site that the ring cuts through counts for at most its slots inside.
        whole_sites = np.searchsorted(edges, ring, side="right") - 1
        inside = ring - edges[whole_sites]
        for count, needed in {(whole_sites + (inside > 0), k), (whole_sites, k - inside)}:
            builder.add_rows(1, (0, sites[firsts[:count]], 1), (0, switch, -needed), lower=0)
    builder.add_rows(1, (0, switches, 1), lower=1)
