"""Keeps a warm solver process, and holds it to its limits from outside.

Native solvers hold the GIL and overrun their own limits, so a solve is stopped by killing its
process. Nothing is lost by that: the result follows from the events already received.
"""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Self, TypeVar

from evenreach.errors import EvenreachError, Fault, InputError
from evenreach.events import Event, OnStage, Stage, Start, StopReason
from evenreach.options import Request, Resources
from evenreach.progress import Progress
from evenreach.results.document import Result
from evenreach.schemas.sizes import way_out
from evenreach_worker import messages
from evenreach_worker.child import Child

if TYPE_CHECKING:
    from evenreach.draft import Draft

GRACE_SECONDS = 0.7
_TICK_SECONDS = 0.02
_MEMORY_CHECK_SECONDS = 0.2
_DELIVERY_SECONDS = 20
_NO_START = Start()
_DEFAULT_RESOURCES = Resources()

_T = TypeVar("_T")


class SolverError(EvenreachError):
    """The solver died, raised or passed its memory limit. `details` is for a developer."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(message)
        self.details = details


class SolverProcess:
    """Spawns at once and warms up in the background. Runs one request at a time.

    After a kill, the next use spawns a new process.
    """

    def __init__(self) -> None:
        self._child: Child | None = Child()
        self._began: float | None = None
        self._ended: float | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def warm(self) -> bool:
        return self._child is not None and self._child.warm.is_set() and self._child.tether.alive

    @property
    def compiling(self) -> Stage | None:
        """What to show while a first start, or an objective's first job, waits for the compiler."""
        return None if self._child is None else self._child.compiling

    @property
    def elapsed(self) -> float:
        """Seconds of the current or last run. Warming up does not count."""
        began = self._began
        return 0.0 if began is None else (self._ended or time.monotonic()) - began

    def reset_clock(self) -> None:
        self._began = self._ended = None

    def close(self) -> None:
        if self._child is not None:
            self._child.close()
            self._child = None

    def wait_until_warm(self, should_stop: Callable[[], bool] = lambda: False) -> bool:
        """False if `should_stop` said so first."""
        if self._child is not None and self._child.warm.is_set() and not self._child.tether.alive:
            self.close()
        child = self._child = self._child or Child()
        while not child.warm.wait(_TICK_SECONDS):
            if not child.tether.alive:
                self._child = None
                end = child.tether.describe_end()
                raise SolverError(f"The solver process {end} while starting.", child.close())
            if should_stop():
                return False
        return True

    def run(
        self,
        request: Request,
        on_progress: Callable[[Progress], None] = lambda _: None,
        should_stop: Callable[[], bool] = lambda: False,
        *,
        start: Start = _NO_START,
        resources: Resources = _DEFAULT_RESOURCES,
        seconds: float | None = None,
    ) -> Progress:
        """Solve for `seconds`, by default the request's time limit.

        `on_progress` gets the same, updated Progress after each burst of events. `should_stop` is
        asked many times a second, and ends the solve as `cancelled`. Both must be quick. Raises
        InputError for the solver's, and SolverError.
        """
        progress = Progress()

        def gather(batch: list[object]) -> None:
            for event in batch:
                assert isinstance(event, Event)
                progress.apply(event)
            on_progress(progress)

        seconds = request.options.time_limit if seconds is None else seconds
        cut = self._supervise(
            messages.Order(request, start, resources, seconds), gather, should_stop
        )
        progress.stop_reason = progress.stop_reason or cut or "finished"
        return progress

    def evaluate(
        self,
        request: Request,
        should_stop: Callable[[], bool] = lambda: False,
        *,
        resources: Resources = _DEFAULT_RESOURCES,
        on_stage: OnStage = lambda _: None,
    ) -> Result | None:
        """Score or simulate the request's `centers`. None if stopped, or out of time, before."""
        order = messages.Order(request, _NO_START, resources, request.options.time_limit)
        return self._ask(order, Result, should_stop, on_stage)

    def prepare(
        self,
        work: "Request | Draft",
        seconds: float,
        should_stop: Callable[[], bool] = lambda: False,
        *,
        resources: Resources = _DEFAULT_RESOURCES,
        on_stage: OnStage = lambda _: None,
    ) -> messages.Prepared | None:
        """Read the files and find the paths. None if stopped, or out of time, before."""
        order = messages.Prepare(work, resources, seconds)
        return self._ask(order, messages.Prepared, should_stop, on_stage)

    def _ask(
        self,
        order: messages.Order | messages.Prepare,
        answer_type: type[_T],
        should_stop: Callable[[], bool],
        on_stage: OnStage,
    ) -> _T | None:
        answers: list[_T] = []

        def gather(batch: list[object]) -> None:
            for message in batch:
                if isinstance(message, answer_type):
                    answers.append(message)
                elif isinstance(message, Stage):
                    on_stage(message)

        self._supervise(order, gather, should_stop)
        return answers[0] if answers else None

    def _supervise(
        self,
        order: messages.Order | messages.Prepare,
        deliver: Callable[[list[object]], None],
        should_stop: Callable[[], bool],
    ) -> StopReason | None:
        """The reason why the order was cut short, if it was."""
        self.reset_clock()
        if not self.wait_until_warm(should_stop):
            return "cancelled"
        child = self._child
        assert child is not None
        child.send(order)
        limit = order.resources.memory_mb
        megabytes, measured_at = 0.0, time.monotonic()
        begin_by = measured_at + _DELIVERY_SECONDS
        reusable = False
        try:
            while not self._take(child.receive(_TICK_SECONDS), deliver, limit):
                if time.monotonic() > measured_at + _MEMORY_CHECK_SECONDS:
                    megabytes, measured_at = child.megabytes(limit), time.monotonic()
                if child.compiling is not None:
                    begin_by = time.monotonic() + _DELIVERY_SECONDS
                if self._began is None and time.monotonic() > begin_by:
                    raise SolverError("The solver process did not take the job.", child.close())
                died, stopped = not child.tether.alive, should_stop()
                late = self.elapsed > order.seconds + GRACE_SECONDS
                if not (died or stopped or late or megabytes > limit):
                    continue
                last_words = child.close()
                if self._take(child.receive(0), deliver, limit):
                    return None
                if stopped or late:
                    return "cancelled" if stopped else "time_limit"
                if died:
                    end = child.tether.describe_end()
                    raise SolverError(f"The solver process {end}.", last_words)
                raise _out_of_memory(limit)
            # A process that has grown may keep the memory, which would count against the next job.
            reusable = megabytes < limit / 2
            return None
        finally:
            self._ended = time.monotonic()
            if not reusable:
                self.close()

    def _take(
        self, batch: list[object], deliver: Callable[[list[object]], None], memory_mb: int
    ) -> bool:
        """Deliver a batch's events. True if the batch ends the order."""
        if batch and isinstance(batch[0], messages.Began):
            self._began = batch[0].at
            del batch[0]
        endings = (messages.Done, messages.Refused, messages.Raised)
        ending = batch.pop() if batch and isinstance(batch[-1], endings) else None
        if batch:
            deliver(batch)
        match ending:
            case messages.Refused(faults):
                raise InputError(*faults)
            case messages.Raised(out_of_memory=True):
                raise _out_of_memory(memory_mb)
            case messages.Raised(summary, trace):
                raise SolverError(f"The solver failed with {summary}", trace)
        return ending is not None


def routing_too_slow(seconds: float) -> InputError:
    """For a caller of `prepare` who got nothing, and did not ask it to stop."""
    advice = way_out("max_time_limit", "Use fewer places or a smaller map")
    message = f"The travel times were not found within {seconds:g} seconds. {advice}"
    return InputError(Fault("distances", message))


def _out_of_memory(limit: int) -> SolverError:
    return SolverError(
        f"The solver needed more than its memory limit of {limit} MB. Make the problem smaller, "
        "or raise EVENREACH_JOB_MEMORY_MB."
    )
