"""Each user's slots in order of distance, listed only when and as far as they are needed."""

from typing import NamedTuple

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach_worker.solver.backends.compiled import Records
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.scale import CEILING
from evenreach_worker.solver.model.space import key_beyond, key_table, to_distances

_PAIRS_AT_ONCE = 200_000
_SPAN = np.dtype([("start", int), ("length", int), ("beyond", float)])


class Lists(NamedTuple):
    """A user's span is `length` entries from `start`. Every other slot is at least `beyond` away.

    Counting a missing center at `beyond` can only flatter a plan, so bounds stay true. A list that
    is extended keeps its positions.
    """

    spans: Records
    slots: Ints
    distances: Floats


class Neighbours:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.lists = Lists(np.zeros(instance.user_count, _SPAN), np.zeros(0, int), np.zeros(0))
        self.beyond: Floats = self.lists.spans["beyond"]
        self._used = 0

    def usual_radius(self, threshold: float) -> float:
        """How far a user's r nearest centers are in most plans that meet the threshold."""
        return min(2 * threshold / float(self.instance.q.sum()), self.full_radius(threshold))

    def full_radius(self, threshold: float) -> float:
        """A center farther than this breaks the threshold on its own."""
        return min(threshold / float(self.instance.q[-1]), CEILING)

    def extend(self, users: Ints, radius: float = CEILING) -> None:
        """Make these users' lists hold every slot within the radius."""
        users = users[self.beyond[users] <= min(radius, CEILING)]
        batch = 1 + _PAIRS_AT_ONCE // self.instance.slot_count
        for start in range(0, len(users), batch):
            every_slot = np.arange(self.instance.slot_count)
            some = users[start : start + batch]
            self._store(some, list_within(self.instance, some, every_slot, radius))

    def of(self, user: int) -> tuple[Ints, Floats, float]:
        """The user's listed slots, their distances, and `beyond`."""
        start, length, beyond = self.lists.spans[user].item()
        entries = slice(start, start + length)
        return self.lists.slots[entries], self.lists.distances[entries], beyond

    def _store(self, users: Ints, new: Lists) -> None:
        (spans, slots, distances), start = self.lists, self._used
        self._used += len(new.slots)
        if self._used > len(slots):
            room = (0, start // 2 + 2 * len(new.slots))
            slots, distances = np.pad(slots[:start], room), np.pad(distances[:start], room)
            self.lists = Lists(spans, slots, distances)
        slots[start : self._used], distances[start : self._used] = new.slots, new.distances
        new.spans["start"] += start
        spans[users] = new.spans


def list_within(instance: Instance, users: Ints, slots: Ints, radius: float) -> Lists:
    """Lists of some slots for some users, with a span for each in their order."""
    space, spans = instance.space, np.zeros(len(users), _SPAN)
    keys = key_table(space, users, slots)
    cells = np.flatnonzero(keys <= key_beyond(space, radius))
    rows, near = cells // len(slots), keys.take(cells)
    # Sorting whole numbers that all differ is several times faster than a stable sort.
    ranks = np.unique(near, return_inverse=True)[1]
    order = np.sort((rows * len(near) + ranks) * len(near) + np.arange(len(near))) % (
        len(near) or 1
    )
    spans["length"] = lengths = np.bincount(rows, minlength=len(users))
    spans["start"] = lengths.cumsum() - lengths
    keys.put(cells, np.inf)
    spans["beyond"] = to_distances(space, keys.min(axis=1, initial=np.inf))
    return Lists(spans, slots[(cells - rows * len(slots))[order]], to_distances(space, near[order]))
