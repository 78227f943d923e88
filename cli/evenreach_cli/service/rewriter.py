"""The store's file is a log, so deleted data stays in it until it is written anew."""

import logging
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from evenreach.jobs.database import Database, key
from evenreach.jobs.room import megabytes
from evenreach.logs import Trouble

_SHORTEST_WAIT, _LONGEST_WAIT = 3.0, 50.0
_BYTES_PER_SECOND_OF_WAIT = 500_000
# Until a rewrite has been timed.
_BYTES_WRITTEN_PER_SECOND = 50e6
_SLACK_BYTES = 16 << 20
_PAUSE_AFTER_FAILURE = 10.0

_log = logging.getLogger(__name__)


def gathering_seconds(size: int, rewrite_seconds: float) -> float:
    """How long deletions are gathered for one rewrite: the larger the store, the longer.

    A deletion that just misses a rewrite waits for its end, for this long, and for the next, all
    within a minute. A store too large for that is still left alone half of the time.
    """
    wait = min(size / _BYTES_PER_SECOND_OF_WAIT, _LONGEST_WAIT - 2 * rewrite_seconds)
    return max(wait, _SHORTEST_WAIT, rewrite_seconds)


def _is_pressing(info: dict[str, Any], free_bytes: int) -> bool:
    """Whether the file is mostly waste, and that takes much of what the disk has left."""
    waste = info["aof_current_size"] - info["used_memory"]
    return bool(waste > max(info["used_memory"], free_bytes / 4))


@dataclass(frozen=True)
class _Rewrite:
    """It covers the `erasures` that were counted when it began, and is the server's `number`th."""

    began: float
    erasures: int
    server: str
    number: int


class Rewriter:
    """The count of deletions is kept in the store, so a restart forgets none."""

    def __init__(self, database: Database, folder: Path) -> None:
        self.stored = 0
        self._database, self._folder = database, folder
        self._running: _Rewrite | None = None
        self._wanted_since: float | None = None
        self._speed = _BYTES_WRITTEN_PER_SECOND
        self._not_before = 0.0
        self._lapsed_uploads = 0
        self._trouble = Trouble(_log, "Erasing deleted jobs from the disk")

    def tend(self, free_bytes: int, *, hurry: bool = False) -> bool:
        """Begin a rewrite if it is due or, in a `hurry`, wanted. Says whether one is under way."""
        info, now = self._database.redis.info(), time.monotonic()
        self.stored = info["used_memory"]
        if info["loading"] or info["aof_rewrite_in_progress"] or info["aof_rewrite_scheduled"]:
            return True
        if self._running:
            self._conclude(self._running, info)
            self._running = None
        erasures = self._count_erasures(info)
        if not erasures and info["aof_current_size"] < 2 * self.stored + _SLACK_BYTES:
            self._wanted_since = None
            return False
        self._wanted_since = self._wanted_since or now
        due = self._wanted_since + gathering_seconds(self.stored, self.stored / self._speed)
        if now < self._not_before or not (now >= due or hurry or _is_pressing(info, free_bytes)):
            return False
        # A server that was killed while it rewrote leaves its copy behind.
        for leftover in self._folder.rglob("temp-rewriteaof-*"):
            leftover.unlink()
        if free_bytes < (needed := info["used_memory_dataset"]):
            self._trouble.note(f"the disk of {self._folder} needs {megabytes(needed)} free for it")
            return False
        self._database.redis.bgrewriteaof()
        self._running = _Rewrite(now, erasures, info["run_id"], info["aof_rewrites"] + 1)
        self._wanted_since = None
        return True

    def _count_erasures(self, info: dict[str, Any]) -> int:
        server = self._database.redis
        if (counted := server.get(key("erasures"))) is None:
            # A store of an earlier release may hold anything that was ever deleted.
            self._database.call("count_erased", -server.exists(key("sequence")))
        # Only the uploads of an API that died expire by the server's own clock.
        if info["expired_keys"] > self._lapsed_uploads:
            self._database.call("count_erased", -1)
        self._lapsed_uploads = info["expired_keys"]
        return int(counted or 0)

    def _conclude(self, rewrite: _Rewrite, info: dict[str, Any]) -> None:
        ours = info["run_id"] == rewrite.server and info["aof_rewrites"] >= rewrite.number
        if not ours or info["aof_last_bgrewrite_status"] != "ok":
            self._trouble.note(f"the rewrite failed; see valkey.log in {self._folder}")
            self._not_before = time.monotonic() + _PAUSE_AFTER_FAILURE
            return
        self._database.call("count_erased", rewrite.erasures)
        seconds = time.monotonic() - rewrite.began
        if self.stored > _BYTES_WRITTEN_PER_SECOND:
            self._speed = self.stored / seconds
        self._trouble.over()
        fields = {"deletions": rewrite.erasures, "bytes": info["aof_current_size"]}
        _log.info("Store rewritten", extra=fields | {"seconds": round(seconds, 1)})
