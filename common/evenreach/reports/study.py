"""What a report is made from."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evenreach.numbers import Flags, Floats, tidy
from evenreach.options import Request
from evenreach.problem import Problem
from evenreach.resolution import at_most
from evenreach.results.document import Result, Summary
from evenreach.roads import RoadMap


@dataclass(frozen=True, eq=False)
class Service:
    """How one plan serves each user. Infinity stands for out of reach.

    `in_time` says whether the nearest center is within the user's target, if there are targets.
    """

    centers: list[str]
    summary: Summary
    disutilities: Floats
    nearest: Floats
    in_time: Flags | None


@dataclass(frozen=True)
class Study:
    """A question and its answer. `reading` says what was read, if there were files."""

    request: Request
    result: Result
    reading: str | None = None

    @property
    def problem(self) -> Problem:
        return self.request.problem

    @cached_property
    def plan(self) -> Service | None:
        if (summary := self.result.summary) is None:
            return None
        users = self.result.users
        nearest = (user.distances[0] if user.distances else None for user in users)
        disutilities = (user.disutility for user in users)
        return self._service(self.result.centers, summary, disutilities, nearest)

    @cached_property
    def today(self) -> Service | None:
        """Today's plan, if there is one and the result's differs from it."""
        if (comparison := self.result.comparison) is None or not comparison.moves:
            return None
        before = comparison.before
        return self._service(before.centers, before.summary, before.disutilities, before.nearest)

    @property
    def compares_trips(self) -> bool:
        """With fewer than r centers, a plan has no disutilities to set beside the other's."""
        if self.plan is None or self.today is None or not len(self.today.nearest):
            return False
        return min(len(self.plan.centers), len(self.today.centers)) < self.problem.r

    def compared(self, service: Service) -> Floats:
        """The figures by which users gain or lose."""
        return service.nearest if self.compares_trips else service.disutilities

    def _service(
        self,
        centers: list[str],
        summary: Summary,
        disutilities: Iterable[float | None],
        nearest: Iterable[float | None],
    ) -> Service:
        trips, in_time = _floats(nearest), None
        if (targets := self.problem.targets) is not None:
            # A result's distances have been tidied, and one may be exactly at its target.
            limits = np.maximum(targets, [tidy(target) for target in targets.tolist()])
            in_time = at_most(self.problem, trips, limits)
        return Service(centers, summary, _floats(disutilities), trips, in_time)


def credit(problem: Problem) -> str | None:
    """Whom the roads are from, to be shown wherever they or their times are."""
    return problem.roads.credit if isinstance(problem.roads, RoadMap) else None


def _floats(values: Iterable[float | None]) -> Floats:
    return np.array([np.inf if value is None else value for value in values], dtype=np.float64)
