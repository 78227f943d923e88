"""Searches on the other cores, each from its own seed."""

from contextlib import ExitStack
from functools import partial

from evenreach_worker.solver.backends.forked import Forked, Send
from evenreach_worker.solver.model.task import Task
from evenreach_worker.solver.model.total.standing import Standing
from evenreach_worker.solver.search.total.cooling import Cooling


class SearchLanes(ExitStack):
    """Each lane is a copy of this process, which sends back the plans that it finds."""

    def __init__(self, task: Task, standing: Standing, search: Cooling) -> None:
        super().__init__()
        self._standing = standing
        self._lanes = [
            self.enter_context(Forked(partial(_search, task, standing, search, number)))
            for number in range(1, task.resources.threads)
        ]

    def collect(self) -> None:
        for lane in self._lanes:
            newest = None
            try:
                while lane.connection.poll():
                    newest = lane.connection.recv()
            except EOFError:
                raise RuntimeError("A process of the solver ended unexpectedly.") from None
            if newest is not None:
                self._standing.offer(newest)


def _search(task: Task, standing: Standing, search: Cooling, number: int, send: Send) -> None:
    # Only the first process may speak to the caller.
    task.reporter.emit = lambda _: None
    search.reseed(task.options.seed + number)
    while True:
        known = standing.counts
        search.step()
        if standing.counts is not known:
            send(standing.counts)
