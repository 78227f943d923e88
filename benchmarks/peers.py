"""The tools that a user would otherwise reach for: spopt for r = 1, HiGHS and CP-SAT for r > 1."""

import importlib
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version

import numpy as np

from benchmarks import worst_case_peers
from benchmarks.measure import evaluate
from evenreach.problem import Problem
from evenreach_worker.solver.backends.forked import Forked, Send


@dataclass(frozen=True)
class PeerRun:
    name: str
    objective: float | None
    lower: float | None
    proven: bool
    seconds: float


def solve(problem: Problem, limit: float, threads: int) -> Iterator[PeerRun]:
    """The time covers building the models and solving them, not imports."""
    for package in ("spopt",) if problem.r == 1 else ("highspy", "ortools"):
        # OR-Tools has its own copy of HiGHS, so the two cannot share a process.
        with Forked(partial(_run, package, problem, limit, threads)) as child:
            yield child.connection.recv()


def _run(package: str, problem: Problem, limit: float, threads: int, send: Send) -> None:
    bisect = worst_case_peers.bisect
    name, module, run = {
        "spopt": ("spopt {} PCenter on CBC", "spopt.locate", _spopt),
        "highspy": (
            "HiGHS {} under bisection",
            "highspy",
            partial(bisect, solver=worst_case_peers.highs),
        ),
        "ortools": (
            "CP-SAT {} under bisection",
            "ortools.sat.python.cp_model",
            partial(bisect, solver=worst_case_peers.cp_sat),
        ),
    }[package]
    importlib.import_module(module)
    distances, started = problem.travel(np.arange(len(problem.sites))), time.monotonic()
    opened, lower, proven = run(distances, problem, limit, threads)
    seconds = time.monotonic() - started
    centers = np.flatnonzero(np.array(opened) > 0.5).tolist()
    objective = evaluate(problem, centers) if problem.r <= len(centers) <= problem.p else None
    send(PeerRun(name.format(version(package)), objective, lower, proven, seconds))


def _spopt(distances, problem, limit, _threads):
    import pulp
    from spopt.locate import PCenter

    model = PCenter.from_cost_matrix(distances.T, p_facilities=problem.p)
    model.problem.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=limit))
    proven = model.problem.sol_status == pulp.LpSolutionOptimal
    return [variable.value() or 0 for variable in model.fac_vars], None, proven
