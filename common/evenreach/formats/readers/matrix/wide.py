"""A wide matrix, with or without labels."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from evenreach.errors import name_some
from evenreach.formats.options import flag
from evenreach.formats.readers.content import Grid, Places
from evenreach.formats.readers.matrix.labels import has_sibling, numbers_from_start
from evenreach.formats.readers.matrix.layout import Layout, find_layout
from evenreach.formats.readers.matrix.margins import check_margins, take_weights
from evenreach.formats.readers.places.places_file import read_places
from evenreach.formats.source import counted, quote
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import clean, is_text
from evenreach.formats.tables.records import Records
from evenreach.formats.tables.table import CELLS_AT_ONCE, Row, Table, extent
from evenreach.numbers import Floats

_DETAILS_AT_EDGE = 20
# Text that stands where a distance should: #REF!, 9 min, 0:04:30, >60, 1.May, ? or no route.
_FOR_A_DISTANCE = re.compile(
    r"#.*|[<>~≥≤]? ?\d[\d.,:]*[ -]?(?:[^\W\d]{1,7}\.?|\+)?|[?*x]+|error|failed|zero_results"
    r"|no[ _]?(?:route|path|road|data)\w*|not[ _](?:found|reachable)",
    re.I,
)
_KINDS = {
    (True, True): "a labelled matrix",
    (True, False): "a matrix with column labels",
    (False, True): "a matrix with row labels",
    (False, False): "a matrix without labels",
}


def read_matrix(table: Table, *, expect_ids: bool) -> Grid:
    source = table.source
    layout = find_layout(table, expect_ids=expect_ids)
    ignored = _ignored(source.options.ignore)
    first = int(layout.has_row_labels)
    data = [cells[layout.left :] for number, cells in table.head if number > layout.start]
    if not data:
        raise source.error("It has no rows of distances or of places. Is it the right file?")
    header = layout.header
    if header is None:
        columns = list(range(first, max(map(len, data))))
    else:
        columns = [n for n in range(first, extent(header)) if header[n]]
    unused = set(ignored)
    if header and ignored:
        unused -= {label.casefold() for label in header}
        columns = [n for n in columns if header[n].casefold() not in ignored]
    details = _detail_columns(header, columns, data) if header else []
    columns = sorted(set(columns) - set(details))
    if not columns:
        raise source.error("It has no columns of distances.")

    values, row_ids = _read_cells(table, layout, columns, ignored)
    if row_ids and ignored:
        unused -= {label.casefold() for label in row_ids}
        row_ids = [label for label in row_ids if label.casefold() not in ignored]
    if unused:
        raise source.error(
            f"No row or column is labelled {name_some(sorted(unused))}. Correct {flag('ignore')}."
        )
    if header is None:
        values = _without_empty_edge(values, max(map(extent, data)) - first)
    column_ids = [header[n] for n in columns] if header else None
    for ids, word in ((row_ids, "rows"), (column_ids, "columns")):
        _check_unique(table, ids or [], word)
    rows, across = Places(source, len(values), row_ids), Places(source, values.shape[1], column_ids)
    if details and not ignored:
        rows = _with_details(table, layout, details, rows)
    elif header and details:
        source.note(f"left out the columns {name_some([header[n] for n in details])}.")
    grid = Grid(source, _KINDS[bool(header), layout.has_row_labels], values, rows, across)
    if header and layout.has_row_labels:
        grid.rows_are = _rows_by_corner(header[0])
    take_weights(grid)
    check_margins(grid)
    return grid


def _detail_columns(header: list[str], columns: list[int], data: list[list[str]]) -> list[int]:
    """Columns that describe the row's place: its name, its coordinates, any other text."""

    def is_words(column: int) -> bool:
        cells = [row[column] for row in data if column < len(row) and row[column]]
        words = all(is_text(cell) and not _FOR_A_DISTANCE.fullmatch(cell) for cell in cells)
        return words and len(cells) > max(1, len(data) / 2) and not is_place(header[column])

    def is_place(label: str) -> bool:
        # Left out as text, a user with unreadable distances would drop out of the problem.
        in_series = re.search(r"\d", label) and has_sibling(label, distance_labels)
        return bool(in_series) or label in (row[0] for row in data if row)

    first = data[0]
    distance_labels = [header[n] for n in columns if n < len(first) and not is_text(first[n])]

    edges = dict.fromkeys([*columns[:_DETAILS_AT_EDGE], *columns[-_DETAILS_AT_EDGE:]])
    return [n for n in edges if names.is_among(header[n], names.DETAILS) or is_words(n)]


def _with_details(table: Table, layout: Layout, details: list[int], rows: Places) -> Places:
    labels = layout.header or []
    table.source.note(f"the columns {name_some([labels[n] for n in details])} are not distances.")
    axes = (names.LATITUDE[:1], names.LONGITUDE[:1])
    if sum(any(names.is_among(labels[n], axis) for n in details) for axis in axes) == 1:
        raise table.source.error(
            "It has only one of the two coordinates. Call their columns lat and lon, or leave "
            f"that one out with {flag('ignore')}."
        )
    columns = [layout.left + n for n in details]

    def scan() -> Iterator[Row]:
        for number, cells in table.rows(layout.start):
            # The row's number keeps a row whose details are all empty.
            yield number, [str(number), *(cells[column] for column in columns)]

    header = ["line", *(labels[n] for n in details)]
    records = Records(replace(table, scan=scan), header, 0)
    described = read_places(records, ())
    if described.count != rows.count:
        return rows
    has_own_ids = names.is_among(described.columns.get("id", ""), names.ID[:2])
    if has_own_ids and _are_row_numbers(rows.ids, labels):
        table.source.note(f"the rows' ids are in {described.columns['id']}.")
    elif rows.ids:
        described.ids = rows.ids
        described.columns.pop("id", None)
    return described


def _are_row_numbers(ids: list[str] | None, header: list[str]) -> bool:
    """pandas, R and GIS programs number the rows in front of the table's own ids."""
    unnamed = names.simplify(header[0]) in ("", "fid", "objectid", "index")
    return bool(ids and unnamed and numbers_from_start(ids, 1) and not set(ids) <= set(header))


def _ignored(text: str | None) -> set[str]:
    return {clean(label).casefold() for label in (text or "").split(",")} - {""}


def _read_cells(
    table: Table, layout: Layout, columns: list[int], ignored: set[str]
) -> tuple[Floats, list[str] | None]:
    source, header = table.source, layout.header
    width = extent(header) if header else columns[-1] + 1
    needed = width if header else max(extent(cells) - layout.left for _, cells in table.head[-3:])
    nameless = [n for n in range(1, width) if not header[n]] if header else []
    adjacent = columns == list(range(columns[0], columns[-1] + 1))
    numbers = table.numbers()
    labels: list[str] = []
    block: list[str] = []
    lines: list[int] = []
    count = 0
    for number, whole_row in table.rows(layout.start):
        cells = whole_row[layout.left :] if layout.left else whole_row
        if layout.has_row_labels:
            labels.append(clean(cells[0]) if cells else "")
            if not labels[-1]:
                raise source.error("The row has no label. Give it one.", f"{table.unit} {number}")
            if labels[-1].casefold() in ignored:
                continue
        if len(cells) != width or layout.left or nameless:
            outside = [*whole_row[: layout.left], *cells[width:]]
            if len(cells) < needed or "".join(outside).strip():
                raise source.error(
                    f"It has {counted(len(cells), 'cell')}, but the matrix is {width} wide. Make "
                    "the rows equally long, with an empty cell or NA for unreachable. If the cells "
                    f"are split wrongly, set {flag('delimiter')}.",
                    f"{table.unit} {number}",
                )
            cells += [""] * (width - len(cells))
            if stray := [n for n in nameless if cells[n].strip()]:
                where = f"{table.unit} {number}, column {layout.left + stray[0] + 1}"
                raise source.error("The column has no label. Give it one.", where)
        block += cells[columns[0] : columns[-1] + 1] if adjacent else [cells[n] for n in columns]
        lines.append(number)
        count += 1
        if len(block) >= CELLS_AT_ONCE:
            source.check_matrix(count - 1, len(columns) - 1)
            numbers.add(block, partial(_locate, table, layout, columns, lines))
            block, lines = [], []
    if not count:
        raise source.error("It has no rows of distances.")
    numbers.add(block, partial(_locate, table, layout, columns, lines))
    return numbers.finish().reshape(count, -1), labels or None


def _locate(table: Table, layout: Layout, columns: list[int], lines: list[int], cell: int) -> str:
    row, position = divmod(cell, len(columns))
    column = columns[position]
    where = f"{table.unit} {lines[row]}, column {layout.left + column + 1}"
    if layout.header is None:
        return where
    label = quote(layout.header[column])
    # Trouble in the very first row usually means that the whole column is something else.
    if lines[row] == next(number for number, _ in table.head if number > layout.start):
        return f"{where} ({label}, which {flag('ignore')} can leave out)"
    return f"{where} ({label})"


def _without_empty_edge(values: Floats, used: int) -> Floats:
    """A separator at the end of each line is not one more place."""
    width = values.shape[1]
    while width > max(used, 1) and np.isnan(values[:, width - 1]).all():
        width -= 1
    return values[:, :width]


def _check_unique(table: Table, ids: list[str], word: str) -> None:
    if len(set(ids)) < len(ids):
        repeated = [id_ for id_, count in Counter(ids).items() if count > 1]
        raise table.source.error(
            f"Several {word} have the label {name_some(repeated, 5)}. Make each label unique. If "
            f"this is a table of pairs and not a matrix, set {flag('origin_column')}, "
            "--destination-column and --cost-column."
        )


def _rows_by_corner(corner: str) -> str | None:
    """'user' or 'demand \\ site' above the row labels says what they are."""
    word = re.split(r"[/\\]", corner)[0]
    if names.is_among(word, names.USER) or names.simplify(word) == "demand":
        return "users"
    return None
