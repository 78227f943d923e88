"""Calls a function in another process, where it neither holds this one's interpreter nor leaves
it large. Calls and answers are pickled: both ends are the same program."""

import os
import pickle
import queue
import select
import socket
import subprocess
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from evenreach.errors import EvenreachError

_LOOK_MILLISECONDS = 500

_T = TypeVar("_T")


class CutShortError(EvenreachError):
    """The process died, or its answer was no longer wanted."""


class _Process:
    """It ends when its socket closes, and so with its parent."""

    def __init__(self) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            command = [sys.executable, "-P", "-m", __name__, str(theirs.fileno())]
            self._popen = subprocess.Popen(
                command,
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            )

    @property
    def alive(self) -> bool:
        return self._popen.poll() is None

    def ask(self, call: Callable[[], object], unwanted: Callable[[], bool]) -> tuple[bool, Any]:
        poller = select.poll()
        poller.register(self._socket, select.POLLIN)
        try:
            _send(self._socket, call)
            while not poller.poll(_LOOK_MILLISECONDS):
                if unwanted():
                    raise CutShortError("was stopped")
            answer: tuple[bool, Any] = _receive(self._socket)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise CutShortError(f"ended with status {self.close()}") from None
        return answer

    def close(self) -> int:
        self._socket.close()
        self._popen.kill()
        return self._popen.wait()


_idle: queue.SimpleQueue[_Process] = queue.SimpleQueue()


def call_apart(call: Callable[[], _T], unwanted: Callable[[], bool], *, reuse: bool) -> _T:
    """Returns or raises what the call does. With `reuse` the process waits for the next."""
    process = _take_process()
    try:
        raised, value = process.ask(call, unwanted)
    except BaseException:
        process.close()
        raise
    if reuse:
        _idle.put(process)
    else:
        process.close()
    if raised:
        raise value
    answer: _T = value
    return answer


def _take_process() -> _Process:
    with suppress(queue.Empty):
        while not (process := _idle.get_nowait()).alive:
            process.close()
        return process
    return _Process()


def _send(channel: socket.socket, message: object) -> None:
    # Protocol 5 writes large values straight from their memory.
    with channel.makefile("wb") as file:
        pickle.dump(message, file, protocol=5)


def _receive(channel: socket.socket) -> Any:
    with channel.makefile("rb") as file:
        return pickle.load(file)


def _answer(call: Callable[[], object]) -> tuple[bool, object]:
    try:
        return False, call()
    except Exception as error:
        error.add_note(traceback.format_exc())
        return True, error


def _serve(channel: socket.socket) -> None:
    with suppress(EOFError, OSError, KeyboardInterrupt, pickle.UnpicklingError):
        while True:
            _send(channel, _answer(_receive(channel)))


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
