"""A wide matrix, with or without labels."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from evenreach.errors import InputError, name_some
from evenreach.formats.options import flag
from evenreach.formats.readers.content import Grid, Places
from evenreach.formats.readers.matrix.details import detail_columns, with_details
from evenreach.formats.readers.matrix.doubts import doubt_about
from evenreach.formats.readers.matrix.evidence import Block
from evenreach.formats.readers.matrix.layout import Layout, find_layout
from evenreach.formats.readers.matrix.margins import check_margins, find_margin, take_weights
from evenreach.formats.source import counted, quote
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import as_number, clean
from evenreach.formats.tables.table import CELLS_AT_ONCE, Table, extent
from evenreach.numbers import Floats

_SITE_LABEL = re.compile(r"(site|station|stn|facility|candidate|depot|base)(?![a-z]{2})", re.I)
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
    details = detail_columns(header, columns, data) if header else []
    columns = sorted(set(columns) - set(details))
    if not columns:
        raise source.error(
            "It has no columns of distances, and no coordinates. If it lists places, add the "
            f"columns lat and lon, or name them with {flag('columns')}."
        )

    try:
        values, row_ids = _read_cells(table, layout, columns, ignored)
        _check_unique(table, row_ids or [], "rows", ignored)
    except InputError as error:
        # The fault of a cell is beside the point if the table is no matrix.
        doubt = doubt_about(source, _first_rows(layout, data, columns, details), columns[0] + 1)
        raise (doubt if doubt and not expect_ids else error) from None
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
    _check_unique(table, column_ids or [], "columns", ignored)
    rows, across = Places(source, len(values), row_ids), Places(source, values.shape[1], column_ids)
    if details and not ignored:
        rows = with_details(table, layout, details, rows)
    elif header and details:
        source.note(f"left out the columns {name_some([header[n] for n in details])}.")
    grid = Grid(source, _KINDS[bool(header), layout.has_row_labels], values, rows, across)
    if header and layout.has_row_labels:
        grid.rows_are = _rows_by_corner(header[0])
    if (
        column_ids
        and _are_called_sites(column_ids)
        and not _are_called_sites([*(row_ids or ()), *(header or [""])[:1]], any)
    ):
        grid.likely_rows = (
            "sites" if set(column_ids) & set(row_ids or ()) or _is_bare_square(grid) else "users"
        )
    take_weights(grid)
    texts = sum(not names.is_among((header or [])[n], names.DETAILS) for n in details)
    block = _block(grid, texts, header[0] if header else "")
    grid.doubt = doubt_about(source, block, layout.left + columns[0] + 1)
    if grid.doubt and not expect_ids:
        raise grid.doubt
    _show(grid, layout, data, columns, details)
    check_margins(grid)
    return grid


def _block(grid: Grid, text_columns: int, corner: str) -> Block:
    """Without one column of demand or totals, of which `check_margins` asks more to the point."""
    values, labels = grid.values, grid.columns.ids
    margin = find_margin(grid)
    if labels and margin and margin[0] and len(labels) > 2:
        # Only the first columns are looked at, so there is no need to copy the rest.
        kept = [n for n, label in enumerate(labels[:100]) if label != margin[1]]
        values, labels = values[:, kept], [labels[n] for n in kept]
    return Block(values, labels, grid.rows.ids, text_columns, grid.source.no_route, corner)


def _first_rows(
    layout: Layout, data: list[list[str]], columns: list[int], details: list[int]
) -> Block:
    probed = columns[:100]
    values = [[as_number(row[n]) if n < len(row) else np.nan for n in probed] for row in data]
    labels = layout.header and [layout.header[n] for n in probed]
    row_labels = [row[0] for row in data if row] if layout.has_row_labels else None
    return Block(np.array(values), labels, row_labels, len(details))


def _show(
    grid: Grid, layout: Layout, data: list[list[str]], columns: list[int], details: list[int]
) -> None:
    source = grid.source
    header = layout.header or [str(n + 1) for n in range(columns[-1] + 1)]
    source.show(header[: max(extent(header), columns[-1] + 1)], data)
    source.found.kind, source.found.roles = "matrix", []
    used = {title: role for role, title in grid.rows.columns.items()}
    roles = {n: used[quote(header[n])] for n in details if quote(header[n]) in used}
    kept = set(grid.columns.ids or header)
    roles |= {n: "distance" if header[n] in kept else "weight" for n in columns}
    source.assign(roles | ({0: "id"} if layout.has_row_labels else {}))


def _are_called_sites(
    labels: list[str], how_many: Callable[[Iterable[object]], bool] = all
) -> bool:
    return how_many(_SITE_LABEL.match(label) for label in labels[:200])


def _is_bare_square(grid: Grid) -> bool:
    return grid.rows.ids is None and grid.rows.count == grid.columns.count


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


def _check_unique(table: Table, ids: list[str], word: str, ignored: set[str]) -> None:
    ids = [id_ for id_ in ids if id_.casefold() not in ignored] if ignored else ids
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
