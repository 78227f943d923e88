"""Finds the covering clauses that a whole or fractional plan breaks."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from evenreach.numbers import Flags, Floats, Ints
from evenreach.resolution import FINE_ENOUGH
from evenreach_worker.solver.backends.builder import runs
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.covering import separation
from evenreach_worker.solver.model.covering.rings import empty_menu
from evenreach_worker.solver.model.neighbours import Lists, Neighbours, list_within
from evenreach_worker.solver.model.scale import UNREACHABLE

# A row that is nearer to 1 than this moves no bound.
VIOLATED = 0.995
_MOST_EXAMINED = 500
_SCREENED_AT_ONCE = 1000


@dataclass(frozen=True, eq=False)
class Clauses:
    """A row of `rings` for each of `users`. The sizes count along the user's neighbour list."""

    users: Ints
    rings: Ints

    def __len__(self) -> int:
        return len(self.users)

    def __getitem__(self, chosen: Ints | Flags) -> "Clauses":
        return Clauses(self.users[chosen], self.rings[chosen])

    def __add__(self, other: "Clauses") -> "Clauses":
        return Clauses(np.append(self.users, other.users), np.vstack([self.rings, other.rings]))

    @property
    def sizes(self) -> Floats:
        """The sum of each clause's linear weights."""
        ranks = np.arange(1, self.rings.shape[1] + 1)
        return np.asarray(self.rings @ (1 / ranks - (ranks < ranks[-1]) / (ranks + 1)))


class ClauseFinder:
    """Small rings make strong clauses, and users whom the search has penalised make needed ones."""

    def __init__(
        self, neighbours: Neighbours, seed: int = 0, penalties: Ints | None = None
    ) -> None:
        self.neighbours, instance = neighbours, neighbours.instance
        self._instance = instance
        self._penalties = np.ones(instance.user_count) if penalties is None else penalties
        self._menu = empty_menu(instance.slot_count, len(instance.q))
        self._rng = np.random.default_rng(seed)
        self.seconds = 0.0

    def against(self, plan: Ints, failing: Ints, threshold: float, most: int) -> Clauses:
        """The best clauses that rule out the plan, from users whom it fails."""
        if len(failing) > _MOST_EXAMINED + most:
            failing = self._rng.choice(failing, _MOST_EXAMINED + most, replace=False)
        clauses = self.against_each(plan, failing, threshold)
        return self._best(clauses, clauses.sizes / (self._penalties[failing] + 10) ** 0.75, most)

    def against_each(self, plan: Ints, failing: Ints, threshold: float) -> Clauses:
        neighbours, q = self.neighbours, self._instance.q
        is_open = np.zeros(self._instance.slot_count, np.bool_)
        is_open[plan] = True
        rings = np.zeros((len(failing), len(q)), np.int64)
        radius, waiting = neighbours.usual_radius(threshold), np.arange(len(failing))
        while len(waiting):
            users, found = failing[waiting], rings[waiting]
            neighbours.extend(users, radius)
            separation.against(neighbours.lists, q, threshold, is_open, users, self._menu, found)
            rings[waiting] = found
            if len(waiting := waiting[found[:, 0] < 0]):
                nearest = neighbours.beyond[failing[waiting]].min()
                assert nearest < UNREACHABLE, "These users do not fail."
                radius = max(min(2 * radius, neighbours.full_radius(threshold)), nearest)
        return Clauses(failing, rings)

    def violated(self, opened: Floats, threshold: float, most: int) -> Clauses:
        """The best clauses whose linear form is below 1 under the fractional plan."""
        listed = self.neighbours.beyond > self.neighbours.usual_radius(threshold)
        clauses, forms = self.violated_for(np.flatnonzero(listed), opened, threshold)
        if len(clauses) < most and not listed.all():
            users = self._worth_listing(np.flatnonzero(~listed), opened, threshold, 2 * most)
            more, more_forms = self.violated_for(users, opened, threshold)
            clauses, forms = clauses + more, np.append(forms, more_forms)
        return self._best(clauses, np.sqrt(clauses.sizes) / (1 - forms), most)

    def violated_for(self, users: Ints, opened: Floats, threshold: float) -> tuple[Clauses, Floats]:
        """The most violated clause of each of these users that has one, and its linear form."""
        self.neighbours.extend(users, self.neighbours.usual_radius(threshold))
        return self._violated(self.neighbours.lists, users, opened, threshold)

    def linear_rows(self, clauses: Clauses) -> csr_array:
        lists, (count, r) = self.neighbours.lists, clauses.rings.shape
        rows, positions = runs(clauses.rings[:, -1])
        columns = lists.slots[lists.spans["start"][clauses.users][rows] + positions]
        widths = np.diff(clauses.rings, prepend=0).ravel()
        weights = np.repeat(np.tile(1 / np.arange(1, r + 1), count), widths)
        starts = np.append(0, np.cumsum(clauses.rings[:, -1]))
        return csr_array((weights, columns, starts), shape=(count, self._instance.slot_count))

    def _violated(
        self, lists: Lists, users: Ints, opened: Floats, threshold: float
    ) -> tuple[Clauses, Floats]:
        q = self._instance.q
        rings, forms = np.zeros((len(users), len(q)), np.int64), np.empty(len(users))
        separation.most_violated(lists, q, threshold, opened, users, self._menu, rings, forms)
        self.seconds += schedule.LIST_ENTRY * int(lists.spans["length"][users].sum())
        return Clauses(users, rings)[forms < VIOLATED], forms[forms < VIOLATED]

    def _worth_listing(self, users: Ints, opened: Floats, threshold: float, most: int) -> Ints:
        """Some of these users whose clauses the fractional plan breaks, by its own slots alone."""
        support, r = np.flatnonzero(opened > FINE_ENOUGH), len(self._instance.q)
        radius, found = self.neighbours.usual_radius(threshold), np.zeros(0, np.int64)
        users = self._rng.permutation(users)
        while len(users) and len(found) < most:
            batch, users = users[:_SCREENED_AT_ONCE], users[_SCREENED_AT_ONCE:]
            spans, slots, distances = list_within(self._instance, batch, support, radius)
            # Each slot is followed by closed copies, since a closed slot may be just as near.
            copies = np.full((len(slots), r), len(opened))
            copies[:, 0], spans["beyond"] = slots, np.nextafter(radius, np.inf)
            spans["start"], spans["length"] = r * spans["start"], r * spans["length"]
            lists = Lists(spans, copies.ravel(), distances.repeat(r))
            clauses, _ = self._violated(
                lists, np.arange(len(batch)), np.append(opened, 0), threshold
            )
            found = np.append(found, batch[clauses.users])
            self.seconds += len(batch) * len(support) * schedule.SCREENED_PAIR
        return found[:most]

    def _best(self, clauses: Clauses, badness: Floats, most: int) -> Clauses:
        order, chosen = np.argsort(badness, kind="stable"), np.empty(most, np.int64)
        taken = np.zeros(self._instance.slot_count, np.bool_)
        users, sizes = clauses.users[order], clauses.rings[order, -1]
        count = separation.spread_out(self.neighbours.lists, users, sizes, taken, chosen)
        return clauses[order[chosen[:count]]]
