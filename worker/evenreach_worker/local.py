"""Runs requests on this machine, in a supervised process, with no service."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from evenreach.distances import Network
from evenreach.errors import Fault, InputError
from evenreach.events import Start
from evenreach.local.limits import local_limits
from evenreach.local.watcher import Watcher
from evenreach.options import Request, Resources
from evenreach.progress import Progress, stated_bounds
from evenreach.results.build import build_result, evaluate
from evenreach.results.document import Result
from evenreach.settings import Settings, usable_cores
from evenreach_worker.messages import Prepared
from evenreach_worker.supervisor import SolverError, SolverProcess, routing_too_slow

if TYPE_CHECKING:
    from evenreach.draft import Draft

__all__ = ["LocalRunner", "Run", "Watcher", "local_limits"]

_MOST_THREADS = 2
_NO_START = Start()
_NOBODY = Watcher()


@dataclass(frozen=True)
class Run:
    """The best that was found, and the interrupt or crash that ended the work early, if any.

    There is always a `result` or a `trouble`. `start` passes the plan on to a looser question.
    """

    request: Request
    reading: str | None
    result: Result | None
    trouble: KeyboardInterrupt | SolverError | None = None
    start: Start = _NO_START


class LocalRunner:
    """Starts a solver process when it first needs one, unless it is given one, and keeps it."""

    def __init__(self, solver: SolverProcess | None = None, threads: int | None = None) -> None:
        self.threads = threads
        self._solver, self._borrowed = solver, solver is not None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._solver is not None and not self._borrowed:
            self._solver.close()

    def warm_up(self) -> None:
        """Have a solver process start in the background, if none is running."""
        self._process.wait_until_warm(should_stop=lambda: True)

    def prepare(self, work: "Request | Draft", watcher: Watcher = _NOBODY) -> Prepared:
        """The request with its files read and its paths found. Ctrl-C and a crash raise."""
        if isinstance(work, Request) and not work.needs_preparing:
            return Prepared(work, None)
        seconds = local_limits().max_time_limit
        if (prepared := self._prepare(work, watcher, seconds)) is None:
            raise routing_too_slow(seconds)
        return prepared

    def run(
        self, work: "Request | Draft", watcher: Watcher = _NOBODY, start: Start = _NO_START
    ) -> Run:
        """Prepare where needed, then solve, score or simulate, as the request's kind says."""
        if isinstance(work, Request) and _routes_as_it_solves(work):
            return self._route_and_solve(work, watcher, start)
        prepared = self.prepare(work, watcher)
        request = prepared.request
        if request.kind == "solve":
            return self._solve(prepared, watcher, start)
        if request.kind == "evaluation":
            # Scoring is plain NumPy, and need not wait for a solver process to start.
            return Run(request, prepared.reading, evaluate(request.problem, request.centers or ()))
        return self._simulate(prepared, watcher)

    def _prepare(
        self, work: "Request | Draft", watcher: Watcher, seconds: float
    ) -> Prepared | None:
        with self._watched(watcher, lambda _: watcher.tick(0.0)) as (should_stop, interrupted):
            prepared = self._process.prepare(
                work, seconds, should_stop, resources=self._resources, on_stage=watcher.stage
            )
        if interrupted.is_set():
            raise KeyboardInterrupt
        return prepared

    def _route_and_solve(self, request: Request, watcher: Watcher, start: Start) -> Run:
        prepared = self._prepare(request, watcher, request.options.time_limit)
        spent = self._process.elapsed
        if prepared is not None:
            return self._solve(prepared, watcher, start, spent)
        nothing = Progress(stop_reason="time_limit")
        result = build_result(request.problem, request.options, nothing, spent, final=True)
        return Run(request, None, result, start=start)

    def _solve(self, prepared: Prepared, watcher: Watcher, start: Start, spent: float = 0.0) -> Run:
        request, solver = prepared.request, self._process
        latest, steps_told = Progress(), 0
        crash: SolverError | None = None

        def note(progress: Progress) -> None:
            nonlocal latest, steps_told
            for step in progress.steps[steps_told:]:
                watcher.step(step)
            latest, steps_told = progress, len(progress.steps)
            bounds = stated_bounds(request.problem.objective, progress.lower, progress.upper)
            watcher.bounds(solver.elapsed, *bounds)

        with self._watched(watcher, watcher.tick) as (should_stop, interrupted):
            try:
                latest = solver.run(
                    request,
                    note,
                    should_stop,
                    start=start,
                    resources=self._resources,
                    seconds=max(0.0, request.options.time_limit - spent),
                )
            except SolverError as error:
                crash = error
            result = build_result(
                request.problem,
                request.options,
                latest,
                spent + solver.elapsed,
                final=crash is None,
            )
        trouble = crash or (KeyboardInterrupt() if interrupted.is_set() else None)
        if latest.plan is None:
            return Run(request, prepared.reading, None if crash else result, trouble, start)
        found = Start(tuple(latest.plan.centers.tolist()))
        return Run(request, prepared.reading, result, trouble, found)

    def _simulate(self, prepared: Prepared, watcher: Watcher) -> Run:
        request = prepared.request
        with self._watched(watcher, watcher.tick) as (should_stop, interrupted):
            try:
                result = self._process.evaluate(
                    request, should_stop, resources=self._resources, on_stage=watcher.stage
                )
            except SolverError as crash:
                return Run(request, prepared.reading, None, crash)
        if interrupted.is_set():
            return Run(request, prepared.reading, result, KeyboardInterrupt())
        if result is None:
            message = "The time ran out before the calls were simulated. Raise it."
            raise InputError(Fault("time_limit", message))
        return Run(request, prepared.reading, result)

    @property
    def _process(self) -> SolverProcess:
        self._solver = self._solver or SolverProcess()
        return self._solver

    @property
    def _resources(self) -> Resources:
        settings = Settings.from_environment()
        threads = self.threads or settings.solver_threads or min(_MOST_THREADS, usable_cores())
        return Resources(threads, settings.job_memory_mb)

    @contextmanager
    def _watched(
        self, watcher: Watcher, tick: Callable[[float], None]
    ) -> Iterator[tuple[Callable[[], bool], threading.Event]]:
        """The supervisor's `should_stop`, and whether Ctrl-C has been pressed."""
        with _catching_interrupt() as interrupted:

            def should_stop() -> bool:
                if (stage := self._process.compiling) is not None:
                    watcher.stage(stage)
                tick(self._process.elapsed)
                return interrupted.is_set()

            yield should_stop, interrupted


def _routes_as_it_solves(request: Request) -> bool:
    """As on the service, paths on a network of edges count against a solve's time limit."""
    return request.kind == "solve" and isinstance(request.problem.distances, Network)


@contextmanager
def _catching_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event; a second one raises as usual."""
    interrupted = threading.Event()
    before = signal.getsignal(signal.SIGINT)
    # Only the main thread may set a handler, and one set outside Python cannot be put back.
    if before is None or threading.current_thread() is not threading.main_thread():
        yield interrupted
        return

    def catch(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, catch)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, before)
