"""The rows of min-sum: each user's nearer sites, and the trips from them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from evenreach.numbers import Flags, Floats, Ints
from evenreach.resolution import NOISE
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.model.total.blocks import trips_in_blocks
from evenreach_worker.solver.model.total.rows import CostLists, CostRows

_MOST_LISTED = 20_000_000
_BYTES_PER_ENTRY = 100
# A list holds a few times as many sites as lie nearer than the user's next center, on average.
_LEAST_LISTED, _LISTED_PER_NEEDED, _SPARE_REACH = 24, 2.5, 1.5


@dataclass(frozen=True, eq=False)
class TripCosts:
    """A cost is a trip less the user's shortest. That keeps what no plan can change, which may be
    a router's huge code, out of the sums. It adds up to `offset`.

    A user is served well enough while Σ q_k × cost is within its `allowance`. The rows are exact
    for a user whose r-th center is within its `horizon`, which is infinite where no longer list
    is to be had. `cramped` says that memory has left the lists far too short.
    """

    rows: CostRows
    offset: float
    allowances: Floats
    horizons: Floats
    cramped: bool

    def among(self, sites: Flags) -> "TripCosts":
        return replace(self, rows=self.rows.among(sites))

    def unweighted(self) -> "TripCosts":
        """Only the allowances count."""
        return replace(self, rows=self.rows._replace(weights=np.zeros_like(self.rows.weights)))


def list_trips(task: Task, size: int, reach: Floats, *, sampled: bool = False) -> TripCosts | None:
    """For plans of `size` centers whose r-th is about `reach` from each user. None at time-out.

    If `sampled`, only so many users are listed that no list is cramped. Their weights make up for
    the others, so the rows can guide a search but prove nothing.
    """
    problem, q = task.problem, np.array(task.problem.q, dtype=np.float64)
    count, allowed = len(problem.users), int(np.count_nonzero(problem.capacity))
    room = min(_MOST_LISTED, task.resources.memory_mb * 2**20 // _BYTES_PER_ENTRY)
    wanted = min(
        allowed, _LEAST_LISTED + math.ceil(_LISTED_PER_NEEDED * (problem.r + 1) * allowed / size)
    )
    listed, weights = np.arange(count), problem.weights
    if sampled:
        draws = 1 + room // (4 * wanted)
        drawn = np.random.default_rng(0).multinomial(draws, weights / weights.sum())
        listed, weights = np.flatnonzero(drawn), drawn * weights.sum() / draws
    most = min(allowed, max(room // len(listed), problem.r + 2))
    usual, radii = min(wanted, most), reach * _SPARE_REACH
    shortest, beyond, horizons = np.zeros(count), np.zeros(count), np.full(count, np.inf)
    members, costs = [np.zeros(0, np.uint32)] * count, [np.zeros(0)] * count
    for users, sites, trips in trips_in_blocks(problem, listed, radii, usual):
        if task.reporter.out_of_time:
            return None
        horizon = np.full(len(users), np.inf)
        if usual < allowed:
            horizon = np.maximum(np.partition(trips, usual - 1)[:, usual - 1], radii[users])
        widths = (trips < horizon[:, np.newaxis]).sum(axis=1)
        order, ranked = _least(trips, min(int(widths.max()), most) + 1)
        shortest[users] = np.where(np.isfinite(ranked[:, 0]), ranked[:, 0], 0.0)
        beyond[users] = np.where(widths > most, ranked[:, -1], horizon) - shortest[users]
        horizons[users] = np.where((widths > most) | (wanted > most), np.inf, horizon)
        nearest, ranked = sites[order].astype(np.uint32), ranked - shortest[users, np.newaxis]
        for row, (user, width) in enumerate(zip(users, np.minimum(widths, most), strict=True)):
            members[user], costs[user] = nearest[row, :width], ranked[row, :width]

    allowances = task.cap * task.scale.unit * (1 + NOISE / 8) - q.sum() * shortest
    # No legal plan leaves a user short of centers, so any cost will do that steers the search.
    whole = np.flatnonzero(np.isinf(beyond))
    longest = np.array([costs[user].max(initial=0.0) for user in whole])
    enough = q.sum() * (longest + (np.median(longest[longest > 0]) if longest.any() else 1.0))
    beyond[whole] = 1.5 * enough / q[-1]
    if problem.serves_all:
        allowances[whole] = np.minimum(allowances[whole], enough)
    lengths = np.array(list(map(len, members)))
    by_row = CostLists.of(lengths, np.concatenate(members), np.concatenate(costs))
    rows = CostRows.of(by_row, len(problem.sites), beyond, weights, q)
    offset = math.fsum(weights * shortest) * math.fsum(q)
    return TripCosts(rows, offset, allowances, horizons, cramped=wanted > 2 * most)


def _least(trips: Floats, count: int) -> tuple[Ints, Floats]:
    """The columns and values of each row's `count` smallest, in order."""
    columns = np.argpartition(trips, min(count, trips.shape[1]) - 1)[:, :count]
    values = np.take_along_axis(trips, columns, axis=1)
    order = values.argsort()
    return np.take_along_axis(columns, order, axis=1), np.take_along_axis(values, order, axis=1)
