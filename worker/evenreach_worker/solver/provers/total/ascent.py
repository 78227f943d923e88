"""Quick bounds at any size: one radius for each row and k, improved by the volume algorithm.

With the radii fixed, the cuts add up to a linear function of the sites, whose best plan is found
by sorting. That is the Lagrangian relaxation of the p-median problem. See Barahona and Anbil, "The
volume algorithm", Mathematical Programming 87 (2000).
"""

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach_worker.solver.model.total import schedule
from evenreach_worker.solver.model.total.limits import SiteLimits
from evenreach_worker.solver.model.total.rows import CostLists, CostRows
from evenreach_worker.solver.provers.total import climb
from evenreach_worker.solver.provers.total.tree import Estimate

_SECONDS_AT_ONCE = 0.03
_FIRST_PACE, _LEAST_PACE, _PATIENCE, _MOST_STEPS = 0.2, 2e-4, 12, 4000
# A node starts from its parent's radii, so a short and impatient climb will do.
_NODE_PACE, _NODE_LEAST_PACE, _NODE_PATIENCE, _NODE_STEPS = 0.1, 5e-3, 4, 80
# Steps aim this far above the cutoff, so that they do not shrink to nothing just below it.
_OVERSHOOT = 1.002


class Ascent:
    """Ignores the cap. `radii` are the best that it has found for the whole problem."""

    def __init__(self, rows: CostRows, counts: Ints, upper: float) -> None:
        """Starts from a good plan, which costs at most `upper`."""
        self._rows, self._upper = rows, upper
        ranks, weights = rows.terms()
        nearest = rows.nearest(counts)[:, ranks - 1]
        widest = widest_radii(rows, upper)
        self.radii: Floats = np.minimum(nearest, widest)
        strides = np.ones(len(widest)) if rows.steps else _strides(rows, self.radii)
        self._terms = climb.Terms(ranks, weights, widest, strides)
        self._kept = CostLists._make(map(np.empty_like, rows.by_row))
        self._root: climb.Climb | None = None
        self._steps, self._batch, self.seconds = 0, 1, 0.0

    def keep_to(self, rows: CostRows) -> None:
        """The same rows with fewer sites are faster."""
        self._rows = rows

    def estimate(self, limits: SiteLimits, cutoff: float, radii: Floats | None) -> Estimate:
        if radii is not None:
            state = climb.begin(radii, len(limits.upper), _NODE_PACE)
            self._climb(state, limits, cutoff, (_NODE_STEPS, _NODE_PATIENCE, _NODE_LEAST_PACE))
            return self._estimate(state, limits, final=True)
        if self._root is None:
            self._root = climb.begin(self.radii, len(limits.upper), _FIRST_PACE)
        seconds = self._climb(self._root, limits, cutoff, (self._batch, _PATIENCE, _LEAST_PACE))
        self._steps, self.radii = self._steps + self._batch, self._root.radii
        self._batch = int(np.clip(self._batch * _SECONDS_AT_ONCE / seconds, 10, 100))
        final = self._root.figures[climb.PACE] < _LEAST_PACE or self._steps >= _MOST_STEPS
        return self._estimate(self._root, limits, final=bool(final))

    def _climb(
        self, state: climb.Climb, limits: SiteLimits, cutoff: float, effort: tuple[int, int, float]
    ) -> float:
        rows = self._rows
        climb.copy_open_sites(rows.by_row, limits.upper, self._kept)
        rules = (limits.lower, limits.upper, limits.today, limits.size, limits.most_new)
        aim = (cutoff, max(cutoff * _OVERSHOOT, self._upper / 100))
        lists = (self._kept, rows.by_site, rows.steps)
        work = climb.take_steps(state, self._terms, lists, rules, aim, effort)
        seconds = schedule.CLIMB_ENTRY * (work + len(rows.by_row.members))
        self.seconds += seconds
        return seconds

    def _estimate(self, state: climb.Climb, limits: SiteLimits, *, final: bool) -> Estimate:
        # One more center pushes out the poorest of the relaxed plan; one less lets in the richest.
        gains, counts = state.gains, state.counts
        rising, falling = counts < limits.upper, counts > limits.lower
        poorest = gains.min(where=falling, initial=2 * self._upper + gains.max())
        richest = gains.max(where=rising, initial=0.0)
        reduced = np.maximum(poorest - gains, 0.0) * ~falling
        reduced -= np.maximum(gains - richest, 0.0) * ~rising
        bound = float(state.figures[climb.BOUND])
        return Estimate(bound, reduced, state.shares.copy(), final, state.radii)


def widest_radii(rows: CostRows, upper: float) -> Floats:
    """By row and term. A k-th center that costs twice the best plan by itself is as bad as any,
    and stopping there keeps a router's huge code out of the sums."""
    tails = rows.terms()[1][:, ::-1].cumsum(axis=1)[:, ::-1]
    useless = np.divide(2 * upper, tails, out=np.zeros_like(tails), where=tails > 0)
    return np.asarray(np.minimum(useless, rows.beyond[:, np.newaxis]))


def _strides(rows: CostRows, radii: Floats) -> Floats:
    """Users in sparse country need longer strides than those in town."""
    starts, _, costs = rows.by_row
    spacing = costs[np.minimum(starts[:-1] + np.diff(starts) // 4, len(costs) - 1)]
    typical = float(np.median(radii[radii > 0])) if radii.any() else 1.0
    return np.asarray(np.minimum(spacing, 20 * typical) + typical / 10)
