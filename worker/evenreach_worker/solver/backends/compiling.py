"""Runs steps that load their hot loops from the cache, or else compile them on several cores."""

import fcntl
import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core import event

from evenreach.settings import usable_cores
from evenreach_worker.solver.backends.forked import Forked

Step = Callable[[], object]
#: Hears the share that is done, whenever something has to be compiled.
OnCompiling = Callable[[float], None]

_MOST_PROCESSES = 4
# numba's type hints leave out its listeners.
_event: Any = event


def load_or_compile(steps: Sequence[Step], on_compiling: OnCompiling) -> None:
    """The first step should be short: if it compiles, the others are shared out, in their order."""
    with _one_compiler_at_a_time():
        done = 0
        while done < len(steps) and not _compiles(steps[done], on_compiling, done / len(steps)):
            done += 1
        if done + 1 < len(steps):
            _share_out(steps, done + 1, on_compiling)
        for step in steps[done + 1 :]:
            step()


def _compiles(step: Step, on_compiling: OnCompiling, share: float) -> bool:
    """Run a step, and say whether any of its functions was not in the cache."""

    class Listener(event.Listener):
        heard = False

        def on_start(self, _event: object) -> None:
            self.heard = True
            on_compiling(share)

        def on_end(self, _event: object) -> None:
            pass

    with _event.install_listener("numba:compile", listener := Listener()):
        step()
    return listener.heard


def _share_out(steps: Sequence[Step], first: int, on_compiling: OnCompiling) -> None:
    """Other processes leave their code in the cache. What one of them fails at is done later."""
    processes = min(usable_cores(), _MOST_PROCESSES)
    taken = multiprocessing.get_context("fork").Value("i", first)

    def work(report: OnCompiling) -> None:
        while True:
            with taken.get_lock():
                index, taken.value = taken.value, taken.value + 1
            if index >= len(steps):
                return
            report(index / len(steps))
            steps[index]()

    with ExitStack() as stack:
        others = [
            stack.enter_context(Forked(lambda _: work(lambda _: None)))
            for _ in range(processes - 1)
        ]
        work(on_compiling)
        for other in others:
            other.connection.poll(None)


@contextmanager
def _one_compiler_at_a_time() -> Iterator[None]:
    """Processes that start together wait for the first one's cache instead of racing it."""
    with Path(__file__).open("rb") as lock:
        with suppress(OSError):
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield
