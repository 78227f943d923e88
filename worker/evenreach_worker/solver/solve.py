"""The solver's entry point."""

import time
from dataclasses import replace

import numpy as np

from evenreach.distances import Matrix
from evenreach.events import Emit, Rounded, Start, Stopped, StopReason
from evenreach.options import Options, Resources
from evenreach.places import Site, User
from evenreach.problem import Problem
from evenreach.results.inspection import inspect
from evenreach_worker.solver.backends.compiled import one_compiler_at_a_time
from evenreach_worker.solver.model.instance import build_instance
from evenreach_worker.solver.model.reporter import Reporter
from evenreach_worker.solver.model.scaling import Scale, choose_scale
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.objectives.total.solve import solve_minsum
from evenreach_worker.solver.objectives.worst_case.solve import solve_by_engine
from evenreach_worker.solver.paper.methods import solve_by_paper
from evenreach_worker.solver.warm_up import warm_up_engine

_NO_START = Start()
_ONE_THREAD = Resources()


def solve(
    problem: Problem,
    options: Options,
    deadline: float,
    emit: Emit,
    *,
    start: Start = _NO_START,
    resources: Resources = _ONE_THREAD,
) -> None:
    """Solve until `deadline`, a `time.monotonic()` value. The last event is `Stopped`."""
    problem = problem.with_shortest_paths()
    emit(inspect(problem))
    problem = problem.with_plain_distances()
    scale = choose_scale(problem)
    while True:
        reporter = Reporter(problem, options, deadline, emit, scale.resolution)
        emit(Rounded(float(f"{scale.resolution * 1.05:.2g}")))
        if start.centers is not None:
            reporter.offer(start.centers)
        reporter.raise_lower(start.lower)
        task = Task(problem, options, resources, scale, reporter)
        reason = _run_method(task)
        if reason != "finished" or (finer := _finer_scale(task)) is None:
            break
        assert reporter.plan is not None
        scale, start = finer, Start(tuple(reporter.plan.centers.tolist()), reporter.lower)
    emit(Stopped(reason))


def _finer_scale(task: Task) -> Scale | None:
    """A router's huge code for "no route" blurs the real distances until a plan rules it out."""
    reporter = task.reporter
    worst_case = task.problem.objective in ("minmax", "lexicographic")
    if reporter.plan is None or reporter.optimal or not (worst_case and reporter.too_coarse):
        return None
    finer = choose_scale(task.problem, worst=reporter.plan.objective)
    return finer if finer.resolution < task.scale.resolution / 2 else None


def _run_method(task: Task) -> StopReason:
    if task.options.method != "auto":
        return solve_by_paper(task)
    if task.problem.objective == "minsum":
        return solve_minsum(task)
    return solve_by_engine(task)


def warm_up() -> None:
    """Load or compile the hot loops, so that the first job pays for none of it."""
    distances = Matrix(np.array([[0.0, 4, 7, 9], [4, 0, 3, 8], [7, 3, 0, 5], [9, 8, 5, 0]]))
    sites, users = tuple(map(Site, "abcd")), tuple(map(User, "abcd"))
    problem = Problem(sites, users, distances, p=2, q=(1.0, 0.5))
    with one_compiler_at_a_time():
        warm_up_engine(build_instance(problem, choose_scale(problem)))
        deadline = time.monotonic() + 3600
        solve(replace(problem, objective="minsum"), Options(), deadline, lambda _: None)
