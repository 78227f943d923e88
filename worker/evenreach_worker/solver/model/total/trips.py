"""The rows of min-sum: each user's nearer sites, and the trips from them."""

import math
from dataclasses import dataclass

import numpy as np

from evenreach.numbers import Floats
from evenreach.resolution import NOISE
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.model.total.blocks import trips_in_blocks
from evenreach_worker.solver.model.total.rows import Lists, Rows

_MOST_LISTED = 20_000_000
_BYTES_PER_ENTRY = 100
_SPARE_REACH = 1.5


@dataclass(frozen=True, eq=False)
class Trips:
    """A cost is a trip less the user's shortest. That keeps what no plan can change, which may be
    a router's huge code, out of the sums. It adds up to `offset`.

    A user is served well enough while Σ q_k × cost is within its `allowance`. The rows are exact
    for a user whose r-th center is within its `horizon`, which is infinite where no longer list
    is to be had. `cramped` says that memory was the reason.
    """

    rows: Rows
    offset: float
    allowances: Floats
    horizons: Floats
    cramped: bool


def list_trips(task: Task, size: int, reach: Floats) -> Trips | None:
    """For plans of `size` centers whose r-th is about `reach` from each user. None at time-out."""
    problem, q = task.problem, np.array(task.problem.q)
    count, allowed = len(problem.users), np.count_nonzero(problem.capacity)
    room = min(_MOST_LISTED, task.resources.memory_mb * 2**20 // _BYTES_PER_ENTRY) // count
    most = min(allowed, max(room, problem.r + 2))
    wanted = min(allowed, 24 + math.ceil(2.5 * (problem.r + 1) * allowed / size))
    usual, cramped = min(wanted, most), wanted > most
    shortest, beyond, horizons = np.zeros((3, count))
    lists: list[tuple[np.ndarray, Floats]] = [(np.zeros(0, np.uint32), np.zeros(0))] * count
    for users, sites, trips in trips_in_blocks(
        problem, np.arange(count), reach * _SPARE_REACH, usual
    ):
        if task.reporter.out_of_time:
            return None
        horizon = np.full(len(users), np.inf)
        if usual < allowed:
            horizon = np.partition(trips, usual - 1, axis=1)[:, usual - 1]
            horizon = np.maximum(horizon, reach[users] * _SPARE_REACH)
        widths = (trips < horizon[:, np.newaxis]).sum(axis=1)
        horizons[users] = np.where((widths > most) | cramped, np.inf, horizon)
        width = min(int(widths.max()), most, len(sites) - 1) + 1
        order = np.argpartition(trips, width - 1, axis=1)[:, :width]
        order = np.take_along_axis(order, np.take_along_axis(trips, order, 1).argsort(axis=1), 1)
        ranked, members = np.take_along_axis(trips, order, 1), sites[order].astype(np.uint32)
        shortest[users] = np.where(np.isfinite(ranked[:, 0]), ranked[:, 0], 0.0)
        beyond[users] = np.where(widths > most, ranked[:, -1], horizon) - shortest[users]
        ranked -= shortest[users, np.newaxis]
        for row, (user, length) in enumerate(zip(users, np.minimum(widths, most), strict=True)):
            lists[user] = members[row, :length], ranked[row, :length]

    listed, costs = zip(*lists, strict=True)
    by_row = Lists.of(np.array(list(map(len, listed))), *map(np.concatenate, (listed, costs)))
    allowances = np.full(count, np.inf)
    if problem.max_disutility is not None:
        allowances = task.cap * task.scale.unit * (1 + NOISE / 8) - q.sum() * shortest
    # No legal plan leaves a user short of centers, so any cost will do that steers the search.
    whole = np.flatnonzero(np.isinf(beyond))
    longest = np.array([costs[user].max(initial=0.0) for user in whole])
    enough = q.sum() * (longest + (np.median(longest[longest > 0]) if longest.any() else 1.0))
    beyond[whole] = 1.5 * enough / q[-1]
    if problem.serves_all:
        allowances[whole] = np.minimum(allowances[whole], enough)
    rows = Rows.of(by_row, len(problem.sites), beyond, problem.weights, q)
    offset = math.fsum(problem.weights * shortest) * math.fsum(q)
    return Trips(rows, offset, allowances, horizons, cramped)
