"""Keeps a lease alive, and watches for a cancel, whatever else the worker is busy with."""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from evenreach.events import Stage
from evenreach.jobs.database import StoreError
from evenreach.jobs.lease import Lease, Standing

_LOOK_SECONDS = 0.1
_RENEWALS_PER_LEASE = 10


class Heartbeat:
    """An outage changes nothing: the solve goes on, and the store's first answer settles it."""

    def __init__(self, lease: Lease, elapsed: Callable[[], float]) -> None:
        self.standing: Standing = "held"
        self._lease, self._elapsed = lease, elapsed
        self._stages: deque[Stage] = deque()
        self._over = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._beat, name="heartbeat", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()

    def note(self, stage: Stage) -> None:
        """Have the stage published. It replaces any news of the same stage that is waiting."""
        with suppress(IndexError):
            if self._stages[-1].name == stage.name:
                self._stages.pop()
        self._stages.append(stage)

    def publish_stages(self) -> None:
        with suppress(IndexError, StoreError):
            while stage := self._stages.popleft():
                self._lease.report_stage(self._elapsed(), stage)

    def _beat(self) -> None:
        renewed_at = time.monotonic()
        while not self._over.wait(_LOOK_SECONDS) and self.standing != "lost":
            with suppress(StoreError):
                self.standing = self._lease.standing()
                self.publish_stages()
                # Looking is a read. Renewing is a write to disk, so it is done less often.
                if time.monotonic() > renewed_at + self._lease.seconds / _RENEWALS_PER_LEASE:
                    self._lease.renew(self._elapsed())
                    renewed_at = time.monotonic()
