"""A child process that cannot outlive its parent, and neither can its own children."""

import os
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

# The pipe closes however the parent ends, kill -9 included. A thread in the child could not do
# this job, since native solvers hold the GIL, and Linux's death signal misses grandchildren.
_GUARD = ("/bin/sh", "-c", "trap '' HUP INT TERM; read _; kill -s KILL 0", "evenreach-guard")


class TetheredProcess:
    """Runs a command in a process group of its own, which Ctrl-C does not reach.

    systemd sends SIGTERM to every process of a service at once. A `shielded` command does not get
    it, so that its parent can end things in order.
    """

    def __init__(self, command: Sequence[str], *, shielded: bool = False, **popen: Any) -> None:
        self._guard = subprocess.Popen(_GUARD, stdin=subprocess.PIPE, process_group=0)
        # A blocked signal stays blocked in the new program, even one that sets its own handler.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM] if shielded else [])
        try:
            self.process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, process_group=self._guard.pid, **popen
            )
        except BaseException:
            self._guard.communicate()
            raise
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def kill(self) -> None:
        """End the whole group and wait for the command."""
        # Until the guard is waited for, no other group can be given its id.
        if self._guard.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)
            self._guard.communicate()
        self.process.kill()
        self.process.wait()

    def describe_end(self) -> str:
        code = self.process.wait()
        if code >= 0:
            return f"exited with status {code}"
        return f"was ended by signal {-code} ({signal.strsignal(-code)})"
