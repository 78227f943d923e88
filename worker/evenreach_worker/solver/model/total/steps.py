"""The rows of coverage: a center costs 0 within the user's target, and 1 beyond it."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from evenreach.numbers import Ints
from evenreach.resolution import at_most
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.model.total.blocks import trips_in_blocks
from evenreach_worker.solver.model.total.rows import CostLists, CostRows

_BYTES_PER_ENTRY = 60


@dataclass(frozen=True, eq=False)
class StepCosts:
    """The share that a plan misses is `offset` plus the cost of the rows.

    Users whom the same sites cover share a row. `unreached` are those whom no site covers. If
    memory is short, some users have no row and count as covered, so bounds stay true.
    """

    rows: CostRows
    offset: float
    unreached: Ints


def list_steps(task: Task) -> StepCosts | None:
    """None if time runs out."""
    problem, targets = task.problem, task.problem.targets
    assert targets is not None
    room = task.resources.memory_mb * 2**20 // _BYTES_PER_ENTRY
    groups: dict[bytes, list[int]] = defaultdict(list)
    for users, sites, trips in trips_in_blocks(problem, np.arange(len(targets)), targets):
        if task.reporter.out_of_time:
            return None
        in_time = at_most(problem, trips, targets[users, np.newaxis])
        members = sites.astype(np.uint32)
        for user, covering in zip(users.tolist(), in_time, strict=True):
            key = members[covering].tobytes()
            if key and key not in groups:
                if room <= 0 or not problem.weights[user]:
                    continue
                room -= len(key) // members.itemsize
            groups[key].append(user)

    unreached = np.sort(np.array(groups.pop(b"", []), dtype=np.int64))
    shares, q = problem.weights / math.fsum(problem.weights), problem.coverage_q
    # Rows in the order of their sites keep neighbours close in memory.
    keys = sorted(groups, key=lambda key: int.from_bytes(key[:4], "little"))
    weights = np.array([math.fsum(shares[groups[key]]) for key in keys])
    members = np.frombuffer(b"".join(keys), np.uint32).copy()
    lengths = np.array([len(key) // members.itemsize for key in keys], dtype=np.int64)
    by_row = CostLists.of(lengths, members, np.zeros(len(members)))
    rows = CostRows.of(by_row, len(problem.sites), np.ones(len(keys)), weights, q)
    return StepCosts(rows, 1 - math.fsum(q) * (1 - math.fsum(shares[unreached])), unreached)
