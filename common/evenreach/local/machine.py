"""This process's one solver, which stays warm between calls."""

import atexit
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

from evenreach.errors import EvenreachError

if TYPE_CHECKING:
    from evenreach_worker.local import LocalRunner


@contextmanager
def turn_at_runner(threads: int | None) -> Iterator["LocalRunner"]:
    """Calls from several threads take turns."""
    runner, lock = _runner_of(os.getpid())
    with lock:
        runner.threads = threads
        yield runner


@cache
def _runner_of(process_id: int) -> tuple["LocalRunner", threading.Lock]:
    """A fork must not talk to its parent's solver, or end it."""
    if os.name != "posix":
        raise EvenreachError(
            "The solver runs on Linux and macOS. Here, use WSL, or run the service in its "
            "container and ask it through evenreach.Client."
        )
    # The one import by which this package reaches another.
    from evenreach_worker.local import LocalRunner

    runner = LocalRunner()

    @atexit.register
    def close() -> None:
        if os.getpid() == process_id:
            runner.close()

    return runner, threading.Lock()
