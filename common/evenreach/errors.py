"""What is wrong with a user's input, and where."""

from collections.abc import Sequence
from dataclasses import dataclass

MAX_FAULTS = 50


@dataclass(frozen=True)
class Fault:
    """One thing to fix.

    `field` is a path such as `users[3].lat`, or the option or file at fault. `cell` is the
    zero-based row and column of a matrix, the way round that the user wrote it.
    """

    field: str
    message: str
    cell: tuple[int, int] | None = None

    def __str__(self) -> str:
        cell = f"[{self.cell[0]}][{self.cell[1]}]" if self.cell else ""
        return f"{self.field}{cell}: {self.message}" if self.field else self.message


class EvenreachError(Exception):
    """Base of every error that Evenreach raises on purpose."""

    #: Set by a client whose call failed after its job had been accepted.
    job_id: str | None = None


class InputError(EvenreachError):
    """The input cannot be used as it is. Each fault names its place and the fix."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def name_some(names: Sequence[str], most: int = 10) -> str:
    """Quote the first few names for a message, and count the rest."""
    shown = ", ".join(repr(name[:80]) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
