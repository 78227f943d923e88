"""What a user would otherwise reach for to maximise coverage: spopt's MCLP, or HiGHS."""

import contextlib
import os
import signal
import time
from functools import partial

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array, kron

from evenreach.problem import Problem
from evenreach_worker.solver.backends.forked import Forked, Send

# Neither stops building its model, or its first relaxation, at the limit.
_GRACE_SECONDS = 5


def solve(peer: str, problem: Problem, limit: float, threads: int) -> tuple[list, bool, float]:
    """The centers, whether they are proven, and the seconds, building the model included."""
    with Forked(partial(_run, peer, problem, limit, threads)) as child:
        group = child.connection.recv()
        started = time.monotonic()
        answer = [], False
        with contextlib.suppress(EOFError):
            if child.connection.poll(limit + _GRACE_SECONDS):
                answer = child.connection.recv()
        # spopt runs CBC in a process of its own.
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(group, signal.SIGKILL)
        return *answer, time.monotonic() - started


def _run(peer: str, problem: Problem, limit: float, threads: int, send: Send) -> None:
    os.setpgid(0, 0)
    method = {"spopt": _spopt, "highs": _highs}[peer]()
    send(os.getpid())
    deadline = time.monotonic() + limit
    counts, proven = method(problem, deadline, threads)
    send((np.repeat(np.arange(len(counts)), np.rint(counts).astype(int)).tolist(), proven))


def _spopt():
    import pulp
    from spopt.locate import MCLP

    def run(problem, deadline, threads):
        trips = problem.travel(np.arange(len(problem.sites))).T
        model = MCLP.from_cost_matrix(trips, problem.weights, problem.target, problem.p)
        left = max(1, deadline - time.monotonic())
        model.problem.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=left, threads=threads))
        if model.problem.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
            return [], False
        proven = model.problem.sol_status == pulp.LpSolutionOptimal
        return [variable.value() or 0 for variable in model.fac_vars], proven

    return run


def _highs():
    import highspy

    def run(problem, deadline, threads):
        """Daskin's sparse model: a column for each site, then for each user and k."""
        sites, users = len(problem.sites), len(problem.users)
        covers = csr_array(problem.target >= problem.travel(np.arange(sites)).T, dtype=float)
        levels = kron(eye_array(users), np.ones((1, problem.r)))
        matrix = block_array([[-covers, levels], [np.ones((1, sites)), None]], format="csr")
        gains = np.append(np.zeros(sites), np.outer(problem.weights, problem.coverage_q))
        upper = np.append(problem.capacity, np.ones(users * problem.r))
        highs = highspy.Highs()
        options = {"output_flag": False, "threads": threads, "mip_rel_gap": 0.0}
        for name, value in (
            options | {"time_limit": max(1.0, deadline - time.monotonic())}
        ).items():
            highs.setOptionValue(name, value)
        highs.addVars(len(gains), np.zeros(len(gains)), upper)
        highs.changeColsCost(len(gains), np.arange(len(gains)), -gains)
        highs.changeColsIntegrality(sites, np.arange(sites), np.ones(sites, np.uint8))
        sides = (np.full(users + 1, -np.inf), np.append(np.zeros(users), problem.p))
        highs.addRows(users + 1, *sides, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        highs.run()
        solution = highs.getSolution()
        proven = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return solution.col_value[:sites] if solution.value_valid else [], proven

    return run
