"""Rows of cells, wherever they came from."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from evenreach.formats.source import Source
from evenreach.formats.tables.cells import Kind, Numbers

Row = tuple[int, list[str]]

CELLS_AT_ONCE = 20_000
_HEAD_ROWS = 60
_HEAD_CELLS = 200_000
_REMARK = re.compile(
    r"#\s|```|eof$|(sources?|notes?|zdroj|quelle|fuente)\s*:|\(\d+ rows?\)$|[-+=]{5,}$", re.I
)


@dataclass(frozen=True, eq=False)
class Table:
    """`scan` yields each row with its number in the file, and can be called again.

    `unit` is what such a number counts. `marks` gathers the decimal marks seen so far.
    """

    source: Source
    scan: Callable[[], Iterator[Row]]
    unit: str = "line"
    delimiter: str = ","
    marks: set[str] = field(default_factory=set)

    def rows(self, after: int = 0) -> Iterator[Row]:
        """The rows past number `after`, without empty ones and remarks such as footnotes."""
        for row in self.scan():
            number, cells = row
            if number <= after or not cells:
                continue
            if len(cells) > 1 and cells[1].strip():
                yield row
            elif "".join(cells).strip():
                if _REMARK.match(cells[0].strip()) and not "".join(cells[1:]).strip():
                    continue
                yield row

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, from which the layout is recognised."""
        head: list[Row] = []
        size = 0
        for number, cells in islice(self.rows(), _HEAD_ROWS):
            head.append((number, [cell.strip() for cell in cells]))
            size += len(cells)
            if size > _HEAD_CELLS and len(head) > 3:
                break
        if not head:
            raise self.source.error("It is empty.")
        return head

    def numbers(self, kind: Kind = "amount") -> Numbers:
        return Numbers(self.source, self.marks, self.delimiter, kind)

    def note_skipped(self, numbers: Sequence[int], kind: str) -> None:
        if len(numbers) == 1:
            self.source.note(f"skipped {self.unit} {numbers[0]} as {kind}.")
        elif numbers:
            listed = ", ".join(map(str, numbers[:10])) + ", …" * (len(numbers) > 10)
            self.source.note(f"skipped {self.unit}s {listed} as {kind}.")


def filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def extent(cells: Sequence[str]) -> int:
    """The number of cells up to the last one that is not empty."""
    size = len(cells)
    while size and not cells[size - 1].strip():
        size -= 1
    return size
