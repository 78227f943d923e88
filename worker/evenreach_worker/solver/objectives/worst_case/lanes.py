"""Runs lanes of work side by side, each in a process with its own copy of the board."""

import multiprocessing
import signal
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import cast

import numpy as np

from evenreach_worker.solver.backends.forked import Forked, Send
from evenreach_worker.solver.model.board import Board

_POLL_SECONDS = 0.02

# Passes the board on, without delay if its argument is true, and says whether to stop.
Watch = Callable[[bool], bool]
Lane = Callable[[Watch], None]


def side_by_side(board: Board, lanes: Sequence[Lane], deadline: float, watch: Watch) -> None:
    """This process only listens, so it publishes and stops at once whatever the lanes are in."""
    news = _News(board)
    with ExitStack() as stack:
        connections = [
            stack.enter_context(Forked(partial(_run_lane, board, lane, news))).connection
            for lane in lanes
        ]
        while not board.closed and time.monotonic() < deadline and not watch(False):
            for connection in wait(connections, _POLL_SECONDS):
                try:
                    board.merge(*cast(Connection, connection).recv())
                except EOFError:
                    raise RuntimeError("A process of the solver ended unexpectedly.") from None
                news.write(board)


def _run_lane(board: Board, lane: Lane, news: "_News", send: Send) -> None:
    known = (board.lower, board.upper)

    def exchange(_urgent: bool) -> bool:
        nonlocal known
        if (board.lower, board.upper) != known:
            send((board.lower, board.upper, board.plan))
        news.read_into(board)
        known = (board.lower, board.upper)
        return board.closed

    lane(exchange)
    exchange(True)
    # An early end would look like a crash.
    signal.pause()


class _News:
    """The board in shared memory. A pipe could fill up while its lane is in native code."""

    def __init__(self, board: Board) -> None:
        self._shared = multiprocessing.get_context("fork").Array("d", 3 + board.instance.slot_count)
        self._numbers = np.ctypeslib.as_array(self._shared.get_obj())
        self.write(board)

    def write(self, board: Board) -> None:
        plan = () if board.plan is None else board.plan
        with self._shared.get_lock():
            self._numbers[: 3 + len(plan)] = (board.lower, board.upper, len(plan), *plan)

    def read_into(self, board: Board) -> None:
        with self._shared.get_lock():
            lower, upper, size = self._numbers[:3].tolist()
            board.merge(lower, upper, self._numbers[3 : 3 + int(size)].astype(np.int64))
