"""What the supervisor and its solver process say to each other, besides the solver's events.

They are pickled: both ends are the same program, and the socket has no name.
"""

import pickle
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING

from evenreach.errors import Fault
from evenreach.events import Start
from evenreach.options import Request, Resources

if TYPE_CHECKING:
    from evenreach.draft import Draft


@dataclass(frozen=True)
class Order:
    request: Request
    start: Start
    resources: Resources
    seconds: float


@dataclass(frozen=True)
class Prepare:
    """An order to read the files and find the paths, and no more."""

    work: "Request | Draft"
    resources: Resources
    seconds: float


@dataclass(frozen=True)
class Prepared:
    """`reading` says what was read, if there were files."""

    request: Request
    reading: str | None


@dataclass(frozen=True)
class Warm:
    """Everything is imported and compiled."""


@dataclass(frozen=True)
class Began:
    """The order has arrived; its clock started at this `time.monotonic()` value."""

    at: float


@dataclass(frozen=True)
class Done:
    """The process is free for the next order."""


@dataclass(frozen=True)
class Refused:
    faults: tuple[Fault, ...]


@dataclass(frozen=True)
class Raised:
    summary: str
    trace: str
    out_of_memory: bool


def send(channel: IO[bytes], message: object) -> None:
    # Protocol 5 writes arrays straight from their memory.
    pickle.dump(message, channel, protocol=5)
    channel.flush()
