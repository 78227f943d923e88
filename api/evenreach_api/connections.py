"""Keeps slow clients from costing the others anything.

gunicorn's threaded worker has a few threads, which half-sent requests use up, and it closes
connections on its main loop. Here every connection can have a thread, a client has to keep its
bytes moving, and when all connections are taken the slowest client gives up its own.
"""

import errno
import socket
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar
from weakref import WeakSet

from gunicorn.workers.gthread import ThreadWorker

_PATIENCE_SECONDS = 30.0
_SLOWEST_BYTES_PER_SECOND = 1000
_LINGER_SECONDS = 2.0

_T = TypeVar("_T", bytes, int)


class ClientSocket(socket.socket):
    """Waiting for the client uses up `patience`, and each byte that moves wins some back."""

    patience = _PATIENCE_SECONDS
    #: While the client is being waited for, the time at which that will end.
    deadline: float | None = None

    def recv(self, size: int, flags: int = 0, /) -> bytes:
        data = self._wait_for(lambda: socket.socket.recv(self, size, flags))
        self._credit(len(data))
        return data

    def sendall(self, data: Any, flags: int = 0, /) -> None:
        # The standard one would apply its time-out to the whole of a large result.
        rest = memoryview(data)
        while rest:
            sent = self._wait_for(lambda part=rest: self.send(part, flags))  # type: ignore[misc]
            self._credit(sent)
            rest = rest[sent:]

    def linger(self) -> None:
        """Let the client read the answer: closing on unread bytes resets the connection."""
        until = time.monotonic() + _LINGER_SECONDS
        with suppress(OSError):
            self.shutdown(socket.SHUT_WR)
            while (left := until - time.monotonic()) > 0:
                self.settimeout(left)
                if not self.recv(1 << 16):
                    break
        self.cut()

    def cut(self) -> None:
        """End every wait, now and later. Any thread may call this."""
        self.deadline = None
        with suppress(OSError):
            self.shutdown(socket.SHUT_RDWR)

    def _wait_for(self, transfer: Callable[[], _T]) -> _T:
        usual, began = self.gettimeout(), time.monotonic()
        seconds = max(0.01, min(self.patience, usual or self.patience))
        self.deadline = began + seconds
        self.settimeout(seconds)
        try:
            return transfer()
        except TimeoutError:
            # gunicorn takes this for a client that has gone, and logs no failure of its own.
            raise ConnectionResetError(errno.ECONNRESET, "The client is too slow") from None
        finally:
            self.deadline = None
            self.patience -= time.monotonic() - began
            self.settimeout(usual)

    def _credit(self, count: int) -> None:
        self.patience = min(_PATIENCE_SECONDS, self.patience + count / _SLOWEST_BYTES_PER_SECOND)


class Worker(ThreadWorker):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._clients: WeakSet[ClientSocket] = WeakSet()

    def get_thread_pool(self) -> ThreadPoolExecutor:
        # Threads are made only as they are needed.
        return ThreadPoolExecutor(self.worker_connections)

    def enqueue_req(self, conn: Any) -> None:
        if not isinstance(conn.sock, ClientSocket):
            conn.sock, conn.data_ready = ClientSocket(fileno=conn.sock.detach()), True
            self._clients.add(conn.sock)
        conn.sock.patience = _PATIENCE_SECONDS
        super().enqueue_req(conn)

    def handle(self, conn: Any) -> Any:
        if not (keep_alive := super().handle(conn)):
            conn.sock.linger()
        return keep_alive

    def murder_keepalived(self, force: bool = False) -> None:
        """Called on every turn of the main loop."""
        if self.nr_conns >= self.worker_connections:
            self._make_room()
        super().murder_keepalived(force)

    def _make_room(self) -> None:
        if self.keepalived_conns:
            self.keepalived_conns[0].timeout = 0
        elif waits := {client: end for client in self._clients if (end := client.deadline)}:
            min(waits, key=waits.__getitem__).cut()
