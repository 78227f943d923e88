"""Each user's slots in order of distance, listed only when and as far as they are needed."""

from typing import NamedTuple

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach_worker.solver.backends.compiled import compiled
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.scaling import CEILING, UNREACHABLE
from evenreach_worker.solver.model.space import Space, distance_of, key_beyond, keys_to_slots


class Lists(NamedTuple):
    """A user's list is `length` entries from `start`. Every other slot is at least `beyond` away.

    Counting a missing center at `beyond` can only flatter a plan, so bounds stay true. A list that
    is extended keeps its positions.
    """

    start: Ints
    length: Ints
    beyond: Ints
    slots: Ints
    distances: Ints


class Neighbours:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        start, length, beyond, slots, distances = np.zeros((5, instance.user_count), np.int64)
        self.lists = Lists(start, length, beyond, slots, distances)
        self._used = 0
        self._found = np.zeros((2, instance.slot_count), np.int64)

    def usual_radius(self, threshold: int) -> int:
        """How far a user's r nearest centers are in most plans that meet the threshold."""
        return min(2 * threshold // int(self._instance.q.sum()), self.full_radius(threshold))

    def full_radius(self, threshold: int) -> int:
        """A center farther than this breaks the threshold on its own."""
        last = int(self._instance.q[-1])
        return threshold // last if last else CEILING

    def extend(self, users: Ints, radius: int) -> None:
        """Make these users' lists hold every slot within the radius."""
        for user in users[self.lists.beyond[users] <= radius].tolist():
            count, beyond = _within(self._instance.space, user, radius, self._found)
            slots, distances = self._found[:, :count]
            order = distances.argsort(kind="stable")
            if self._used + count > len(self.lists.slots):
                room = (0, self._used // 2 + 64 * count)
                self.lists = self.lists._replace(
                    slots=np.pad(self.lists.slots[: self._used], room),
                    distances=np.pad(self.lists.distances[: self._used], room),
                )
            lists, entries = self.lists, slice(self._used, self._used + count)
            lists.slots[entries], lists.distances[entries] = slots[order], distances[order]
            lists.start[user], lists.length[user], lists.beyond[user] = self._used, count, beyond
            self._used += count

    def of(self, user: int) -> tuple[Ints, Ints, int]:
        """The user's listed slots, their distances, and `beyond`."""
        lists = self.lists
        entries = slice(lists.start[user], lists.start[user] + lists.length[user])
        return lists.slots[entries], lists.distances[entries], int(lists.beyond[user])


@compiled
def _within(space: Space, user: int, radius: int, found: Ints) -> tuple[int, int]:
    """Write the slots within the radius and their distances. Returns their count and `beyond`."""
    slots = np.arange(len(space.site_of))
    keys: Floats = np.empty(len(slots))
    keys_to_slots(space, user, slots, keys)
    last_key, next_key = key_beyond(space, radius), np.inf
    count, beyond = 0, UNREACHABLE
    for slot in slots:
        if keys[slot] > last_key:
            next_key = min(next_key, keys[slot])
            continue
        distance = distance_of(space, keys[slot])
        if distance > radius:
            beyond = min(beyond, distance)
        else:
            found[0, count], found[1, count] = slot, distance
            count += 1
    return count, min(beyond, distance_of(space, next_key))
