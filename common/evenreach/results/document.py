"""The result as clients receive it. Null stands for unreachable or not applicable."""

from os import PathLike
from typing import Any

from msgspec import Struct

from evenreach.events import InputWarning, Step, StopReason
from evenreach.problem import Travel
from evenreach.progress import Outcome
from evenreach.reports import frames, origin
from evenreach.results.simulation import SimulationResult
from evenreach.units import Unit


class UserResult(Struct, frozen=True, omit_defaults=True):
    """A user's r nearest centers, nearest first. With a target, `coverage` is its own."""

    id: str
    disutility: float | None
    centers: list[str]
    distances: list[float]
    name: str | None = None
    coverage: float | None = None


class CenterResult(Struct, frozen=True):
    """An opened site. `worst_if_lost` is the worst disutility without one of its centers."""

    id: str
    name: str | None
    count: int
    weight_served_first: float
    worst_if_lost: float | None


class StandardShare(Struct, frozen=True):
    """The share of the weight whose nearest center is within `distance`."""

    distance: float
    share: float


class ZoneSummary(Struct, frozen=True):
    """How the users of one zone are served. Those who have no zone come last, under null."""

    zone: str | None
    weight: float
    coverage: float | None
    mean_disutility: float | None
    worst_disutility: float | None


class Summary(Struct, frozen=True):
    """Means, percentiles and the Gini coefficient are of disutility, weighted by users' weights."""

    worst_users: list[str]
    worst_disutility: float | None
    mean_disutility: float | None
    percentiles: dict[str, float | None]
    gini: float | None
    standards: list[StandardShare]
    centers: list[CenterResult]
    coverage: float | None = None
    zones: list[ZoneSummary] = []


class Move(Struct, frozen=True, rename={"origin": "from", "destination": "to"}):
    """One center's move. A new center has no `from`, a withdrawn one no `to`."""

    origin: str | None
    destination: str | None


class Standing(Struct, frozen=True):
    """How one plan does. `disutilities` and `nearest` distances follow the order of the users."""

    objective: float | None
    centers: list[str]
    summary: Summary
    disutilities: list[float | None]
    nearest: list[float | None] = []


class Comparison(Struct, frozen=True):
    """Today's plan beside the returned one."""

    before: Standing
    after: Standing
    relocations: int
    moves: list[Move]


class Unserved(Struct, frozen=True):
    """A user who stays above `max_disutility` even with every site open."""

    id: str
    best_disutility: float


class Result(Struct, frozen=True, kw_only=True, dict=True):
    """What a solve or an evaluation found, and how much of it is proven."""

    final: bool
    outcome: Outcome
    stop_reason: StopReason | None
    method: str
    seconds: float
    objective: float | None
    lower_bound: float | None
    gap: float | None
    upper_bound: float | None = None
    unit: Unit | None = None
    travel: Travel | None = None
    resolution: float | None = None
    reason: str | None = None
    proven_values: int | None = None
    radius: float | None = None
    guarantee: float | None = None
    completed_steps: int | None = None
    step_seconds: float | None = None
    centers: list[str] = []
    users: list[UserResult] = []
    summary: Summary | None = None
    comparison: Comparison | None = None
    simulation: SimulationResult | None = None
    unserved: list[Unserved] = []
    warnings: list[InputWarning] = []
    steps: list[Step] = []

    @property
    def job_id(self) -> str | None:
        """The service's job that this came from, if there was one."""
        return found.job_id if (found := origin.origin_of(self)) else None

    @property
    def reading(self) -> str | None:
        """What was read from the files or frames, if there were any."""
        return found.reading if (found := origin.origin_of(self)) else None

    def users_frame(self) -> Any:
        """A pandas frame with a row for each user."""
        return frames.users_frame(self)

    def centers_frame(self) -> Any:
        """A pandas frame with a row for each opened site."""
        return frames.centers_frame(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a report: .html, .xlsx, .csv, .geojson or .json."""
        origin.save(self, path)

    def _repr_html_(self) -> str | None:
        return origin.glance(self)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(origin.headline(self))
