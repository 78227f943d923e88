"""Recovery and expiry. Every API and worker process takes a turn, so none is needed for it."""

import logging
import threading
import time
from collections.abc import Callable

import msgspec
from celery import Celery

from evenreach.jobs.broker import wake_workers
from evenreach.jobs.database import Database, StoreError, milliseconds
from evenreach.jobs.document import JobError
from evenreach.logs import Trouble
from evenreach.settings import Settings

_log = logging.getLogger(__name__)


def reap(database: Database, celery: Celery, settings: Settings) -> None:
    """Take back lapsed leases, remove expired jobs, and replace lost messages."""
    error = JobError(
        "service",
        f"The job lost its worker {settings.max_lost_leases} times. If the workers run out of "
        "memory, give them more or make the problem smaller.",
    )
    missing, *lapsed = database.call(
        "reap",
        milliseconds(settings.reap_seconds),
        milliseconds(settings.lease_seconds),
        settings.max_lost_leases,
        msgspec.json.encode(error),
    )
    for id_, status in lapsed:
        _log.warning("Lease lapsed", extra={"job_id": id_.decode(), "status": status.decode()})
    wake_workers(celery, missing)


def repeat(name: str, chore: Callable[[], object], period: float) -> None:
    """Do a chore for as long as the process lives, whatever becomes of the store."""

    def loop() -> None:
        trouble = Trouble(_log, f"The {name}")
        while True:
            try:
                chore()
                trouble.over()
            except StoreError as error:
                trouble.note(error)
            except Exception:
                _log.exception("The %s failed, and will try again", name)
            time.sleep(period)

    threading.Thread(target=loop, name=name, daemon=True).start()


def start_reaper(database: Database, celery: Celery, settings: Settings) -> None:
    repeat("reaper", lambda: reap(database, celery, settings), settings.reap_seconds)
