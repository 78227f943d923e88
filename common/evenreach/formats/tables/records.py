"""A table whose columns have names: places, pairs or edges."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from evenreach.errors import name_some
from evenreach.formats.findings import Answer
from evenreach.formats.options import flag
from evenreach.formats.source import Source, quote
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import Locate, clean, is_number, is_text
from evenreach.formats.tables.table import CELLS_AT_ONCE, Row, Table, extent, filled
from evenreach.numbers import Ints

_WIDEST = 2000


@dataclass(frozen=True, eq=False)
class Records:
    """The rows of `table` below row number `start`, under the names in `header`."""

    table: Table
    header: list[str]
    start: int
    titles: tuple[int, ...] = ()

    @property
    def source(self) -> Source:
        return self.table.source

    @cached_property
    def _simple(self) -> list[str]:
        return [names.simplify(name) for name in self.header]

    def find_all(self, vocabulary: names.Vocabulary) -> list[int]:
        """The columns with one of these names, best first."""
        found = [n for p in vocabulary for n, name in enumerate(self._simple) if p.fullmatch(name)]
        return list(dict.fromkeys(found))

    def find_best(self, vocabulary: names.Vocabulary) -> list[int]:
        """The columns that share the best of these names."""
        return next(filter(None, (self.find_all((pattern,)) for pattern in vocabulary)), [])

    def find(self, vocabulary: names.Vocabulary) -> int | None:
        found = self.find_best(vocabulary)
        if len(found) > 1:
            raise self.source.error(
                f"The columns {self.listed(found)} seem to mean the same. Rename all but one."
            )
        return found[0] if found else None

    def matching(self, name: str) -> list[int]:
        exact = [n for n, each in enumerate(self.header) if each.casefold() == name.casefold()]
        simple = names.simplify(name)
        return exact or [n for n, each in enumerate(self._simple) if simple and each == simple]

    def named(self, option: str) -> int | None:
        """The column that an option names, if the option is set."""
        name = getattr(self.source.options, option)
        if name is None:
            return None
        found = self.matching(name)
        if len(found) != 1:
            raise self.source.error(
                f"It has {'several columns' if found else 'no column'} {quote(name)}. Set "
                f"{flag(option)} to one of {name_some(self.header, 30)}."
            )
        return found[0]

    def show(self) -> None:
        self.source.show(self.header, (row for n, row in self.table.head if n > self.start))

    def choices(self, option: str, columns: Sequence[int], thing: str) -> list[Answer]:
        """The answers to the question which column is, say, 'the cost'."""
        return [Answer(f"{self.title(n)} is {thing}", {option: self.header[n]}) for n in columns]

    def title(self, column: int) -> str:
        return quote(self.header[column]) if self.header[column] else f"number {column + 1}"

    def listed(self, columns: Sequence[int]) -> str:
        return ", ".join(map(self.title, columns[:10]))

    def sample(self, column: int) -> list[str]:
        """The column's first few values."""
        rows = (cells for number, cells in self.table.head if number > self.start)
        return [cells[column] for cells in rows if column < len(cells) and cells[column]]

    def is_numeric(self, column: int) -> bool:
        sample = self.sample(column)
        return sum(map(is_number, sample)) > sum(map(is_text, sample))

    def locator(self, lines: Ints, column: int) -> Locate:
        return lambda row: f"{self.table.unit} {lines[row]}, column {self.title(column)}"

    def blocks(self, columns: Sequence[int]) -> Iterator[tuple[Ints, dict[int, list[str]]]]:
        """The given columns some thousand rows at a time, with the numbers of those rows."""
        self.table.note_skipped(self.titles, "titles")
        rows = self._checked(max(columns) + 1)
        at_once = max(1, CELLS_AT_ONCE // len(self.header))
        empty = True
        while block := list(islice(rows, at_once)):
            empty = False
            lines = np.array([number for number, _ in block], dtype=np.int64)
            yield lines, {column: [cells[column] for _, cells in block] for column in columns}
        if empty:
            raise self.source.error("It has no rows below its header.")

    def _checked(self, needed: int) -> Iterator[Row]:
        width = len(self.header)
        held: Row | None = None
        for row in self.table.rows(self.start):
            if held:
                yield held if len(held[1]) == width else self._fitted(held, needed)
            held = row
        if held and _is_total(held[1], self.table.head[-2:][0][1]):
            self.table.note_skipped([held[0]], "a total")
        elif held:
            yield self._fitted(held, needed)

    def _fitted(self, row: Row, needed: int) -> Row:
        number, cells = row
        # A separator at the end of the header alone is not one more column.
        if len(cells) >= extent(self.header):
            cells = cells + [""] * (needed - len(cells))
        if len(cells) < needed or extent(cells) > len(self.header):
            raise self.source.error(
                f"It has {len(cells)} cells, but the header has {len(self.header)}. Complete or "
                "remove the row, and put quotes around cells that hold the separator.",
                f"{self.table.unit} {number}",
            )
        return number, cells


def find_header(table: Table, score: Callable[[Records], int]) -> Records | None:
    """The records under the row that scores best as their header, if any scores above 0."""
    best, position = 0, 0
    for index, (number, cells) in enumerate(table.head):
        is_title = filled(cells) == 1 and filled(table.head[-1][1]) > 1
        if len(cells) > _WIDEST or is_title or not any(map(is_text, cells)):
            continue
        # A row that is mostly numbers is data, and no header stands below the data.
        if sum(map(is_number, cells)) > 2 and 2 * sum(map(is_text, cells)) < filled(cells):
            break
        if (points := score(Records(table, cells, number))) > best:
            best, position = points, index
    if not best:
        return None
    start, header = table.head[position][0], [clean(cell) for cell in table.head[position][1]]
    below = table.head[position + 1 :]
    # R leaves the column of row names out of the header.
    if table.delimiter == " " and {len(cells) for _, cells in below} == {len(header) + 1}:
        header.insert(0, "")
    elif table.delimiter == " " and header[0] == "#" and below and len(below[0][1]) < len(header):
        del header[0]
    if len(below) > 1 and _is_units(below[0][1], below[1][1]):
        start = below[0][0]
    titles = [n for n, _ in table.head if n <= start and n != table.head[position][0]]
    return Records(table, header, start, tuple(titles))


def unnamed(table: Table) -> Records:
    """For a table without a header: its columns are called 1, 2, and so on."""
    width = max(extent(cells) for _, cells in table.head)
    return Records(table, [str(column + 1) for column in range(width)], 0)


def _is_units(cells: list[str], following: list[str]) -> bool:
    """A row such as 'km, min' or '(degrees)': only text where the next row has only numbers."""
    over_numbers = [a for a, b in zip(cells, following, strict=False) if is_number(b)]
    beside = [a for a, b in zip(cells, following, strict=False) if is_text(b)]
    return (
        any(over_numbers)
        and not any(map(is_number, cells))
        and all(not cell or cell[0] in "([-" for cell in beside)
    )


def _is_total(cells: list[str], ordinary: list[str]) -> bool:
    words = [cell for cell in cells if is_text(cell)]
    return (
        len(words) == 1
        and names.is_among(words[0], names.TOTAL)
        and not any(names.is_among(cell, names.TOTAL) for cell in ordinary)
    )
