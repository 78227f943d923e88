"""Keeps a lease alive, and watches for a cancel, whatever else the worker is busy with."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Self

from evenreach.events import Stage
from evenreach.jobs.database import StoreError
from evenreach.jobs.lease import Lease, Standing
from evenreach.logs import Trouble

_LOOK_SECONDS = 0.1
_RENEWALS_PER_LEASE = 10

_log = logging.getLogger(__name__)


class Heartbeat:
    """An outage changes nothing: the solve goes on, and the store's first answer settles it."""

    def __init__(self, lease: Lease, elapsed: Callable[[], float]) -> None:
        self.standing: Standing = "held"
        self._lease, self._elapsed = lease, elapsed
        self._stages: dict[str, Stage] = {}
        self._published: dict[str, int | None] = {}
        self._publishing = threading.Lock()
        self._over = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._beat, name="heartbeat", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()

    def note(self, stage: Stage) -> None:
        """Have the stage published. It replaces any news of the same stage that is waiting."""
        self._stages[stage.name] = stage

    def publish_stages(self) -> None:
        """Each stage when it is new, or has got a percent further: an event is stored for good."""
        with self._publishing:
            for name, stage in self._stages.copy().items():
                percent = None if stage.share is None else int(100 * stage.share)
                if self._published.get(name, -1) != percent:
                    self._lease.report_stage(self._elapsed(), stage)
                    self._published[name] = percent

    def _beat(self) -> None:
        trouble = Trouble(_log, "The heartbeat", job_id=self._lease.job_id)
        renewed_at = time.monotonic()
        while not self._over.wait(_LOOK_SECONDS) and self.standing != "lost":
            try:
                self.standing = self._lease.standing()
                # Looking is a read. Renewing is a write to disk, so it is done less often.
                if time.monotonic() > renewed_at + self._lease.seconds / _RENEWALS_PER_LEASE:
                    self._lease.renew(self._elapsed())
                    renewed_at = time.monotonic()
                    trouble.over()
                self.publish_stages()
            except StoreError as error:
                trouble.note(error)
