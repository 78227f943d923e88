"""What a request may take of the API. Large inputs take turns, and are read in another process."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import ParamSpec, TypeVar

from evenreach_api.apart import CutShortError, call_apart
from evenreach_api.problems import RefusalError
from evenreach_api.waiting import hang_up_test

SMALL_BYTES = 1 << 20
LARGE_BYTES = 16 << 20

_P = ParamSpec("_P")
_T = TypeVar("_T")
_log = logging.getLogger(__name__)


class _Turns:
    def __init__(self, at_once: int, wait_seconds: float) -> None:
        self._free, self._wait_seconds = threading.BoundedSemaphore(at_once), wait_seconds

    @contextmanager
    def turn(self) -> Iterator[None]:
        if not self._free.acquire(timeout=self._wait_seconds):
            raise RefusalError(429, "Other large requests are being read. Try again shortly.")
        try:
            yield
        finally:
            self._free.release()


# A middling input is held while it waits to be read. A large one has one turn for both, since it
# takes several times its size in memory.
_HOLDING, _READING, _LARGE = _Turns(64, 10), _Turns(2, 60), _Turns(2, 10)


class Effort(ExitStack):
    """The turns that it takes are held until the `with` block ends."""

    size = 0

    def count(self, size: int) -> None:
        """The input is at least this many bytes, unpacked."""
        for threshold, turns in ((SMALL_BYTES, _HOLDING), (LARGE_BYTES, _LARGE)):
            if self.size <= threshold < size:
                self.enter_context(turns.turn())
        self.size = max(self.size, size)

    def run(self, function: Callable[_P, _T], *arguments: _P.args, **keywords: _P.kwargs) -> _T:
        """The function must need nothing of Flask's; it and its values must pickle."""
        call = partial(function, *arguments, **keywords)
        if self.size <= SMALL_BYTES:
            return call()
        try:
            if self.size > LARGE_BYTES:
                return call_apart(call, hang_up_test(), reuse=False)
            with _READING.turn():
                return call_apart(call, hang_up_test(), reuse=True)
        except CutShortError as error:
            _log.warning("The process that read %d bytes %s", self.size, error)
            raise RefusalError(
                503, "Reading was cut short. If it happens again, the API needs more memory."
            ) from None
