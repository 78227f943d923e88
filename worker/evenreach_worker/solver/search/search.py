"""Looks for a plan that keeps every user within a limit.

Only users who have failed an earlier plan are watched, which is a small share of a large problem.
A plan that suits them is checked against everyone, and those it fails are watched from then on.
"""

import numpy as np

from evenreach.numbers import Ints
from evenreach_worker.solver.model.audit import Audit
from evenreach_worker.solver.model.instance import Instance
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.model.scaling import UNREACHABLE
from evenreach_worker.solver.search import swaps

_SECONDS_PER_WORK = 8e-9
_ROUND_WORK = 20_000


class Search:
    def __init__(self, instance: Instance, neighbours: Neighbours, plan: Ints, seed: int) -> None:
        self._instance, self._neighbours = instance, neighbours
        self._audit = Audit(instance)
        self._state = _empty_state(instance)
        self.reseed(seed)
        self._room = np.zeros(instance.slot_count, np.int64)
        self._threshold = self._listed_for = 0
        self.watched = np.zeros(0, np.int64)
        self.start_from(plan)

    @property
    def seconds(self) -> float:
        """An estimate from the work done, and so the same on every run."""
        return int(self._state.counters[swaps.WORK]) * _SECONDS_PER_WORK + self._audit.seconds

    @property
    def swaps_made(self) -> int:
        return int(self._state.counters[swaps.ITERATION])

    @property
    def plan(self) -> Ints:
        return np.sort(self._state.plan)

    @property
    def penalties(self) -> Ints:
        return self._state.penalty

    @property
    def losses(self) -> Ints:
        return self._state.loss

    def reseed(self, seed: int) -> None:
        self._state.counters[swaps.RANDOM] = np.random.default_rng(seed).integers(2**62)

    def start_from(self, plan: Ints) -> None:
        """Go on from this legal plan, and keep its size."""
        instance, state = self._instance, self._state._replace(plan=plan.copy())
        state.is_open[:] = False
        state.is_open[plan] = True
        allowed = len(plan) - instance.staying - instance.new[plan].sum()
        state.counters[swaps.NEW_ALLOWED] = allowed if instance.staying else 2**40
        self._state = state
        swaps.reassess(state, self.watched)

    def aim(self, threshold: int, limits: Ints | None = None) -> None:
        """Aim at the threshold for all users, or at their own `limits`, which are no lower."""
        self._state.limit[:] = threshold if limits is None else limits
        self._threshold = threshold
        if not 0.85 * self._listed_for <= threshold <= 1.2 * self._listed_for:
            self._forget_users()
        swaps.reassess(self._state, self.watched)

    def run(self, seconds: float) -> Ints | None:
        """A plan within the limits, or None after about so many seconds of work."""
        until = self.seconds + seconds
        while self.seconds < until:
            swaps.swap_until(self._state, int((until - self._audit.seconds) / _SECONDS_PER_WORK))
            if self._state.counters[swaps.FAILING]:
                break
            self._state.counters[swaps.WORK] += _ROUND_WORK
            failing = self._audit.failing(self._state.plan, self._state.limit)
            if not len(failing):
                return self.plan
            self._watch(self._worst_of_each_area(failing))
        return None

    def _worst_of_each_area(self, failing: Ints) -> Ints:
        """Users with the same nearest centers fail alike, and mending the worst mends most."""
        slack = self._state.limit[failing] - self._audit.values[failing]
        failing = failing[np.argsort(slack, kind="stable")]
        servers = np.sort(self._audit.servers[failing], axis=1)
        areas = servers @ 1_000_003 ** np.arange(servers.shape[1])
        worst = np.sort(np.unique(areas, return_index=True)[1])
        return failing[worst[: 8 + len(self.watched) // 10]]

    def _forget_users(self) -> None:
        """Users and list lengths that were chosen for a distant threshold only cost time."""
        state = self._state
        self._listed_for = self._threshold
        self.watched = self.watched[:0]
        state.counters[swaps.FAILING] = 0
        state.loss[:] = state.watcher_count[:] = state.length[:] = state.beyond[:] = 0
        state.failing_at[:], state.stand_in[:], state.penalty[:] = -1, UNREACHABLE, 1

    def _watch(self, users: Ints) -> None:
        """Watch these users. For one watched already, the list was too short."""
        state, neighbours = self._state, self._neighbours
        already = state.length[users]
        self.watched = np.concatenate([self.watched, users[state.beyond[users] == 0]])
        usual = neighbours.usual_radius(self._threshold)
        neighbours.extend(users, usual)
        for user in users.tolist():
            radius = usual
            if state.beyond[user]:
                full = neighbours.full_radius(int(state.limit[user]))
                radius = max(min(int(state.beyond[user]) * 3 // 2, full), int(state.beyond[user]))
                neighbours.extend(np.array([user]), radius)
            _, distances, beyond = neighbours.of(user)
            length = distances.searchsorted(radius, side="right")
            state.length[user] = length
            state.beyond[user] = distances[length] if length < len(distances) else beyond
        lists = neighbours.lists
        # Another part may move a list to extend it; the old entries stay where they are.
        state.start[users] = lists.start[users]
        self._state = state._replace(slots=lists.slots, distances=lists.distances)
        if not swaps.list_watchers(self._state, users, already, self._room):
            self._make_room()
        swaps.reassess(self._state, users)

    def _make_room(self) -> None:
        counts = self._state.watcher_count
        self._room = counts * 3 // 2 + 24
        self._state = self._state._replace(
            first_watcher=np.cumsum(self._room) - self._room,
            watchers=np.empty((self._room.sum(), 3), np.int64),
        )
        counts[:] = 0
        swaps.list_watchers(self._state, self.watched, np.zeros_like(self.watched), self._room)


def _empty_state(instance: Instance) -> swaps.State:
    users, slots, r = instance.user_count, instance.slot_count, len(instance.q)

    def filled(shape: int | tuple[int, int], value: int = 0) -> Ints:
        return np.full(shape, value, np.int64)

    return swaps.State(
        q=instance.q,
        counters=filled(5),
        # One more entry stands for "no slot", both before the first and after the last.
        site_of=np.append(instance.space.site_of, -1),
        required=instance.required,
        new=instance.new,
        is_open=np.zeros(slots + 1, np.bool_),
        moved_at=filled(slots + 1),
        free_at=filled(slots),
        loss=filled(slots + 1),
        correction=filled(slots),
        seen_by=filled(slots),
        first_watcher=filled(slots),
        watcher_count=filled(slots),
        watchers=filled((0, 3)),
        start=filled(users),
        length=filled(users),
        beyond=filled(users),
        slots=filled(0),
        distances=filled(0),
        limit=filled(users),
        penalty=filled(users, 1),
        positions=filled((users, r + 1)),
        centers=filled((users, r)),
        stand_in=filled((users, r), UNREACHABLE),
        reach=filled(users),
        failing_at=filled(users, -1),
        failing=filled(users),
        plan=filled(0),
        touched=filled(slots),
        shortlist=filled((2, swaps.SHORTLIST)),
        nearest=filled(r + 1),
    )
