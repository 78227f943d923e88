"""Finds the linear rows that a fractional plan breaks: clauses' forms and distance-sum cuts."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from evenreach.numbers import Flags, Floats, Ints
from evenreach.resolution import FINE_ENOUGH
from evenreach_worker.solver.backends.builder import runs
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.covering import distance_sums, separation
from evenreach_worker.solver.model.covering.finder import ClauseFinder, Clauses
from evenreach_worker.solver.model.neighbours import Lists, list_within

# A row that is nearer to 1 than this moves no bound.
VIOLATED = 0.998
# LP solvers drop tiny coefficients, which would tighten a row. Raising them only loosens it.
_LEAST_WEIGHT = 1e-4
_FEW, _SCREENED_AT_ONCE = 20, 1000


class Rows(NamedTuple):
    """For each of `users`, a row over the slots whose sum is at least 1 within the threshold."""

    users: Ints
    matrix: csr_array


class _Found(NamedTuple):
    """Each user's least left side. It is the clause's if there are rings, or else the cut's."""

    users: Ints
    forms: Floats
    rings: Ints
    radii: Floats
    divisors: Floats
    lengths: Ints
    servers: Ints

    def only(self, chosen: Ints | Flags) -> "_Found":
        return _Found(*(field[chosen] for field in self))  # type: ignore[arg-type]

    @property
    def cuts(self) -> distance_sums.SumCuts:
        return distance_sums.SumCuts(self.users, self.radii, self.divisors, self.lengths)


class RowFinder:
    """Each kind of row wins somewhere, so a user gets the one that the plan breaks more."""

    def __init__(self, finder: ClauseFinder, *, sums: bool = True) -> None:
        self.finder, self._neighbours = finder, finder.neighbours
        self.instance = finder.neighbours.instance
        self._drops = -np.diff(self.instance.q, append=0.0)
        self._sums = sums and len(self._drops) > 1
        self._scratch = np.zeros((4, self.instance.slot_count + len(self._drops)))
        self.seconds = 0.0

    def violated(
        self, opened: Floats, threshold: float, most: int, among: Flags | None = None
    ) -> Rows:
        """The best rows, spread over the region."""
        neighbours, radius = self._neighbours, self._radius(threshold)
        listed = neighbours.beyond > radius
        users = np.flatnonzero(listed if among is None else listed & among)
        found = self._find(neighbours.lists, users, opened, threshold)
        if among is None and len(found.users) < most and not listed.all():
            users = self._worth_listing(np.flatnonzero(~listed), opened, threshold, 2 * most)
            neighbours.extend(users, radius)
            more = self._find(neighbours.lists, users, opened, threshold)
            fields = map(np.concatenate, zip(found, more, strict=True))
            found = _Found(*fields)  # type: ignore[arg-type]
        badness = np.sqrt(found.lengths) / (1 - found.forms)
        chosen = self.finder.spread_out(found.users, found.lengths, badness, most)
        if self._sums and len(chosen) < _FEW:
            # With few centers all rows overlap. Then take the best around each opened slot.
            order = np.argsort(badness, kind="stable")
            firsts = np.sort(np.unique(found.servers[order], return_index=True)[1])
            chosen = np.union1d(chosen, order[firsts[:_FEW]])
        return self._rows(found.only(chosen), threshold)

    def violated_for(self, users: Ints, opened: Floats, threshold: float) -> Rows:
        """The most violated row of each of these users that has one."""
        self._neighbours.extend(users, self._radius(threshold))
        return self._rows(self._find(self._neighbours.lists, users, opened, threshold), threshold)

    def against(self, plan: Ints, failing: Ints, threshold: float, most: int) -> Rows:
        """Rows that rule out a whole plan, which fails these users."""
        clauses = self.finder.against(plan, failing, threshold, most)
        matrix = self._matrix(clauses.users, clauses.rings[:, -1], clauses.weights)
        inside = np.isin(matrix.indices, plan)
        # For r > 3 the linear form may let the plan pass. Some slot outside it must open, though.
        passed = np.repeat(matrix[:, plan].sum(axis=1) >= VIOLATED, clauses.rings[:, -1])
        matrix.data[passed] = ~inside[passed]
        matrix.eliminate_zeros()
        return Rows(clauses.users, matrix)

    def _radius(self, threshold: float) -> float:
        """A distance sum counts centers up to the r-th, which is far off when r is large."""
        wide = self._sums and len(self._drops) > 3
        usual = self._neighbours.usual_radius(threshold * (1 + wide))
        return min(usual, self._neighbours.full_radius(threshold))

    def _find(self, lists: Lists, users: Ints, opened: Floats, threshold: float) -> _Found:
        q, count = self.instance.q, len(users)
        rings, radii = np.full((count, len(q)), -1), np.zeros((count, len(q)))
        found = _Found(
            users, np.ones(count), rings, radii, np.ones(count), *np.zeros((2, count), int)
        )
        if self._sums:
            more = (found.cuts, found.forms, found.servers, self._scratch)
            distance_sums.most_violated(lists, self._drops, threshold, opened, *more)
        menu = self.finder.menu
        tries = separation.most_violated(
            lists, q, threshold, opened, users, menu, rings, found.forms
        )
        entries = int(lists.spans["length"][users].sum())
        self.seconds += schedule.LIST_ENTRY * entries + schedule.RING_TRY * tries * len(q)
        np.copyto(found.lengths, rings[:, -1], where=rings[:, -1] >= 0)
        return found.only(np.flatnonzero(found.forms < VIOLATED))

    def _rows(self, found: _Found, threshold: float) -> Rows:
        is_clause = found.rings[:, -1] >= 0
        clauses, sums = Clauses(found.users, found.rings)[is_clause], found.only(~is_clause)
        weights = np.empty(sums.lengths.sum())
        distance_sums.write_weights(
            self._neighbours.lists, self._drops, threshold, sums.cuts, weights
        )
        users = np.append(clauses.users, sums.users)
        lengths = np.append(clauses.rings[:, -1], sums.lengths)
        weights = np.append(clauses.weights, np.maximum(weights, _LEAST_WEIGHT))
        return Rows(users, self._matrix(users, lengths, weights))

    def _matrix(self, users: Ints, lengths: Ints, weights: Floats) -> csr_array:
        lists, (rows, positions) = self._neighbours.lists, runs(lengths)
        columns = lists.slots[lists.spans["start"][users][rows] + positions]
        starts = np.append(0, np.cumsum(lengths))
        return csr_array((weights, columns, starts), shape=(len(users), self.instance.slot_count))

    def _worth_listing(self, users: Ints, opened: Floats, threshold: float, most: int) -> Ints:
        """Some of these users whose rows the fractional plan breaks, by its own slots alone."""
        support, r = np.flatnonzero(opened > FINE_ENOUGH), len(self._drops)
        radius, found = self._radius(threshold), np.zeros(0, np.int64)
        users = self.finder.rng.permutation(users)
        while len(users) and len(found) < most:
            batch, users = users[:_SCREENED_AT_ONCE], users[_SCREENED_AT_ONCE:]
            spans, slots, distances = list_within(self.instance, batch, support, radius)
            # Each slot is followed by closed copies, since a closed slot may be just as near.
            copies = np.full((len(slots), r), len(opened))
            copies[:, 0], spans["beyond"] = slots, np.nextafter(radius, np.inf)
            spans["start"], spans["length"] = r * spans["start"], r * spans["length"]
            lists = Lists(spans, copies.ravel(), distances.repeat(r))
            broken = self._find(lists, np.arange(len(batch)), np.append(opened, 0), threshold)
            found = np.append(found, batch[broken.users])
            self.seconds += len(batch) * len(support) * schedule.SCREENED_PAIR
        return found[:most]
