"""The covering clauses that an accelerated step starts from."""

import time

import numpy as np

from evenreach_worker.solver.backends.builder import Builder, stack_cuts
from evenreach_worker.solver.backends.cbc import LinearProgram
from evenreach_worker.solver.model.covering.by_site import SiteClauses
from evenreach_worker.solver.model.task import Task

_ROUNDS = 40
_USERS_AT_ONCE = 400
_SLACK = 0.5


def add_opening_clauses(task: Task, clauses: SiteClauses, deadline: float) -> bool:
    """Those that shape the least number of centers when centers may be fractional.

    True if that number is already proven to be above p.
    """
    problem = task.problem
    assert problem.p is not None
    builder = Builder()
    sites = builder.add_columns(len(problem.sites), problem.minimum, problem.capacity)
    builder.add_cost(sites)
    builder.add_rows(1, (0, sites, 1), lower=problem.r)
    relaxation = LinearProgram(builder.build())
    solution = problem.minimum.astype(np.float64)
    users = np.random.default_rng(task.options.seed).permutation(len(problem.users))
    batches = np.array_split(users, -(-len(users) // _USERS_AT_ONCE))
    # Half of the time is left for CBC.
    deadline = (time.monotonic() + deadline) / 2
    found, idle = [], 0
    for turn in range(_ROUNDS * len(batches)):
        if idle == len(batches) or solution.sum() > problem.p + 0.01 or time.monotonic() > deadline:
            break
        cuts = clauses.violated_by(solution, batches[turn % len(batches)])
        idle = 0 if cuts else idle + 1
        if cuts:
            found += cuts
            relaxation.add_rows(*stack_cuts(cuts, len(sites)))
            if not relaxation.solve_until(deadline):
                break
            solution = relaxation.solution
    clauses.linear += [cut for cut in found if solution[cut[0]] @ cut[1] <= 1 + _SLACK]
    return bool(found) and relaxation.proven_bound()[0] > problem.p
