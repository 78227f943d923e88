"""How a display follows work on this machine."""

from evenreach.events import Stage, Step


class Watcher:
    """Told how the work goes. A display overrides what it shows, and must be quick."""

    def stage(self, stage: Stage) -> None:
        """Reading, routing or simulating has moved on."""

    def bounds(self, elapsed: float, lower: float | None, upper: float | None) -> None:
        """The bounds as users see them: for coverage, `lower` is the best plan."""

    def step(self, step: Step) -> None:
        """A threshold has been decided, or given up."""

    def tick(self, elapsed: float) -> None:
        """Called many times a second. `elapsed` is 0 until the solve or simulation begins."""
