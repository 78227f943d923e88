"""Where a wide matrix has its labels. Ids can be numbers, so this is where most doubt lies."""

from dataclasses import dataclass

from evenreach.errors import InputError
from evenreach.formats.findings import Answer
from evenreach.formats.readers.matrix.labels import (
    are_series,
    are_values,
    counts_up,
    has_leading_zeros,
    has_sibling,
    has_zero_diagonal,
    is_corner_word,
    look_like_codes,
    numbers_from_start,
    stand_out,
)
from evenreach.formats.readers.matrix.titles import without_titles
from evenreach.formats.source import Source
from evenreach.formats.tables.cells import clean, is_missing, is_text, whole
from evenreach.formats.tables.table import Table, extent

_PROBED = 200


@dataclass(frozen=True)
class Layout:
    """The data lies below row `start` and from column `left`; `header` begins there too."""

    start: int
    left: int
    header: list[str] | None
    has_row_labels: bool


def find_layout(table: Table, *, expect_ids: bool) -> Layout:
    """`expect_ids` says that a places file will confirm the ids, so a good guess is enough."""
    head = without_titles(table)
    left = min(next(n for n, cell in enumerate(cells) if cell) for _, cells in head)
    rows = [cells[left:] for _, cells in head]
    edges = _Edges(table.source, [row[:_PROBED] for row in rows])
    # R, and text with spaces between its cells, leave the corner out.
    is_short = bool(rows[0][0]) and {len(row) for row in rows[1:]} == {len(rows[0]) + 1}
    if labels := table.source.options.labels:
        has_header, has_row_labels = labels in ("both", "columns"), labels in ("both", "rows")
    elif is_short and edges.side_can_be_labels():
        has_header = has_row_labels = True
    else:
        has_header, has_row_labels = edges.guess(expect_ids)
    if not has_header:
        return Layout(head[0][0] - 1, left, None, has_row_labels)
    header = [""] * (is_short and has_row_labels) + [clean(cell) for cell in rows[0]]
    return Layout(head[1][0] - 1 if len(head) > 1 else head[0][0], left, header, has_row_labels)


class _Edges:
    """The first cell (`corner`), the rest of its row (`top`) and of its column (`side`)."""

    def __init__(self, source: Source, rows: list[list[str]]) -> None:
        self.source, self.rows = source, rows
        self.corner = rows[0][0]
        self.top = rows[0][1 : extent(rows[0])]
        self.side = [row[0] for row in rows[1:]]
        self.body = [cell for row in rows[1:] for cell in row[1:]]

    def side_can_be_labels(self) -> bool:
        if _are_words(self.side) or has_leading_zeros(self.side):
            return not is_text(self.corner) or _are_words(self.rows[0])
        return numbers_from_start(self.side, 2) or stand_out(self.side, self.body)

    def guess(self, expect_ids: bool) -> tuple[bool, bool]:
        """Whether the first row holds labels, and whether the first column does."""
        corner, top, side = self.corner, self.top, self.side
        top_is_ids = _are_words(top) or has_leading_zeros(top)
        side_is_ids = _are_words(side) or has_leading_zeros(side)
        is_place = has_sibling(corner, [*top, *side]) or corner in top
        if (top_is_ids and side_is_ids) or (side and is_corner_word(corner) and not is_place):
            return True, True
        if top_is_ids:
            return True, not corner or self._side_is_labels()
        if side_is_ids:
            return not corner or self._top_is_labels(), True
        if is_text(corner):
            return self._below_a_word()
        return self._below_a_number() if corner else self._below_a_blank(expect_ids)

    def _side_is_labels(self) -> bool:
        side = self.side
        if [whole(id_) for id_ in side] == self.top[: len(side)]:
            return True
        if are_values(side) or has_sibling(self.corner, self.top):
            return False
        if has_zero_diagonal(self.rows[1:]):
            return False
        if numbers_from_start(side, 3):
            return True
        columns = [
            [row[n] for row in self.rows[1:] if n < len(row)] for n in range(1, len(self.top) + 1)
        ]
        is_heading = are_series(self.top) or look_like_codes(side, columns[:20])
        if stand_out(side, self.body) or counts_up(side, 2) or is_heading:
            raise self._unclear("first column", "both", "columns")
        return False

    def _top_is_labels(self) -> bool:
        top = self.top
        if are_values(top) or has_sibling(self.corner, self.side):
            return False
        if numbers_from_start(top, 5):
            return True
        is_heading = are_series(self.side) or look_like_codes(
            top, [row[1:] for row in self.rows[1:21]]
        )
        if stand_out(top, self.body) or numbers_from_start(top, 2) or is_heading:
            raise self._unclear("first row", "both", "rows")
        return False

    def _below_a_word(self) -> tuple[bool, bool]:
        """With a word in the corner and numbers all round, both edges are ids or it is a slip."""
        if not self.side or not self.top:
            return not self.top, bool(self.top)
        is_slip = are_values(self.top) or are_values(self.side)
        return not is_slip, not is_slip

    def _below_a_number(self) -> tuple[bool, bool]:
        """Exports rarely put a number above ids, so there are labels on one edge at most."""
        rows, corner = self.rows, self.corner
        inner = [row[1:] for row in rows[1:]]
        if has_zero_diagonal(rows) and not (counts_up(self.top, 3) and self._is_star(inner)):
            return False, False
        if not self.side or not self.top:
            return False, False
        first_row, first_column = [corner, *self.top], [corner, *self.side]
        below = [cell for row in rows[1:] for cell in row]
        beside = [cell for row in rows for cell in row[1:]]
        row_doubt = stand_out(first_row, below) or stand_out(self.top, self.body)
        row_doubt |= _could_number(first_row, rows[1:])
        column_doubt = stand_out(first_column, beside)
        column_doubt |= _could_number(first_column, [row[1:] for row in rows])
        if (row_doubt and column_doubt) or (counts_up(self.top, 3) and self.top == self.side):
            raise self._unclear("first row and column", "both", "none")
        if row_doubt:
            raise self._unclear("first row", "columns", "none")
        if column_doubt:
            raise self._unclear("first column", "rows", "none")
        return False, False

    def _is_star(self, inner: list[list[str]]) -> bool:
        """0, 1, 2, 3 along the top: places along one road, or ids with a 0 in the corner?"""
        return bool(inner) and inner[0][1:2] != self.top[:1]

    def _below_a_blank(self, expect_ids: bool) -> tuple[bool, bool]:
        """An empty corner is the mark of labels, but it can also be one unreachable pair."""
        top, side = self.top, self.side
        if not side or are_values(top) or are_values(side):
            return False, False
        signs = (numbers_from_start(edge, 2) or stand_out(edge, self.body) for edge in (top, side))
        blank_diagonal = all(is_missing(row[n]) for n, row in enumerate(self.rows) if n < len(row))
        if any(signs) and not blank_diagonal:
            return True, True
        if blank_diagonal:
            return False, False
        if expect_ids or (len(top) > 1 and top == side and min(map(len, top)) > 2):
            return True, True
        raise self._unclear("first row and column", "both", "none")

    def _unclear(self, edge: str, if_ids: str, if_distances: str) -> InputError:
        return self.source.question(
            f"The numbers in its {edge} could be ids or distances.",
            Answer("they are ids", {"labels": if_ids}),
            Answer("they are distances", {"labels": if_distances}),
        )


def _could_number(edge: list[str], rest: list[list[str]]) -> bool:
    """Whether an edge counts the places. A bare 1, 2 is chance among other single digits."""
    if not numbers_from_start(edge, 2):
        return counts_up(edge, 4)
    digits = all(len(cell) == 1 or is_missing(cell) for row in rest for cell in row)
    return len(edge) > 2 or edge[0] != "1" or not digits or has_zero_diagonal(rest)


def _are_words(cells: list[str]) -> bool:
    """One word among distances is a slip, which the reader will point out."""
    words = sum(map(is_text, cells))
    return 2 * words > len(cells) or (words > 0 and not are_values(cells) and _rest_are_ids(cells))


def _rest_are_ids(cells: list[str]) -> bool:
    numbers = [cell for cell in cells if not is_text(cell)]
    return counts_up(numbers, 2) or 2 * len(numbers) == len(cells) > 2
