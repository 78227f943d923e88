"""A process of the stack, which is started again whenever it dies."""

import logging
import signal
import time
from collections.abc import Callable, Sequence
from typing import Any

from evenreach_worker.tether import TetheredProcess

_STEADY_SECONDS = 3.0
_FIRST_PAUSE = 0.25
_LONGEST_PAUSE = 5.0

_log = logging.getLogger(__name__)


class Part:
    def __init__(
        self,
        name: str,
        command: Callable[[], Sequence[str]],
        *,
        shielded: bool = False,
        **popen: Any,
    ) -> None:
        """`command` is asked at every start. A `shielded` part is stopped only from here."""
        self._name, self._command, self._shielded, self._popen = name, command, shielded, popen
        self._pause = _FIRST_PAUSE / 2
        self._restart_at: float | None = None
        self._start()

    @property
    def alive(self) -> bool:
        return self._tether.alive

    def tend(self) -> None:
        """Restart the part if it has died, more slowly if it keeps dying. Never waits."""
        now = time.monotonic()
        if self._restart_at is None and not self.alive:
            self.kill()
            steady = now - self._started_at > _STEADY_SECONDS
            self._pause = _FIRST_PAUSE if steady else min(2 * self._pause, _LONGEST_PAUSE)
            self._restart_at = now + self._pause
            _log.error("The %s %s; restarting it", self._name, self._tether.describe_end())
        if self._restart_at is not None and now >= self._restart_at:
            self._restart_at = None
            self._start()

    def ask_to_stop(self) -> None:
        self._tether.process.send_signal(signal.SIGINT if self._shielded else signal.SIGTERM)

    def kill(self) -> None:
        self._tether.kill()

    def _start(self) -> None:
        self._tether = TetheredProcess(self._command(), shielded=self._shielded, **self._popen)
        self._started_at = time.monotonic()
        fields = {"part": self._name, "part_pid": self._tether.process.pid}
        _log.info("Part started", extra=fields)
