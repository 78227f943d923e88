"""What a simulation measured, as clients receive it. Times are in the result's unit."""

from typing import Literal

from msgspec import Struct

#: The lower and the upper end of a 95 % confidence interval.
Interval = tuple[float, float]


class SimulatedCenter(Struct, frozen=True):
    """One vehicle: the calls it answered, and the share of the time that it was busy."""

    id: str
    calls: int
    utilisation: float
    interval: Interval | None


class SimulatedUser(Struct, frozen=True):
    """The calls from one user. Without any, its figures are null."""

    id: str
    calls: int
    mean_response: float | None
    within_target: float | None


class SimulatedZone(Struct, frozen=True):
    """The calls from one zone. Those of users who have no zone come last, under null."""

    zone: str | None
    calls: int
    mean_response: float | None
    percentiles: dict[str, float | None]
    within_target: float | None
    intervals: dict[str, Interval]


class Histogram(Struct, frozen=True):
    """`shares[k]` of the responses took from k to k + 1 `width`s, and `beyond` took longer."""

    width: float
    shares: list[float]
    beyond: float


class Performance(Struct, frozen=True, kw_only=True):
    """How one plan did. If it is `overloaded`, every figure of response or waiting is null.

    `unanswered` calls come from users whom no center reaches. They miss the target, and are in no
    mean. `intervals` has one for each figure that the calls suffice for, under the figure's name.
    """

    overloaded: bool
    calls: int
    unanswered: int
    mean_response: float | None
    percentiles: dict[str, float | None]
    within_target: float | None
    queued_share: float
    mean_wait: float | None
    busy_fraction: float
    intervals: dict[str, Interval]
    histogram: Histogram | None
    rank_shares: list[float]
    q: list[float] | None
    centers: list[SimulatedCenter]
    zones: list[SimulatedZone]
    users: list[SimulatedUser]


class Difference(Struct, frozen=True):
    """The plan's figures minus today's, on the same calls."""

    mean_response: float | None
    within_target: float | None
    queued_share: float
    intervals: dict[str, Interval]


class SimulationResult(Performance, frozen=True, kw_only=True):
    """How the plan did, and today's plan on the same calls.

    The `full` model knows the times between users. In `round_trip`, a vehicle goes home the way it
    came and is free once there. A replay has `responses`, in the order of its calls.
    """

    model: Literal["full", "round_trip"]
    days: float
    warm_up_days: float
    responses: list[float | None] | None = None
    today: Performance | None = None
    difference: Difference | None = None
