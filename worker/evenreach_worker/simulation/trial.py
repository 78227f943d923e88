"""One plan tried on the calls: what happened to each of those that are measured."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach.problem import Problem
from evenreach.resolution import at_most
from evenreach_worker.simulation.calls import Workload
from evenreach_worker.simulation.dispatch import Answers


@dataclass(frozen=True, eq=False)
class Trial:
    """`centers` has each vehicle's site. `excess_load` is set if the fleet is overloaded.

    `fewest_in_reach` is the number of centers that reach the user whom the fewest reach.
    """

    problem: Problem
    centers: tuple[int, ...]
    workload: Workload
    answers: Answers
    excess_load: float | None
    fewest_in_reach: int

    @property
    def overloaded(self) -> bool:
        return self.excess_load is not None

    @cached_property
    def times(self) -> Floats:
        return self.workload.calls.times[self.workload.measured]

    @cached_property
    def users(self) -> Ints:
        return self.workload.calls.users[self.workload.measured]

    @cached_property
    def responses(self) -> Floats:
        return self.answers.responses[self.workload.measured]

    @cached_property
    def answered(self) -> Flags:
        return np.isfinite(self.responses)

    @cached_property
    def waits(self) -> Floats:
        return self.answers.sent[self.workload.measured] - self.times

    @cached_property
    def in_time(self) -> Flags | None:
        targets = self.problem.targets
        if targets is None:
            return None
        return at_most(self.problem, self.responses, targets[self.users])

    @cached_property
    def end(self) -> float:
        """Generated calls have their period. A replay lasts until its last call is finished."""
        is_replay = self.workload.listed is not None
        return float(self.answers.freed.max()) if is_replay else self.workload.end

    @property
    def memory(self) -> float:
        """How long the fleet takes to forget its state: the relaxation time of an M/M/c queue."""
        jobs = (self.answers.freed - self.answers.sent)[self.workload.measured][self.answered]
        if not jobs.any():
            return 0.0
        vehicles = len(self.centers)
        busy = min(0.999, jobs.sum() / vehicles / (self.end - self.workload.start))
        return float(jobs.mean()) * max(1, 1 / (vehicles * (1 - math.sqrt(busy)) ** 2))

    def busy_times(self, edges: Floats) -> Floats:
        """How long each vehicle, a column each, is busy between one edge and the next."""
        answers, slots = self.answers, len(self.centers) + 1
        vehicles, lengths = answers.vehicles + 1, answers.freed - answers.sent
        so_far = [
            np.bincount(vehicles, np.clip(edge - answers.sent, 0, lengths), slots) for edge in edges
        ]
        return np.diff(so_far, axis=0)[:, 1:].astype(np.float64)
