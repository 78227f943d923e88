"""Runs a function in a copy of this process, which can be stopped whatever native code it is in."""

import ctypes
import os
import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from multiprocessing import Pipe
from typing import Any, NoReturn, Self

Send = Callable[[Any], None]

_PR_SET_PDEATHSIG = 1
_libc = ctypes.CDLL(None)


class Forked:
    """`work` gets a function that sends a message to `connection`, which closes when it ends."""

    def __init__(self, work: Callable[[Send], None]) -> None:
        self.connection, sending = Pipe(duplex=False)
        parent = os.getpid()
        # An interrupt in the copy's first moments would send it on through the caller's code.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            with warnings.catch_warnings():
                # Python warns if other threads exist; the copy takes none of their locks.
                warnings.simplefilter("ignore", DeprecationWarning)
                self._pid = os.fork()
            if self._pid == 0:
                self.connection.close()
                _run(work, sending.send, parent)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        sending.close()

    def interrupt(self) -> None:
        os.kill(self._pid, signal.SIGINT)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        os.kill(self._pid, signal.SIGKILL)
        os.waitpid(self._pid, 0)
        self.connection.close()


def _run(work: Callable[[Send], None], send: Send, parent: int) -> NoReturn:
    try:
        if sys.platform == "linux":
            _libc.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
        if os.getppid() == parent:
            work(send)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)
