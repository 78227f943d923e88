"""The problem as the solver's parts see it: slots, and their scaled distances to the users."""

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from evenreach.numbers import Floats, Ints
from evenreach.problem import Problem
from evenreach_worker.solver.model import space
from evenreach_worker.solver.model.scale import Scale
from evenreach_worker.solver.model.slots import Slots

_PLACE_USERS = 1000


class Instance(Slots):
    def __init__(self, problem: Problem, scale: Scale) -> None:
        super().__init__(problem)
        self.scale, self.q, self.user_count = scale, scale.q, len(problem.users)
        self.space = space.build_space(problem, scale, self.site_of)

    def table(self, slots: Ints, users: Ints | None = None) -> Floats:
        """The distances of these slots, in a row for each of these users or of all."""
        users = np.arange(self.user_count) if users is None else users
        keys = space.key_table(self.space, users, slots)
        return space.to_distances(self.space, keys.ravel()).reshape(keys.shape)

    def places(self, slots: Ints, threshold: float) -> Floats:
        """A point for each slot, near those of slots that serve the same users."""
        if self.space.kind != space.TABLE:
            return self.space.slots[:, slots].T
        sample = self.space.users[:: 1 + self.user_count // _PLACE_USERS]
        # Only users within about the usual radius say much about where a slot is.
        radius = threshold / (2 * self.q.sum()) or 1.0
        radii = np.minimum(sample.T[self.site_of[slots]] / radius, 1000).astype(np.float32)
        nearness = np.exp(np.maximum(radii.min(axis=1, keepdims=True) - radii, -20))
        lengths = np.sqrt(np.einsum("ij,ij->i", nearness, nearness))
        return np.asarray(nearness / lengths[:, np.newaxis])

    @cached_property
    def users_by_area(self) -> Ints:
        """All users, in an order that keeps neighbours together where that can be known."""
        if self.space.kind == space.TABLE:
            return np.arange(self.user_count)
        return np.asarray(KDTree(self.space.users.T).indices, dtype=np.int64)
