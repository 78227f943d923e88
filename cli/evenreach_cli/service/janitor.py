"""Looks after the embedded store's files: deleted data leaves them, and a full disk is survived."""

import logging
import os
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

from evenreach.jobs.database import Database, StoreError
from evenreach.jobs.room import Disk, megabytes
from evenreach.logs import Trouble
from evenreach.settings import Settings
from evenreach_cli.service.rewriter import Rewriter

_ROUND_SECONDS = 0.5
_FAREWELL_SECONDS = 15
# Given up when something else has filled the disk, since even deleting a job is a write.
_BALLAST_BYTES = 2 << 20

_log = logging.getLogger(__name__)


def syncing(settings: Settings) -> str:
    """With `always`, the server exits when a write fails. With `everysec` it refuses writes until
    they work again, and loses no promised job: none is accepted while the disk is this full."""
    disk = Disk.measure(settings)
    return "everysec" if disk and disk.free < disk.reserve else "always"


class Janitor:
    def __init__(self, url: str, settings: Settings) -> None:
        assert settings.store_dir
        self._database, self._settings, self._folder = Database(url), settings, settings.store_dir
        self._rewriter = Rewriter(self._database, Path(self._folder))
        self._disk_trouble = Trouble(_log, "Taking new jobs")
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._keep_house, name="janitor", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        """Deleted data must not lie on the disk, and go into backups, until the next start."""
        self._over.set()
        self._thread.join()
        deadline = time.monotonic() + _FAREWELL_SECONDS
        with suppress(StoreError, OSError):
            while self._rewriter.tend(self.watch_disk().free, hurry=True):
                if time.monotonic() > deadline:
                    _log.warning("Deleted jobs stay on the disk until the next start")
                    return
                time.sleep(_ROUND_SECONDS / 20)

    def watch_disk(self) -> Disk:
        """Needs no store, which may be unable to start before the ballast has gone."""
        disk, ballast = Disk.measure(self._settings), Path(self._folder, "ballast")
        assert disk
        with suppress(OSError):
            if disk.free < _BALLAST_BYTES:
                ballast.unlink(missing_ok=True)
            elif disk.free > disk.reserve + 2 * _BALLAST_BYTES and not ballast.exists():
                # Random, or a file system that compresses would set nothing aside.
                ballast.write_bytes(os.urandom(_BALLAST_BYTES))
        if disk.free < disk.needed(self._rewriter.stored):
            self._disk_trouble.note(
                f"the disk of {self._folder} is nearly full, with {megabytes(disk.free)} free. "
                "Free some of it, or delete jobs."
            )
        else:
            self._disk_trouble.over()
        return disk

    def _keep_house(self) -> None:
        trouble = Trouble(_log, "Looking after the store's files")
        while True:
            try:
                disk, server = self.watch_disk(), self._database.redis
                if server.config_get("appendfsync")["appendfsync"] != (
                    mode := syncing(self._settings)
                ):
                    server.config_set("appendfsync", mode)
                self._rewriter.tend(disk.free)
                trouble.over()
            except (StoreError, OSError) as error:
                trouble.note(error)
            if self._over.wait(_ROUND_SECONDS):
                return
