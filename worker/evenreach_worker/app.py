"""The Celery worker. It takes its settings from the environment when imported."""

import os
import signal
import sys
import threading
import warnings
from contextlib import suppress

from celery import signals
from celery.exceptions import SecurityWarning
from celery.utils.log import get_multiprocessing_logger

from evenreach.jobs.broker import TASK, create_celery
from evenreach.logs import configure_logging
from evenreach.settings import Settings
from evenreach_worker.listener import Listener
from evenreach_worker.slot import Slot

_HAND_BACK = signal.SIGUSR2
_SHUTDOWN_SECONDS = 8

settings = Settings.from_environment()
celery = create_celery(settings.redis_url or "")
# Where pool children are spawned and not forked, as on macOS, they find the task by this.
celery.conf.imports = [__name__]

_slot: Slot | None = None
_terminated = threading.Event()


def work() -> None:
    assert _slot is not None
    usual = signal.signal(signal.SIGTERM, _note_sigterm)
    try:
        _slot.work()
    finally:
        signal.signal(signal.SIGTERM, usual)
    if _terminated.is_set():
        signal.raise_signal(signal.SIGTERM)


def _note_sigterm(*_: object) -> None:
    """systemd signals every process at once. A busy one first hands its job back."""
    assert _slot is not None
    _slot.leaving = True
    _terminated.set()


def _open_slot(**_: object) -> None:
    global _slot
    slot = _slot = Slot(settings, celery)
    signal.signal(_HAND_BACK, lambda *_: setattr(slot, "leaving", True))


def _close_slot(**_: object) -> None:
    if _slot is not None:
        _slot.close()


def _configure_logging(**_: object) -> None:
    configure_logging(settings.log_level)
    get_multiprocessing_logger().propagate = True


celery.task(name=TASK)(work)
signals.worker_process_init.connect(_open_slot)
signals.worker_process_shutdown.connect(_close_slot)
signals.setup_logging.connect(_configure_logging)


def run() -> int:
    """Work until SIGTERM or SIGINT, then hand the running jobs back."""
    # Celery warns of root because it can be set to unpickle messages. This one takes only JSON.
    warnings.simplefilter("ignore", SecurityWarning)
    worker = celery.Worker(
        pool_cls="prefork",
        concurrency=settings.workers,
        consumer_cls=Listener,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )

    def hand_back(**_: object) -> None:
        # Celery waits for running tasks, and now and then for ever.
        last_resort = threading.Timer(_SHUTDOWN_SECONDS, os._exit, [1])
        last_resort.daemon = True
        last_resort.start()
        with suppress(AttributeError):  # The pool may not have started.
            for pid in worker.pool.info["processes"]:
                with suppress(ProcessLookupError):
                    os.kill(pid, _HAND_BACK)

    signals.worker_shutting_down.connect(hand_back)
    # Celery prints its notices there as plain text.
    sys.__stdout__ = open(os.devnull, "w")  # type: ignore[misc] # noqa: PTH123, SIM115
    worker.start()
    return int(worker.exitcode or 0)
