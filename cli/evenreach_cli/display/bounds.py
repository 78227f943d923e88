"""The bounds closing in: a live line on a terminal, a line now and then in a log."""

import sys
import time
from typing import Self

from rich.live import Live
from rich.text import Text

from evenreach.events import Stage, Step
from evenreach.progress import relative_gap
from evenreach.units import Unit
from evenreach_cli.display.terminal import (
    bounds_in_words,
    console_for,
    gap_percent,
    note,
    number,
    plain,
)
from evenreach_worker.local import Watcher

_LOG_SECONDS = 1.0
_STAGE_LOG_SECONDS = 5.0
_VERDICTS = {"feasible": "reached", "infeasible": "impossible", "timeout": "undecided"}


class LiveBounds(Watcher):
    def __init__(
        self,
        objective: str | None = None,
        unit: Unit | None = None,
        label: str = "",
        waiting: str = "Starting the solver",
    ) -> None:
        self.objective, self.unit = objective, unit
        self._steps = 0
        self._stage: Stage | None = None
        self._stage_logged_at = 0.0
        self._label = f"{label}  " if label else ""
        self._waiting = waiting
        self._began: float | None = None
        self._bounds: tuple[float | None, float | None] = (None, None)
        self._last_step = ""
        self._moved_at = 0.0
        self._logged_at: float | None = None
        self._unlogged = False
        console = console_for(sys.stderr)
        self._live = None
        if console.is_terminal and not console.is_dumb_terminal:
            self._live = Live(
                console=console,
                get_renderable=self._render,
                refresh_per_second=10,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )

    def __enter__(self) -> Self:
        if self._live is not None:
            self._live.start(refresh=True)
        return self

    def __exit__(self, *_: object) -> None:
        if self._live is not None:
            self._live.stop()
        self._log()

    def stage(self, stage: Stage) -> None:
        new, now = self._stage is None or self._stage.name != stage.name, time.monotonic()
        self._stage = stage
        if self._live is None and (new or now > self._stage_logged_at + _STAGE_LOG_SECONDS):
            self._stage_logged_at = now
            note(self._stage_line(stage))

    def bounds(self, elapsed: float, lower: float | None, upper: float | None) -> None:
        if (lower, upper) != self._bounds:
            self._bounds, self._moved_at, self._unlogged = (lower, upper), elapsed, True
        self.tick(elapsed)

    def step(self, step: Step) -> None:
        self.decided(step.threshold, step.verdict, step.model)

    def decided(self, threshold: float, verdict: str, model: str | None) -> None:
        self._steps += 1
        radius = "radius " if model == "initial_phase" else ""
        self._last_step = f"  step {self._steps}: {radius}{number(threshold)} {_VERDICTS[verdict]}"

    def tick(self, elapsed: float) -> None:
        """Set the clock, and log bounds that have waited long enough."""
        if elapsed or self._began is not None:
            self._began = time.monotonic() - elapsed
        if self._logged_at is None:
            # A range of p gets one line for each p that is solved quickly.
            due = self._bounds[1] is not None and (not self._label or elapsed >= _LOG_SECONDS)
        else:
            due = elapsed >= self._logged_at + _LOG_SECONDS
        if due and self._unlogged and self._live is None:
            self._logged_at = elapsed
            self._log()

    def _log(self) -> None:
        if self._unlogged:
            self._unlogged = False
            note(self._line(self._moved_at))

    def _line(self, elapsed: float) -> str:
        lower, upper = self._bounds
        words = bounds_in_words(lower, upper, self.objective, self.unit)
        words["gap"] = gap_percent(relative_gap(lower, upper))
        return f"{self._label}{elapsed:6.2f} s  " + "  ".join(map(" ".join, words.items()))

    def _stage_line(self, stage: Stage) -> str:
        share = "..." if stage.share is None else f": {stage.share * 100:.0f} %"
        return f"{self._label}{stage.name[:1].upper()}{stage.name[1:]}{share}"

    def _render(self) -> Text:
        if self._stage is not None and self._bounds == (None, None):
            return plain(self._stage_line(self._stage), "dim")
        if self._began is None:
            return Text(f"{self._label}{self._waiting}...", "dim")
        line = Text(self._line(time.monotonic() - self._began), no_wrap=True)
        return line.append(self._last_step, "dim")
