"""What a child of Celery's pool holds for life: a warm solver, and a share of the upkeep."""

import logging
import os
import secrets
import threading
import time
from contextlib import suppress
from pathlib import Path

from celery import Celery

from evenreach.jobs.census import announce_worker
from evenreach.jobs.database import Database, StoreError
from evenreach.jobs.lease import Lease
from evenreach.jobs.reaper import repeat, start_reaper
from evenreach.jobs.room import Disk
from evenreach.logs import Trouble
from evenreach.settings import Settings
from evenreach_worker.attempt import Attempt
from evenreach_worker.listener import listener_name
from evenreach_worker.supervisor import SolverError, SolverProcess
from evenreach_worker.webhooks import start_senders

_RESPAWN_SECONDS = 2.0

_log = logging.getLogger(__name__)


class Slot:
    """Works on one job at a time."""

    def __init__(self, settings: Settings, celery: Celery) -> None:
        assert settings.redis_url
        self.leaving = False
        self._settings = settings
        self._database = Database(settings.redis_url)
        self._solver = SolverProcess()
        self._solver_in_use = threading.Lock()
        self._name = secrets.token_hex(8)
        # Stays true through the respawn after a cancel, so that readiness does not flicker.
        self._able = False
        self._ready = False
        self._queue_trouble = Trouble(_log, "The queue")
        repeat("solver's keeper", self._look_after_solver, 0.5)
        repeat("roll call", self._announce, settings.lease_seconds / 4)
        start_reaper(self._database, celery, settings)
        start_senders(self._database, settings)

    def work(self) -> None:
        """Only a warm slot claims a job, so compiling eats neither a time limit nor a lease."""
        with self._solver_in_use:
            if not self._warm_up() or self.leaving:
                return
            try:
                if lease := self._claim():
                    Attempt(lease, self._solver, self._settings, lambda: self.leaving).run()
            except StoreError as error:
                _log.warning("The store failed; the reaper will recover the job: %s", error)
            # While this slot is busy, Celery leaves the messages to slots that are warm.
            self._warm_up()

    def close(self) -> None:
        self.leaving = True
        with suppress(StoreError, OSError):
            self._announce()

    def _claim(self) -> Lease | None:
        """If the job has to wait, the reaper sends another message for it."""
        if (disk := Disk.measure(self._settings)) and disk.nearly_gone:
            self._queue_trouble.note("the store's disk is nearly full")
            return None
        try:
            lease = Lease.claim(self._database, self._settings.lease_seconds)
        except StoreError as error:
            self._queue_trouble.note(error)
            return None
        self._queue_trouble.over()
        return lease

    def _look_after_solver(self) -> None:
        if self._solver_in_use.acquire(blocking=False):
            try:
                self._warm_up()
            finally:
                self._solver_in_use.release()
        if not self._ready:
            self._announce()

    def _warm_up(self) -> bool:
        try:
            if self.leaving or not self._solver.wait_until_warm(lambda: self.leaving):
                return False
        except SolverError as error:
            self._able = False
            _log.error("%s", error, extra={"details": error.details})
            time.sleep(_RESPAWN_SECONDS)
            return False
        self._able = True
        if not self._ready:
            with suppress(StoreError, OSError):
                self._announce()
        return True

    def _announce(self) -> None:
        """A slot is ready while it is warm, reaches the store, and Celery can bring it work."""
        if not self._able:
            return
        seconds = 0 if self.leaving else self._settings.lease_seconds
        ready = announce_worker(self._database, self._name, listener_name(os.getppid()), seconds)
        was_ready, self._ready = self._ready, ready
        if ready and self._settings.health_file:
            Path(self._settings.health_file).touch()
        if ready and not was_ready:
            _log.info("Worker ready")
