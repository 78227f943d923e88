"""One timed solve in a warm copy of this process, with its memory and a check of its plan."""

import contextlib
import math
import os
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.instances import PAPER_Q, generated
from evenreach.distances import EARTH_RADIUS_KM, Matrix
from evenreach.events import BoundRaised, Event, PlanFound, ProvenOptimal
from evenreach.options import Options, Resources
from evenreach.problem import Problem
from evenreach.progress import Progress, relative_gap
from evenreach_worker.solver.backends.forked import Forked, Send
from evenreach_worker.solver.solve import solve, warm_up, warm_up_for


@dataclass(frozen=True)
class Run:
    """`history` holds (seconds, lower, upper) for each change."""

    outcome: str
    objective: float
    lower: float
    gap: float
    proven_values: int
    first_seconds: float
    best_seconds: float
    proof_seconds: float | None
    seconds: float
    history: list[tuple[float, float, float]]
    centers: list[int]
    peak_mb: float = 0.0


def measure(problem: Problem, limit: float, threads: int, check=None) -> Run:
    """`check` takes the place of `evaluate`."""
    peak = 0.0
    with Forked(partial(_solve, problem, limit, threads)) as child:
        pid = child.connection.recv()
        while not child.connection.poll(0.25):
            peak = max(peak, _tree_mb(pid))
        run = child.connection.recv()
        peak = max(peak, _status_mb(pid, "status", "VmHWM:"))
    assert math.isclose((check or evaluate)(problem, run.centers), run.objective, rel_tol=1e-9)
    return Run(**vars(run) | {"peak_mb": peak})


def evaluate(problem: Problem, centers: list[int]) -> float:
    """The objective, computed apart from the product."""
    assert problem.p is None or len(centers) <= problem.p
    if isinstance(problem.distances, Matrix):
        distances = problem.distances.values[centers]
    elif problem.distances.kind == "haversine":
        lat, lon = np.radians([(user.lat, user.lon) for user in problem.users]).T
        at = np.radians([(problem.sites[c].lat, problem.sites[c].lon) for c in centers])
        north, east = np.sin((lat - at[:, :1]) / 2), np.sin((lon - at[:, 1:]) / 2)
        chord = np.sqrt(north**2 + np.cos(lat) * np.cos(at[:, :1]) * east**2)
        distances = 2 * EARTH_RADIUS_KM * np.arcsin(chord)
    else:
        users = np.array([complex(user.x, user.y) for user in problem.users])
        distances = np.array(
            [abs(users - complex(problem.sites[c].x, problem.sites[c].y)) for c in centers]
        )
    values = np.array(problem.q) @ np.sort(distances, axis=0)[: problem.r]
    if problem.objective == "fewest_centers":
        assert values.max() <= problem.max_disutility + 1e-9
        return len(centers)
    return values @ problem.weights if problem.objective == "minsum" else values.max()


def _solve(problem: Problem, limit: float, threads: int, send: Send) -> None:
    send(os.getpid())
    # A fresh copy of a process pays for the first touch of each page; a warm solver does not.
    warm_up()
    warm_up_for(problem)
    for _ in range(2):
        solve(generated(40, 40, 5, PAPER_Q[0]), Options(), math.inf, lambda _: None)
    progress, history, proofs = Progress(), [], []

    def note(event: Event) -> None:
        progress.apply(event)
        if isinstance(event, ProvenOptimal):
            proofs.append(time.monotonic() - started)
        elif isinstance(event, PlanFound | BoundRaised) and progress.upper is not None:
            history.append((time.monotonic() - started, progress.lower, progress.upper))

    started = time.monotonic()
    solve(problem, Options(time_limit=limit), started + limit, note, resources=Resources(threads))
    seconds = time.monotonic() - started
    send(
        Run(
            outcome=progress.outcome,
            objective=progress.plan.objective,
            lower=progress.lower,
            gap=relative_gap(progress.lower, progress.upper),
            proven_values=progress.proven_values,
            first_seconds=history[0][0],
            best_seconds=next(when for when, _, upper in history if upper == progress.upper),
            proof_seconds=proofs[0] if proofs else None,
            seconds=seconds,
            history=[*history, (seconds, progress.lower, progress.upper)],
            centers=progress.plan.centers.tolist(),
        )
    )
    time.sleep(60)


def _tree_mb(pid: int) -> float:
    """Memory of the process and its descendants, with pages that they share counted once."""
    with contextlib.suppress(OSError):
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        own = _status_mb(pid, "smaps_rollup", "Pss:")
        return own + sum(_tree_mb(int(child)) for child in children)
    return 0.0


def _status_mb(pid: int, file: str, key: str) -> float:
    lines = Path(f"/proc/{pid}/{file}").read_text().splitlines()
    return sum(int(line.split()[1]) / 1024 for line in lines if line.startswith(key))
