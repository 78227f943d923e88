"""Requests and results travel in pieces: a large value holds up everybody else's commands, and
past 512 MB the server hangs up."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Self

from evenreach.draft import Draft
from evenreach.jobs.codec import decode_request, encode_request
from evenreach.options import Request

PIECES_AT_ONCE = 4
_PIECE_BYTES = 1 << 21


@dataclass(frozen=True)
class Packed:
    """A request as it is stored, with the fields that it gives its job."""

    pieces: list[bytes]
    fields: dict[str, str]

    @classmethod
    def of(cls, request: Request | Draft, reading: str | None = None) -> Self:
        fields = {
            "kind": request.kind,
            "name": request.name,
            "callback_url": request.callback_url,
            "reading": reading,
        }
        if isinstance(request, Request):
            fields |= {"objective": request.problem.objective, "unit": request.problem.unit}
        pieces = split(*encode_request(request))
        fields["size"] = str(sum(map(len, pieces)))
        return cls(pieces, {name: value for name, value in fields.items() if value})

    @property
    def size(self) -> int:
        return int(self.fields["size"])

    def unpack(self) -> Request | Draft:
        return decode_request(self.pieces)

    def words(self, without: Container[str] = ()) -> list[str]:
        """The fields' names and values in turn, as Redis takes them."""
        return [
            *chain.from_iterable(item for item in self.fields.items() if item[0] not in without)
        ]


def split(*values: bytes) -> list[bytes]:
    return [
        value[start : start + _PIECE_BYTES]
        for value in values
        for start in range(0, len(value), _PIECE_BYTES)
    ]


def batches(pieces: Sequence[bytes]) -> Iterator[tuple[int, Sequence[bytes]]]:
    """What goes into each command, with the number of pieces before it."""
    for start in range(0, len(pieces), PIECES_AT_ONCE):
        yield start, pieces[start : start + PIECES_AT_ONCE]
