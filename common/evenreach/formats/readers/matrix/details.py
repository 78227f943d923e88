"""The columns of a matrix that describe the row's place, and hold no distances."""

import re
from collections.abc import Iterator
from dataclasses import replace

from evenreach.errors import name_some
from evenreach.formats.options import flag
from evenreach.formats.readers.content import Places
from evenreach.formats.readers.matrix.labels import has_sibling, numbers_from_start
from evenreach.formats.readers.matrix.layout import Layout
from evenreach.formats.readers.places.places_file import read_places
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import is_text
from evenreach.formats.tables.records import Records
from evenreach.formats.tables.table import Row, Table

_DETAILS_AT_EDGE = 20
# Text that stands where a distance should: #REF!, 9 min, 0:04:30, >60, 1.May, ? or no route.
_FOR_A_DISTANCE = re.compile(
    r"#.*|[<>~≥≤]? ?\d[\d.,:]*[ -]?(?:[^\W\d]{1,7}\.?|\+)?|[?*x]+|error|failed|zero_results"
    r"|no[ _]?(?:route|path|road|data)\w*|not[ _](?:found|reachable)",
    re.I,
)


def detail_columns(header: list[str], columns: list[int], data: list[list[str]]) -> list[int]:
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


def with_details(table: Table, layout: Layout, details: list[int], rows: Places) -> Places:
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
        for line, cells in table.rows(layout.start):
            # The row's number keeps a row whose details are all empty.
            yield line, [str(line), *(cells[column] for column in columns)]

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
