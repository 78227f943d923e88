"""The covering clauses of `covering` as rows over the site columns.

They hold no distances, so they are exact however many digits the input has.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach_worker.solver.backends.builder import Builder, Cut, runs
from evenreach_worker.solver.model import covering
from evenreach_worker.solver.model.rankings import Rankings
from evenreach_worker.solver.model.scaling import UNREACHABLE
from evenreach_worker.solver.model.task import Task

_VIOLATED = 1 - 1e-3


@dataclass(frozen=True, eq=False)
class Clause:
    """For some k from 1, at least k of the first `rings[k - 1]` slots hold a center.

    `slots` lists a site once for each center that it can hold.
    """

    slots: Ints
    rings: Ints

    def linear(self) -> Cut:
        firsts = self._first_slots()
        return self.slots[firsts], covering.linear_form(self.rings)[firsts], 1.0

    def add_exactly(self, builder: Builder) -> None:
        """With a switch for each k, for a plan that the linear form lets through.

        That takes r above 3, or a ring that ends within a site's slots.
        """
        firsts = self._first_slots()
        edges = np.append(firsts, self.rings[-1])
        switches = builder.add_columns(len(self.rings))
        for k, (ring, switch) in enumerate(zip(self.rings, switches, strict=True), start=1):
            # A site that the ring cuts through counts for at most its slots inside.
            whole_sites = np.searchsorted(edges, ring, side="right") - 1
            inside = ring - edges[whole_sites]
            for count, needed in {(whole_sites + (inside > 0), k), (whole_sites, k - inside)}:
                counted = (0, self.slots[firsts[:count]], 1)
                builder.add_rows(1, counted, (0, switch, -needed), lower=0)
        builder.add_rows(1, (0, switches, 1), lower=1)

    def _first_slots(self) -> Ints:
        return np.flatnonzero(np.diff(self.slots[: self.rings[-1]], prepend=-1))


class Clauses:
    """The clauses found so far that hold for every plan within a scaled threshold."""

    def __init__(self, task: Task, rankings: Rankings, threshold: int) -> None:
        self.threshold = threshold
        self.linear: list[Cut] = []
        self._exact: list[Clause] = []
        self._rankings = rankings
        self._q = task.scale.q
        self._site_count = len(task.problem.sites)
        self._room = np.minimum(task.problem.capacity, task.problem.r)
        self._shared_sites = bool(self._room.max() > 1)

    def add_to(self, builder: Builder) -> None:
        builder.add_cuts(self.linear)
        for clause in self._exact:
            clause.add_exactly(builder)

    def rule_out(self, centers: Ints, failed_users: Iterable[int]) -> None:
        """Add a clause for each of these users, whom the plan leaves above the threshold."""
        counts = np.bincount(centers, minlength=self._site_count)
        for user in failed_users:
            sites, distances, opened = self._slots(user, counts.astype(np.float64))
            positions = np.append(np.flatnonzero(opened), [len(sites)] * len(self._q))
            rings = covering.clause_against(
                distances, UNREACHABLE, self._q, self.threshold, positions[: len(self._q)]
            )
            clause = Clause(sites, rings)
            self.linear.append(cut := clause.linear())
            if counts[cut[0]] @ cut[1] >= _VIOLATED:
                self._exact.append(clause)

    def violated_by(self, solution: Floats, users: Iterable[int]) -> list[Cut]:
        """For each user, the linear clause that a fractional plan breaks most, if any."""
        cuts = []
        for user in users:
            sites, distances, opened = self._slots(user, solution)
            rings = np.zeros(len(self._q), np.int64)
            least = covering.most_violated(
                distances, UNREACHABLE, self._q, self.threshold, opened, rings
            )
            if least < _VIOLATED:
                cut = Clause(sites, rings).linear()
                if solution[cut[0]] @ cut[1] < _VIOLATED:
                    cuts.append(cut)
        return cuts

    def _slots(self, user: int, counts: Floats) -> tuple[Ints, Ints, Floats]:
        """The user's ranking with a site once for each center it can hold, and how full each is."""
        ranking = self._rankings.of(user)
        if not self._shared_sites:
            return ranking.sites, ranking.distances, counts[ranking.sites]
        positions, copies = runs(self._room[ranking.sites])
        sites = ranking.sites[positions]
        return sites, ranking.distances[positions], np.clip(counts[sites] - copies, 0.0, 1.0)
