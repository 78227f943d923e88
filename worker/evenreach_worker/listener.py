"""Celery's consumer, which takes the messages for all the slots of a worker."""

import os
import socket
import time
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

from celery.worker.consumer import Consumer

from evenreach.jobs.census import announce_listener
from evenreach.jobs.database import Database, StoreError
from evenreach.settings import Settings

_RETRY_SECONDS = 1
# Long enough for the store to have refused the first request for a message.
_SETTLING_SECONDS = 0.2


def listener_name(pid: int) -> str:
    return f"{socket.gethostname()}:{pid}"


class Listener(Consumer):  # type: ignore[misc]
    """Vouches for its slots while its loop runs, which is only while Celery is connected."""

    def register_with_event_loop(self, hub: Any) -> None:
        super().register_with_event_loop(hub)
        lease = self._settings.lease_seconds
        hub.call_later(_SETTLING_SECONDS, self._announce, 3 * lease)
        hub.call_repeatedly(lease / 2, self._announce, 3 * lease)

    def on_connection_error_after_connected(self, exc: Exception) -> None:
        self._announce(0)
        super().on_connection_error_after_connected(exc)
        if isinstance(exc, self.channel_errors):
            # A store that refuses to hand out messages still takes a new connection at once.
            time.sleep(_RETRY_SECONDS)

    def ensure_connected(self, conn: Any) -> Any:
        """Celery's own pauses grow to half a minute."""
        pauses = {"interval_start": _RETRY_SECONDS, "interval_max": _RETRY_SECONDS}
        conn.ensure_connection = partial(conn.ensure_connection, interval_step=0, **pauses)
        return super().ensure_connected(conn)

    @cached_property
    def _settings(self) -> Settings:
        return Settings.from_environment()

    @cached_property
    def _database(self) -> Database:
        return Database(self._settings.redis_url or "")

    def _announce(self, seconds: float) -> None:
        # Celery logs the outage.
        with suppress(StoreError):
            announce_listener(self._database, listener_name(os.getpid()), seconds)
