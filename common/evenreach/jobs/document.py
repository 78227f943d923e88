"""A job and its events as clients receive them."""

from datetime import datetime
from typing import Literal, Self

from msgspec import Struct

from evenreach.errors import Fault
from evenreach.events import Verdict
from evenreach.options import JobKind
from evenreach.problem import Objective
from evenreach.units import Unit

JobStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]

ENDED: frozenset[JobStatus] = frozenset({"succeeded", "failed", "cancelled"})


class Bounds(Struct, frozen=True):
    """The optimum lies between `lower` and `upper`. Each is null until it is known."""

    lower: float | None
    upper: float | None
    gap: float | None


class FieldError(Struct, frozen=True, omit_defaults=True):
    """One fault in the input. `cell` is the zero-based row and column of a matrix."""

    field: str
    message: str
    cell: tuple[int, int] | None = None

    @classmethod
    def of(cls, fault: Fault) -> Self:
        return cls(fault.field, fault.message, fault.cell)

    def as_fault(self) -> Fault:
        return Fault(self.field, self.message, self.cell)


class JobError(Struct, frozen=True):
    """Why a job failed: its `input`, with the faults in `errors`, or the `service`."""

    kind: Literal["input", "service"]
    message: str
    errors: list[FieldError] = []


class Callback(Struct, frozen=True):
    """How the delivery to `callback_url` stands."""

    status: Literal["pending", "delivered", "abandoned"]
    attempts: int


class Job(Struct, frozen=True, kw_only=True):
    """`attempt` is 0 until a worker starts. `reading` says what was read from uploaded files.

    A job with `keep` does not expire. `objective` and `unit` are those of the bounds, or null
    where they are not known.
    """

    id: str
    status: JobStatus
    kind: JobKind = "solve"
    name: str | None = None
    keep: bool = False
    reading: str | None = None
    objective: Objective | None = None
    unit: Unit | None = None
    bounds: Bounds
    created_at: datetime
    started_at: datetime | None = None
    finished_at: datetime | None = None
    expires_at: datetime | None = None
    attempt: int = 0
    error: JobError | None = None
    callback: Callback | None = None

    @property
    def ended(self) -> bool:
        return self.status in ENDED


class JobEvent(Struct, frozen=True, omit_defaults=True):
    """Ids count from 1. `elapsed` is the job's solving time so far, over all attempts.

    A `status` event has `status`. A `bounds` event has `lower` and `upper`, once each is known.
    A `step` event has `threshold`, `verdict`, `seconds` and `model`; for the model
    `initial_phase`, the threshold is a radius. A `progress` event has the `stage` of reading,
    routing or simulating and, if that is known, the `share` of the stage that is done.
    """

    id: int
    type: Literal["status", "bounds", "step", "progress"]
    elapsed: float
    status: JobStatus | None = None
    lower: float | None = None
    upper: float | None = None
    threshold: float | None = None
    verdict: Verdict | None = None
    seconds: float | None = None
    model: str | None = None
    stage: str | None = None
    share: float | None = None


class EventPage(Struct, frozen=True):
    """Events in the order in which they happened."""

    events: list[JobEvent]


class JobPage(Struct, frozen=True):
    """Jobs, newest first. Send `next_cursor` as `cursor` for the next page; null ends the list."""

    jobs: list[Job]
    next_cursor: str | None = None
