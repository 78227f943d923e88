"""One attempt at one job, from its claim to its end or its return to the queue."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

from evenreach.distances import Network
from evenreach.draft import Draft
from evenreach.errors import Fault, InputError
from evenreach.events import Start
from evenreach.jobs.database import StoreError
from evenreach.jobs.document import FieldError, JobError, JobStatus
from evenreach.jobs.lease import Lease, Update
from evenreach.jobs.record import Checkpoint
from evenreach.jobs.room import check_result_fits
from evenreach.jobs.store import NoSuchJobError
from evenreach.options import Request
from evenreach.progress import stated_bounds
from evenreach.settings import Settings
from evenreach_worker.heartbeat import Heartbeat
from evenreach_worker.patience import RefusedError, patiently
from evenreach_worker.publisher import Publisher
from evenreach_worker.supervisor import SolverError, SolverProcess, routing_too_slow

_SIGNAL_SECONDS = 1.0

_T = TypeVar("_T")
_log = logging.getLogger(__name__)


class Attempt:
    def __init__(
        self, lease: Lease, solver: SolverProcess, settings: Settings, leaving: Callable[[], bool]
    ) -> None:
        self._lease, self._solver, self._settings, self._leaving = lease, solver, settings, leaving
        self._spent, self._clock_runs = lease.earlier_seconds, True
        self._heartbeat = Heartbeat(lease, self._elapsed)
        self._log_fields = {"job_id": lease.job_id, "attempt": int(lease.record["attempt"])}
        solver.reset_clock()

    def run(self) -> None:
        _log.info("Attempt started", extra=self._log_fields)
        with self._heartbeat:
            status = self._work()
        if status is None:
            _log.warning("Attempt dropped: the job was deleted or moved", extra=self._log_fields)
        else:
            ending = {"status": status, "seconds": round(self._elapsed(), 3)}
            _log.info("Attempt ended", extra=self._log_fields | ending)

    def _work(self) -> JobStatus | None:
        """The status in which the job is left, or None if it is no longer this attempt's."""
        try:
            request = self._prepare(self._patiently(self._lease.request))
            if request is None:
                return self._hand_back()
            # The API could not tell this of files that it did not read.
            check_result_fits(request, self._settings.max_result_bytes)
            return self._solve(request) if request.kind == "solve" else self._evaluate(request)
        except NoSuchJobError:
            return None
        except InputError as error:
            faults = [FieldError.of(fault) for fault in error.faults]
            return self._fail(JobError("input", str(error), faults))
        except RefusedError as error:
            _log.error("%s", error, extra=self._log_fields)
            return self._fail(JobError("service", str(error)))
        except StoreError:
            # The attempt was asked to stop while it waited for the store.
            return self._hand_back()
        except SolverError as error:
            if self._is_about_to_leave():
                return self._hand_back()
            _log.error("%s", error, extra=self._log_fields | {"details": error.details})
            return self._crashed(str(error))
        except Exception as error:
            _log.exception("The worker failed", extra=self._log_fields)
            return self._crashed(f"The worker failed with {type(error).__name__}: {error}")

    def _prepare(self, work: Request | Draft) -> Request | None:
        """The request with its files read and its paths found. None if asked to stop meanwhile."""
        if isinstance(work, Request) and not work.needs_preparing:
            return work
        # Paths on a network of edges are part of the solve. Those on a map come before its clock.
        if isinstance(work, Request) and isinstance(work.problem.roads, Network):
            seconds, timed = self._seconds_left(work), True
            # A solve that runs out of time here still ends as a solve does, with no plan.
            unprepared = work if work.kind == "solve" else None
        else:
            seconds, timed, unprepared = self._settings.limits.max_time_limit, False, None
        request = self._read_and_route(work, seconds, timed=timed) or unprepared
        if request is None and not self._should_stop():
            raise routing_too_slow(seconds)
        return request

    def _read_and_route(
        self, work: Request | Draft, seconds: float, *, timed: bool
    ) -> Request | None:
        self._clock_runs = timed
        prepared = self._solver.prepare(
            work,
            seconds,
            self._should_stop,
            resources=self._settings.resources,
            on_stage=self._heartbeat.note,
        )
        self._patiently(self._heartbeat.publish_stages)
        spent = self._elapsed()
        self._solver.reset_clock()
        self._spent, self._clock_runs = spent, True
        if prepared is None:
            return None
        request, reading = prepared.request, prepared.reading
        self._patiently(lambda: self._lease.replace_request(spent, request, reading))
        return request

    def _solve(self, request: Request) -> JobStatus | None:
        earlier = self._lease.record.checkpoint
        lower, _ = stated_bounds(request.problem.objective, earlier.lower, earlier.upper)
        publisher = Publisher(self._lease, request, self._elapsed)
        try:
            with publisher:
                progress = self._solver.run(
                    request,
                    publisher.note,
                    self._should_stop,
                    start=Start(earlier.centers, lower or 0.0),
                    resources=self._settings.resources,
                    seconds=self._seconds_left(request),
                )
                publisher.note(progress)
        except SolverError:
            self._save(publisher)
            raise
        reason = progress.stop_reason or "finished"
        if reason == "cancelled" and self._heartbeat.standing != "cancelled":
            self._save(publisher)
            return self._hand_back()
        update = publisher.update(final=True)
        return self._patiently(lambda: self._lease.finish(self._elapsed(), update, reason))

    def _evaluate(self, request: Request) -> JobStatus | None:
        result = self._solver.evaluate(
            request,
            self._should_stop,
            resources=self._settings.resources,
            on_stage=self._heartbeat.note,
        )
        self._patiently(self._heartbeat.publish_stages)
        if result is not None:
            maximised = request.problem.objective == "max_coverage"
            bounds = (result.objective, None) if maximised else (None, result.objective)
            update = Update(Checkpoint(*bounds), result)
            return self._patiently(lambda: self._lease.finish(self._elapsed(), update, "finished"))
        if self._should_stop():
            return self._hand_back()
        raise InputError(
            Fault("time_limit", "The time ran out before the plan was scored. Raise it.")
        )

    def _save(self, publisher: Publisher) -> None:
        update = publisher.update(final=False)
        self._patiently(lambda: self._lease.publish(self._elapsed(), update))

    def _hand_back(self) -> JobStatus | None:
        """A job that was asked to stop ends as cancelled by this."""
        return self._lease.hand_back(self._elapsed())

    def _fail(self, error: JobError) -> JobStatus | None:
        return self._patiently(lambda: self._lease.fail(self._elapsed(), error))

    def _crashed(self, reason: str) -> JobStatus | None:
        most = self._settings.max_crashes
        error = JobError("service", f"Given up after {most} failed attempts. {reason}")
        return self._patiently(lambda: self._lease.report_crash(self._elapsed(), most, error))

    def _patiently(self, call: Callable[[], _T]) -> _T:
        return patiently(call, self._lease, self._should_stop)

    def _is_about_to_leave(self) -> bool:
        """systemd signals all processes at once, and may reach the solver before this one."""
        deadline = time.monotonic() + _SIGNAL_SECONDS
        while not self._leaving() and time.monotonic() < deadline:
            time.sleep(_SIGNAL_SECONDS / 50)
        return self._leaving()

    def _should_stop(self) -> bool:
        return self._heartbeat.standing != "held" or self._leaving()

    def _elapsed(self) -> float:
        return self._spent + (self._solver.elapsed if self._clock_runs else 0.0)

    def _seconds_left(self, request: Request) -> float:
        return max(0.0, request.options.time_limit - self._spent)
