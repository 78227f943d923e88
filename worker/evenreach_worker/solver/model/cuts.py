"""Finds the covering clauses that a whole or fractional plan breaks."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from evenreach.numbers import Flags, Floats, Ints
from evenreach_worker.solver.backends.compiled import compiled
from evenreach_worker.solver.model.covering import best_outside, clause_against, most_violated
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.neighbours import Lists, Neighbours
from evenreach_worker.solver.model.space import Space, distance_of, key_beyond, keys_to_slots

_MOST_EXAMINED = 500
_MOST_OVERLAP = 0.7
_VIOLATED = 0.995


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


class Cuts:
    """Small rings make strong clauses, and users whom the search has penalised make needed ones."""

    def __init__(
        self, instance: Instance, neighbours: Neighbours, seed: int, penalties: Ints | None = None
    ) -> None:
        self._penalties = np.ones(instance.user_count) if penalties is None else penalties
        self._instance, self.neighbours = instance, neighbours
        self._rng = np.random.default_rng(seed)
        self.seconds = 0.0

    def none(self) -> Clauses:
        return Clauses(np.zeros(0, np.int64), np.zeros((0, len(self._instance.q)), np.int64))

    def against(self, plan: Ints, failing: Ints, threshold: int, most: int) -> Clauses:
        """Clauses that rule out the plan, from users whom it leaves above the threshold."""
        neighbours, q = self.neighbours, self._instance.q
        if len(failing) > _MOST_EXAMINED + most:
            failing = self._rng.choice(failing, _MOST_EXAMINED + most, replace=False)
        is_open = np.zeros(self._instance.slot_count, np.bool_)
        is_open[plan] = True
        rings = np.zeros((len(failing), len(q)), np.int64)
        radius, waiting = neighbours.usual_radius(threshold), np.arange(len(failing))
        while len(waiting):
            neighbours.extend(failing[waiting], radius)
            found = _against(neighbours.lists, q, threshold, is_open, failing[waiting])
            rings[waiting] = found
            waiting = waiting[found[:, 0] < 0]
            radius = min(2 * radius + 1, neighbours.full_radius(threshold))
        clauses = Clauses(failing, rings)
        return self._spread_out(
            clauses, _sizes(rings) / (self._penalties[failing] + 10) ** 0.75, most
        )

    def violated(self, opened: Floats, threshold: int, most: int) -> Clauses:
        """Clauses whose linear form is below 1 under the fractional plan."""
        lists, q = self.neighbours.lists, self._instance.q
        radius = self.neighbours.usual_radius(threshold)
        listed = lists.beyond > radius
        users = np.flatnonzero(listed)
        forms, rings = _violated(lists, q, threshold, opened, users)
        self.seconds += 1e-8 * int(lists.length[users].sum())
        if (forms < _VIOLATED).sum() < most and not listed.all():
            more = self._worth_listing(np.flatnonzero(~listed), opened, threshold, most)
            self.neighbours.extend(more, radius)
            found = _violated(self.neighbours.lists, q, threshold, opened, more)
            users, forms = np.append(users, more), np.append(forms, found[0])
            rings = np.vstack([rings, found[1]])
        broken = forms < _VIOLATED
        clauses = Clauses(users, rings)[broken]
        return self._spread_out(clauses, np.sqrt(_sizes(clauses.rings)) / (1 - forms[broken]), most)

    def violated_for(self, users: Ints, opened: Floats, threshold: int) -> Clauses:
        """The most violated clause of each of these users that has one."""
        self.neighbours.extend(users, self.neighbours.usual_radius(threshold))
        forms, rings = _violated(self.neighbours.lists, self._instance.q, threshold, opened, users)
        return Clauses(users, rings)[forms < _VIOLATED]

    def linear_rows(self, clauses: Clauses) -> csr_array:
        starts = np.append(0, np.cumsum(clauses.rings[:, -1]))
        columns, weights = _linear_rows(self.neighbours.lists, clauses.users, clauses.rings, starts)
        return csr_array(
            (weights, columns, starts), shape=(len(clauses), self._instance.slot_count)
        )

    def _worth_listing(self, users: Ints, opened: Floats, threshold: int, most: int) -> Ints:
        """Some of these users whose clauses the fractional plan breaks."""
        support = np.flatnonzero(opened > 1e-6)
        radius = self.neighbours.usual_radius(threshold)
        users = self._rng.permutation(users)
        space = self._instance.space
        found, seen = _screen(space, threshold, radius, support, opened[support], users, 2 * most)
        self.seconds += seen * (2e-6 + 3e-9 * len(support))
        return found

    def _spread_out(self, clauses: Clauses, badness: Floats, most: int) -> Clauses:
        """The best clauses, passing over any that shares most slots with those chosen."""
        clauses = clauses[np.argsort(badness, kind="stable")]
        lists, slots = self.neighbours.lists, self._instance.slot_count
        return clauses[_distinct(lists, clauses.users, clauses.rings, slots, most)]


def _sizes(rings: Ints) -> Floats:
    """The sum of each clause's linear weights."""
    return np.diff(rings, prepend=0) @ (1 / np.arange(1, rings.shape[1] + 1))


@compiled
def _against(lists: Lists, q: Ints, threshold: int, is_open: Flags, users: Ints) -> Ints:
    """Rings for each user, or -1 where its list is too short to show that the plan fails it."""
    rings = np.full((len(users), len(q)), -1)
    for index, user in enumerate(users):
        start, length = lists.start[user], lists.length[user]
        distances, beyond = lists.distances[start : start + length], lists.beyond[user]
        positions, found = np.full(len(q), length), 0
        for position in range(length):
            if found < len(q) and is_open[lists.slots[start + position]]:
                positions[found] = position
                found += 1
        if best_outside(distances, beyond, q, positions) > threshold:
            for rank, size in enumerate(clause_against(distances, beyond, q, threshold, positions)):
                rings[index, rank] = size
    return rings


@compiled
def _violated(
    lists: Lists, q: Ints, threshold: int, opened: Floats, users: Ints
) -> tuple[Floats, Ints]:
    forms, rings = np.empty(len(users)), np.zeros((len(users), len(q)), np.int64)
    in_order = np.empty(len(opened))
    for index, user in enumerate(users):
        start, length = lists.start[user], lists.length[user]
        for position in range(length):
            in_order[position] = opened[lists.slots[start + position]]
        distances, beyond = lists.distances[start : start + length], lists.beyond[user]
        forms[index] = most_violated(distances, beyond, q, threshold, in_order, rings[index])
    return forms, rings


@compiled
def _screen(
    space: Space, threshold: int, radius: int, support: Ints, shares: Floats, users: Ints, most: int
) -> tuple[Ints, int]:
    """Tests users against the opened slots alone, which needs no neighbour lists.

    Each slot is followed by closed copies, since a closed slot may be just as near.
    """
    r, last_key = len(space.q), key_beyond(space, radius)
    keys, rings = np.empty(len(support)), np.zeros(r, np.int64)
    near_shares, near_distances = np.empty(len(support)), np.empty(len(support), np.int64)
    distances, opened = np.empty(len(support) * r, np.int64), np.zeros(len(support) * r)
    chosen, count = np.empty(most, np.int64), 0
    for seen, user in enumerate(users):
        keys_to_slots(space, user, support, keys)
        near = 0
        for index in range(len(support)):
            distance = distance_of(space, keys[index]) if keys[index] <= last_key else radius + 1
            if distance <= radius:
                place = near
                while place > 0 and near_distances[place - 1] > distance:
                    near_distances[place] = near_distances[place - 1]
                    near_shares[place] = near_shares[place - 1]
                    place -= 1
                near_distances[place], near_shares[place] = distance, shares[index]
                near += 1
        for entry in range(near * r):
            distances[entry] = near_distances[entry // r]
            opened[entry] = 0.0 if entry % r else near_shares[entry // r]
        form = most_violated(distances[: near * r], radius + 1, space.q, threshold, opened, rings)
        if form < _VIOLATED:
            chosen[count] = user
            count += 1
            if count == most:
                return chosen, seen
    return chosen[:count], len(users)


@compiled
def _distinct(lists: Lists, users: Ints, rings: Ints, slot_count: int, most: int) -> Flags:
    chosen, taken = np.zeros(len(users), np.bool_), np.zeros(slot_count, np.bool_)
    for index, user in enumerate(users):
        slots = lists.slots[lists.start[user] : lists.start[user] + rings[index, -1]]
        shared = 0
        for slot in slots:
            shared += taken[slot]
        if most > 0 and shared <= _MOST_OVERLAP * len(slots):
            chosen[index] = True
            most -= 1
            for slot in slots:
                taken[slot] = True
    return chosen


@compiled
def _linear_rows(lists: Lists, users: Ints, rings: Ints, starts: Ints) -> tuple[Ints, Floats]:
    columns, weights = np.empty(starts[-1], np.int64), np.empty(starts[-1])
    for row, user in enumerate(users):
        rank = 0
        for position in range(rings[row, -1]):
            while position >= rings[row, rank]:
                rank += 1
            columns[starts[row] + position] = lists.slots[lists.start[user] + position]
            weights[starts[row] + position] = 1 / (rank + 1)
    return columns, weights
