"""One line that is drawn over and over, which terminals and notebooks both can show."""

import shutil
import sys
import time
from typing import Self, TextIO

from evenreach.events import Stage
from evenreach.local.watcher import Watcher
from evenreach.options import Request
from evenreach.progress import relative_gap
from evenreach.reports.content.words import printable
from evenreach.reports.figures import Rounding, amount, number, percent

_CELLS = 20
_REDRAW_SECONDS = 0.1
_STARTING = Stage("starting the solver")


class ProgressBar(Watcher):
    """A solve's bar is the share of its time limit that is spent. By default it shows to people."""

    def __init__(self, shown: bool | None) -> None:
        in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
        # A notebook paints standard error red.
        stream = sys.stdout if in_notebook else sys.stderr
        if shown is None:
            shown = in_notebook or (stream is not None and stream.isatty())
        self._stream: TextIO | None = stream if shown else None
        self._solving: Request | None = None
        self._stage = Stage("starting")
        self._bounds = ""
        self._line = ""
        self._stage_began = time.monotonic()
        self._drawn_at = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._write("")

    def say(self, text: str | None) -> None:
        """A line that stays."""
        if text and self._stream is not None:
            self._write("")
            print(printable(text), file=self._stream, flush=True)

    def begin(self, request: Request) -> None:
        self._solving = request if request.kind == "solve" else None
        self.stage(_STARTING)

    def stage(self, stage: Stage) -> None:
        if stage.name != self._stage.name:
            self._stage_began = time.monotonic()
        self._stage = stage
        if stage is not _STARTING:
            self.tick(0)

    def bounds(self, elapsed: float, lower: float | None, upper: float | None) -> None:
        if self._solving is None or lower is None or upper is None:
            return
        problem = self._solving.problem

        def write(value: float, rounding: Rounding) -> str:
            if problem.objective == "max_coverage":
                return percent(value, rounding)
            if problem.objective in ("minmax", "lexicographic"):
                return amount(value, problem.unit, rounding)
            return number(value, rounding=rounding)

        gap = percent(relative_gap(lower, upper), "up")
        self._bounds = f", optimum from {write(lower, 'down')} to {write(upper, 'up')}, gap {gap}"
        self.tick(elapsed)

    def tick(self, elapsed: float) -> None:
        if self._stream is None or time.monotonic() < self._drawn_at + _REDRAW_SECONDS:
            return
        self._drawn_at = time.monotonic()
        share, waited = self._stage.share or 0.0, int(self._drawn_at - self._stage_began)
        text = f"{self._stage.name}, {waited} s"
        if self._solving is not None and elapsed:
            share = elapsed / self._solving.options.time_limit
            text = f"{elapsed:.1f} s{self._bounds}"
        filled = round(_CELLS * min(share, 1))
        self._write(f"[{'#' * filled:.<{_CELLS}}] {text}"[: shutil.get_terminal_size().columns - 1])

    def _write(self, line: str) -> None:
        if self._stream is not None and line != self._line:
            self._stream.write(f"\r{line:<{len(self._line)}}" + "\r" * (not line))
            self._stream.flush()
            self._line = line
