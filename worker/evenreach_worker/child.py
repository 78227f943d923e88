"""One life of the solver process, seen from its parent. Only `close` waits for the process."""

import os
import pickle
import queue
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress

from evenreach.events import Stage
from evenreach_worker import messages
from evenreach_worker.platforms import require_posix
from evenreach_worker.tether import TetheredProcess

_THREAD_POOLS = ("OMP", "OPENBLAS", "MKL", "NUMBA")
_ONE_THREAD = {f"{pool}_NUM_THREADS": "1" for pool in _THREAD_POOLS}
_LAST_WORDS_BYTES = 4000
_Ending = messages.Done | messages.Refused | messages.Raised


class Child:
    def __init__(self) -> None:
        require_posix(
            "The solver", "To use a service from here, give --url or use evenreach.Client."
        )
        self.warm = threading.Event()
        #: A stage that comes before an order has begun is the compiler's.
        self.compiling: Stage | None = None
        self._inbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._stderr = tempfile.TemporaryFile()  # noqa: SIM115 - lives as long as the process
        # A socket of its own, because native code prints to standard output.
        self._socket, theirs = socket.socketpair()
        with theirs:
            self.tether = TetheredProcess(
                [sys.executable, "-P", "-m", "evenreach_worker.solver_main", str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                stdout=subprocess.DEVNULL,
                stderr=self._stderr,
                env=os.environ | _ONE_THREAD,
            )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def send(self, order: messages.Order | messages.Prepare) -> None:
        threading.Thread(target=self._write, args=[order], daemon=True).start()

    def receive(self, timeout: float) -> list[object]:
        """Every message that has arrived, waiting this long for the first."""
        received = []
        with suppress(queue.Empty):
            received.append(self._inbox.get(timeout=timeout))
        return received + [self._inbox.get() for _ in range(self._inbox.qsize())]

    def megabytes(self, precise_above: float) -> float:
        """Memory held by the process and its forks."""
        import psutil  # A short solve ends before anybody asks.

        def total(processes: list[psutil.Process], precise: bool) -> float:
            size = 0
            for process in processes:
                with suppress(psutil.Error):
                    memory = process.memory_full_info() if precise else process.memory_info()
                    size += getattr(memory, "pss", memory.rss)
            return size / 2**20

        try:
            root = psutil.Process(self.tether.process.pid)
            family = [root, *root.children(recursive=True)]
        except psutil.Error:
            return 0.0
        # Resident sizes are cheap to read, but count the pages that forks share once for each.
        resident = total(family, precise=False)
        return total(family, precise=True) if resident > precise_above else resident

    def close(self) -> str:
        """Kill the process and return the end of its standard error. Its messages stay readable."""
        self.tether.kill()
        self._reader.join(timeout=1)
        self._socket.close()
        if self._stderr.closed:
            return ""
        with self._stderr as stderr:
            stderr.seek(max(0, stderr.seek(0, os.SEEK_END) - _LAST_WORDS_BYTES))
            return stderr.read().decode(errors="replace")

    def _read(self) -> None:
        idle = True
        # A kill can cut a message short.
        with suppress(EOFError, OSError, pickle.PickleError), self._socket.makefile("rb") as file:
            while True:
                message = pickle.load(file)
                self.compiling = message if idle and isinstance(message, Stage) else None
                if isinstance(message, messages.Began | _Ending):
                    idle = isinstance(message, _Ending)
                if isinstance(message, messages.Warm):
                    self.warm.set()
                elif self.compiling is None:
                    self._inbox.put(message)

    def _write(self, order: messages.Order | messages.Prepare) -> None:
        with suppress(OSError), self._socket.makefile("wb") as file:
            messages.send(file, order)
