"""Finds the covering clauses that a plan breaks."""

from dataclasses import dataclass

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach_worker.solver.model.covering import separation
from evenreach_worker.solver.model.covering.rings import empty_menu
from evenreach_worker.solver.model.neighbours import Neighbours
from evenreach_worker.solver.model.scale import UNREACHABLE

_MOST_EXAMINED = 500


@dataclass(frozen=True, eq=False)
class Clauses:
    """A row of `rings` for each of `users`. The sizes count along the user's neighbour list."""

    users: Ints
    rings: Ints

    def __len__(self) -> int:
        return len(self.users)

    def __getitem__(self, chosen: Ints | Flags) -> "Clauses":
        return Clauses(self.users[chosen], self.rings[chosen])

    @property
    def sizes(self) -> Floats:
        """The sum of each clause's linear weights."""
        ranks = np.arange(1, self.rings.shape[1] + 1)
        return np.asarray(self.rings @ (1 / ranks - (ranks < ranks[-1]) / (ranks + 1)))

    @property
    def weights(self) -> Floats:
        """The linear forms, one after another, each in the order of its user's list."""
        shares = np.tile(1 / np.arange(1, self.rings.shape[1] + 1), len(self))
        return np.repeat(shares, np.diff(self.rings, prepend=0).ravel())


class ClauseFinder:
    """Small rings make strong clauses, and users whom the search has penalised make needed ones."""

    def __init__(
        self, neighbours: Neighbours, seed: int = 0, penalties: Ints | None = None
    ) -> None:
        self.neighbours, instance = neighbours, neighbours.instance
        self._instance = instance
        self._penalties = np.ones(instance.user_count) if penalties is None else penalties
        self.menu = empty_menu(instance.slot_count, len(instance.q))
        self.rng = np.random.default_rng(seed)

    def against(self, plan: Ints, failing: Ints, threshold: float, most: int) -> Clauses:
        """The best clauses that rule out the plan, from users whom it fails."""
        if len(failing) > _MOST_EXAMINED + most:
            failing = self.rng.choice(failing, _MOST_EXAMINED + most, replace=False)
        clauses = self.against_each(plan, failing, threshold)
        badness = clauses.sizes / (self._penalties[failing] + 10) ** 0.75
        return clauses[self.spread_out(failing, clauses.rings[:, -1], badness, most)]

    def against_each(self, plan: Ints, failing: Ints, threshold: float) -> Clauses:
        neighbours, q = self.neighbours, self._instance.q
        is_open = np.zeros(self._instance.slot_count, np.bool_)
        is_open[plan] = True
        rings = np.zeros((len(failing), len(q)), np.int64)
        radius, waiting = neighbours.usual_radius(threshold), np.arange(len(failing))
        while len(waiting):
            users, found = failing[waiting], rings[waiting]
            neighbours.extend(users, radius)
            separation.against(neighbours.lists, q, threshold, is_open, users, self.menu, found)
            rings[waiting] = found
            if len(waiting := waiting[found[:, 0] < 0]):
                nearest = neighbours.beyond[failing[waiting]].min()
                assert nearest < UNREACHABLE, "These users do not fail."
                radius = max(min(2 * radius, neighbours.full_radius(threshold)), nearest)
        return Clauses(failing, rings)

    def spread_out(self, users: Ints, lengths: Ints, badness: Floats, most: int) -> Ints:
        """The best rows, passing over any that shares most slots with those chosen."""
        order, chosen = np.argsort(badness, kind="stable"), np.empty(most, np.int64)
        lists, taken = self.neighbours.lists, np.zeros(self._instance.slot_count, np.bool_)
        count = separation.spread_out(lists, users[order], lengths[order], taken, chosen)
        return order[chosen[:count]]
