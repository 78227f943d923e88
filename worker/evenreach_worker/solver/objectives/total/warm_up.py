"""Loads or compiles the hot loops of the totals, which only their first job needs."""

import numpy as np

from evenreach_worker.solver.backends.compiling import OnCompiling, load_or_compile
from evenreach_worker.solver.model.total.limits import SiteLimits
from evenreach_worker.solver.model.total.rows import CostLists, CostRows
from evenreach_worker.solver.provers.total.ascent import Ascent
from evenreach_worker.solver.provers.total.benders import BendersCuts
from evenreach_worker.solver.search.total.walker import Walker


def warm_up_totals(on_compiling: OnCompiling) -> None:
    """One user and one site reach every compiled function."""
    none, one = np.zeros(1, np.int64), np.ones(1, np.int64)
    rows = CostRows.of(CostLists.of(one, none, np.zeros(1)), 1, np.ones(1), np.ones(1), np.ones(1))
    limits, radii = SiteLimits(none, one, none, staying=0, size=1), np.ones((1, 1))
    steps = [
        lambda: BendersCuts(rows, radii, upper=1.0).violated_by(np.zeros(2)),
        lambda: Walker(rows, None, limits, seed=0).sweep(0.0, 1),
        lambda: Ascent(rows, one, upper=1.0).estimate(limits, 1.0, radii),
    ]
    load_or_compile(steps, on_compiling)
