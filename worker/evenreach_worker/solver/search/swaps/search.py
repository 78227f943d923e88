"""Looks for a plan that keeps every user within a limit.

Only users who have failed an earlier plan are watched, which is a small share of a large problem.
A plan that suits them is checked against everyone, and those it fails are watched from then on.
"""

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach_worker.solver.backends.compiled import unmanaged
from evenreach_worker.solver.model import schedule
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.search.swaps.moves import swap_until
from evenreach_worker.solver.search.swaps.state import (
    SPARED,
    WATCHER,
    Centers,
    Watched,
    empty_state,
    reassess,
)


class SwapSearch:
    def __init__(self, neighbours: Neighbours, plan: Ints, seed: int) -> None:
        self._instance, self._neighbours = neighbours.instance, neighbours
        self._audit = Audit(self._instance)
        self._centers, self._watched = empty_state(self._instance)
        self._tally, self._users = self._centers.tally[0], self._watched.users
        self.penalties: Ints = self._users["penalty"]
        self.losses: Ints = self._centers.slots["loss"][:-1]
        self._room = np.zeros(len(self._centers.slots), np.int64)
        self._lists = np.zeros((3, len(self._room) + 3), np.int64)
        self._threshold, self._rounds = 0.0, 0
        self._forget_users()
        self.reseed(seed)
        self.start_from(plan)

    @property
    def seconds(self) -> float:
        """An estimate from the work done, and so the same on every run."""
        work = int(self._tally["work"]) * schedule.SWAP_WORK
        return work + self._rounds * schedule.SEARCH_ROUND + self._audit.seconds

    @property
    def swaps_made(self) -> int:
        return int(self._tally["swaps"])

    @property
    def plan(self) -> Ints:
        return np.sort(self._plan)

    def reseed(self, seed: int) -> None:
        self._tally["random"] = np.random.default_rng(seed).integers(2**62)

    def start_from(self, plan: Ints) -> None:
        """Go on from this legal plan, and keep its size."""
        instance, self._plan = self._instance, plan.copy()
        self._centers.is_open[:] = False
        self._centers.is_open[plan] = True
        allowed = len(plan) - instance.staying - instance.new[plan].sum()
        self._tally["new_allowed"] = allowed if instance.staying else 2**40
        reassess(self._centers, self._watched, self._watching)

    def aim(self, threshold: float, limits: Floats | None = None) -> None:
        """Aim at the threshold for all users, or at their own `limits`."""
        self._users["limit"] = threshold if limits is None else limits
        self._threshold = threshold
        if not 0.85 * self._listed_for <= threshold <= 1.2 * self._listed_for:
            self._forget_users()
        reassess(self._centers, self._watched, self._watching)

    def run(self, seconds: float) -> Ints | None:
        """A plan within the limits, or None after about so many seconds of work."""
        until = self.seconds + seconds
        while (left := until - self.seconds) > 0:
            most_work = int(self._tally["work"]) + int(left / schedule.SWAP_WORK)
            swap_until(self._centers, self._watched, self._plan, self._lists, most_work)
            if self._tally["failing"]:
                break
            self._rounds += 1
            failing = self._audit.failing(self._plan, self._users["limit"])
            if not len(failing):
                return self.plan
            worst = self._audit.worst_of_each_area(failing, self._users["limit"][failing])
            self._watch(worst[: 16 + len(self._watching) // 8])
        return None

    def _forget_users(self) -> None:
        """Users and list lengths that were chosen for a distant threshold only cost time."""
        users, slots = self._users, self._centers.slots
        self._listed_for, self._watching = self._threshold, np.zeros(0, np.int64)
        self._tally["failing"] = slots["loss"] = slots["watcher_count"] = 0
        users["length"], users["beyond"], users["failing_at"], users["penalty"] = 0, 0, -1, 1
        self._watched.ranks["stand_in"] = SPARED

    def _watch(self, users: Ints) -> None:
        """Watch these users. For one watched already, the list was too short."""
        records, neighbours = self._users, self._neighbours
        already, beyond = records["length"][users], records["beyond"][users]
        self._watching = np.concatenate([self._watching, users[beyond == 0]])
        usual = neighbours.usual_radius(self._threshold)
        neighbours.extend(users, usual)
        for user, edge in zip(users.tolist(), beyond.tolist(), strict=True):
            radius = usual
            if edge:
                radius = max(min(edge * 1.5, neighbours.full_radius(records["limit"][user])), edge)
                neighbours.extend(np.array([user]), radius)
            _, distances, last = neighbours.of(user)
            length = records["length"][user] = distances.searchsorted(radius, side="right")
            records["beyond"][user] = distances[length] if length < len(distances) else last
        spans, listed, distances = neighbours.lists
        # Another part may move a list to extend it; the old entries stay where they are.
        records["start"][users] = spans["start"][users]
        self._watched = self._watched._replace(listed=listed, distances=distances)
        _list_watchers(self._centers, self._watched, users, already, self._room)
        if (self._centers.slots["watcher_count"] > self._room).any():
            self._make_room()
        reassess(self._centers, self._watched, users)

    def _make_room(self) -> None:
        slots, users = self._centers.slots, self._watching
        self._room = slots["watcher_count"] * 3 // 2 + 24
        slots["first_watcher"], slots["watcher_count"] = np.cumsum(self._room) - self._room, 0
        self._centers = self._centers._replace(watchers=np.empty(self._room.sum(), WATCHER))
        _list_watchers(self._centers, self._watched, users, np.zeros_like(users), self._room)


@unmanaged
def _list_watchers(
    centers: Centers, watched: Watched, users: Ints, already: Ints, room: Ints
) -> None:
    """Enter users under the slots past their first `already`. A slot with no room only counts."""
    for place in range(len(users)):
        user = watched.users[users[place]]
        for position in range(already[place], user.length):
            index = watched.listed[user.start + position]
            slot = centers.slots[index]
            if slot.watcher_count < room[index]:
                watcher = centers.watchers[slot.first_watcher + slot.watcher_count]
                watcher.user, watcher.position = users[place], position
                watcher.distance = watched.distances[user.start + position]
            slot.watcher_count += 1
