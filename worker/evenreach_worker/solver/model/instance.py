"""The problem as the engine sees it: slots that are open or closed, and whole numbers.

A site that can hold several centers is several slots, used in order. A forbidden site has none.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from evenreach.numbers import Flags, Floats, Ints
from evenreach.problem import Problem
from evenreach_worker.solver.model.scaling import Scale
from evenreach_worker.solver.model.space import Space, build_space

_PLACE_USERS = 1000


@dataclass(frozen=True, eq=False)
class Instance:
    """A plan is an array of slots.

    `new` marks the slots that hold no center today. Since one more center never hurts, "at least
    `staying` of today's centers stay" is the same as a limit on the new slots.
    """

    space: Space
    required: Flags
    new: Flags
    staying: int

    @property
    def q(self) -> Ints:
        return self.space.q

    @property
    def slot_count(self) -> int:
        return len(self.required)

    @property
    def user_count(self) -> int:
        return int(self.space.user_points.shape[1])

    @property
    def fewest(self) -> int:
        """No legal plan is smaller."""
        required_new = int((self.required & self.new).sum())
        return max(len(self.q), int(self.required.sum()), self.staying + required_new)

    @cached_property
    def limited(self) -> Flags:
        """The slots that count towards the limit on new ones: none, if there is no such limit."""
        return self.new & (self.staying > 0)

    def place_of(self, slot: int, threshold: int) -> Floats:
        """A point for the slot, near those of slots that serve the same users."""
        space = self.space
        if not space.table.size:
            return space.site_points[:, slot]
        distances = space.table[:: 1 + self.user_count // _PLACE_USERS, space.site_of[slot]]
        scaled = np.minimum(distances, 2 * space.longest) * space.factor
        # Only users within about the usual radius say much about where a slot is.
        nearness = np.exp((scaled.min() - scaled) * 2 * self.q.sum() / max(threshold, 1))
        return np.asarray(nearness / np.linalg.norm(nearness))

    @cached_property
    def users_by_area(self) -> Ints:
        """All users, in an order that keeps neighbours together where that can be known."""
        if self.space.table.size:
            return np.arange(self.user_count)
        return np.asarray(KDTree(self.space.user_points.T).indices, dtype=np.int64)

    def sites_of(self, plan: Ints) -> Ints:
        return self.space.site_of[plan]

    def slots_of(self, sites: Ints) -> Ints:
        """The slots of a plan given by sites, without centers that could serve nobody."""
        site_of = self.space.site_of
        counts = np.bincount(sites, minlength=site_of[-1] + 1)
        return np.flatnonzero(_copy_numbers(site_of) < counts[site_of])

    def filled(self, plan: Ints, size: int) -> Ints:
        """The plan with slots added up to `size`: the required, then today's, then any."""
        urgency = np.where(self.required, 0, 1 + self.new)
        urgency[self.slots_of(self.sites_of(plan))] = 0
        return np.sort(np.argsort(urgency, kind="stable")[:size])


def build_instance(problem: Problem, scale: Scale) -> Instance:
    staying, today = 0, problem.current
    if problem.max_relocations is not None:
        staying = max(0, int(today.sum()) - problem.max_relocations)
    # A site's centers after the r-th serve nobody, and are worth keeping only if they are there.
    copies = np.minimum(problem.capacity, np.maximum(problem.r, today))
    site_of = np.repeat(np.arange(len(copies)), copies)
    copy = _copy_numbers(site_of)
    return Instance(
        space=build_space(problem, scale, site_of),
        required=copy < problem.minimum[site_of],
        new=copy >= today[site_of],
        staying=staying,
    )


def _copy_numbers(site_of: Ints) -> Ints:
    """Each slot's place among those of its site, from 0."""
    return np.arange(len(site_of)) - np.searchsorted(site_of, site_of)
