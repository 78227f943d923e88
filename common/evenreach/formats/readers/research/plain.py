"""Research files that begin with their own size: matrices, OR-Library's pmed, points and edges."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from evenreach.formats.findings import Answer
from evenreach.formats.options import flag
from evenreach.formats.readers.content import Content, Grid, Places, Roads
from evenreach.formats.source import Source, counted
from evenreach.formats.tables.cells import Numbers, clean, is_number, is_text
from evenreach.formats.tables.records import Records
from evenreach.formats.tables.table import Table
from evenreach.numbers import Floats

_BLOCK_BYTES = 1 << 18
_SPACE = re.compile(rb"\s")
_END = re.compile(rb"\sEOF\s*$", re.I)


def read_values(source: Source, text: bytes, first_line: int = 1) -> Floats:
    """All the numbers in a text, however they are spread over lines."""
    if found := _END.search(text[-100:]):
        text = text[: len(text) - len(found[0])]
    numbers = Numbers(source, set(), " ", "signed")
    start = count = 0
    while start < len(text):
        gap = _SPACE.search(text, start + _BLOCK_BYTES)
        end = gap.end() if gap else len(text)
        words = text[start:end].decode(errors="replace").split()
        count += len(words)
        source.check(count - 1000, "numbers", "max_cells")
        numbers.add(words, partial(_locate, text, start, first_line))
        start = end
    return numbers.finish()


def _locate(text: bytes, start: int, first_line: int, position: int) -> str:
    words = re.compile(rb"\S+").finditer(text, start)
    offset = next((word.start() for n, word in enumerate(words) if n == position), len(text))
    breaks = text.count(b"\n", 0, offset) or text.count(b"\r", 0, offset)
    return f"line {first_line + breaks}"


def read_counted(table: Table, text: bytes) -> Content | None:
    """The main file, if its first numbers give its size."""
    source, wanted = table.source, table.source.options.input_format
    rows = [cells for _, cells in table.head]
    if source.options.labels or not all(map(_is_count, rows[0])) or len(rows) < 2:
        return None
    if any(map(is_text, rows[1][:50])):
        return None
    widths = {len(row) for row in rows[1:]}
    if len(rows[0]) == 3 and widths == {3} and wanted in (None, "pmed", "edges"):
        return _read_pmed(source, read_values(source, text), certain=wanted == "pmed")
    if len(rows[0]) == 1 and widths == {3} and wanted != "matrix":
        return _read_triples(source, read_values(source, text))
    if len(rows[0]) == 2 and widths == {3} and wanted in (None, "edges"):
        values = read_values(source, text)
        edges = values[2:].reshape(-1, 3) if len(values) == 2 + 3 * values[1] else None
        if edges is not None and values[0] > 3 and _are_nodes(edges[:, :2], values[0]):
            return _roads(source, "an edge list", edges)
    if len(rows[0]) > 2 or wanted not in (None, "matrix"):
        return None
    return _read_matrix(source, read_values(source, text), len(rows[0]), widths)


def _is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 10


def _read_matrix(source: Source, values: Floats, sizes: int, widths: set[int]) -> Grid | None:
    shapes = [(values[:2], values[2:]), (values[[0, 0]], values[1:])][: 3 - sizes]
    for (rows, columns), cells in shapes:
        if rows * columns == len(cells) > 0 and rows % 1 == columns % 1 == 0 and rows > 0:
            source.check_matrix(int(rows), int(columns))
            source.refuse_negative(cells, partial(_locate_cell, int(columns)))
            matrix = cells.reshape(int(rows), int(columns))
            return Grid.unlabelled(source, "a matrix that begins with its size", matrix)
    if widths == {2} == {sizes} or source.options.input_format:
        return None
    rows, columns = values[:2] if sizes == 2 or widths == {1} else values[[0, 0]]
    if widths == {sizes + 1}:
        return None
    raise source.error(
        f"It begins like a matrix of {rows:g} × {columns:g}, but has {len(values):,} numbers in "
        "all. Is it cut short? If its first numbers are not its size, set "
        f"{flag('labels', 'none')}. If it lists today's centers, give it as the sites file."
    )


def _locate_cell(columns: int, position: int) -> str:
    return f"row {position // columns + 1}, column {position % columns + 1} of the matrix"


def _are_nodes(ends: Floats, count: float) -> bool:
    return bool(((ends >= 0) & (ends <= count) & (np.floor(ends) == ends)).all())


def _roads(source: Source, kind: str, edges: Floats) -> Roads:
    source.check(len(edges), "edges", "max_edges")
    if (wrong := ~(edges[:, 2] >= 0) | np.isinf(edges[:, 2])).any():
        raise source.error("Give a length of 0 or more.", f"edge {int(wrong.argmax()) + 1}")
    nodes, ends = np.unique(edges[:, :2].astype(np.int64), return_inverse=True)
    tails, heads = ends.reshape(-1, 2).T
    ids = list(map(str, nodes.tolist()))
    return Roads(source, kind, ids, tails, heads, edges[:, 2], bool(source.options.directed))


def _read_pmed(source: Source, values: Floats, *, certain: bool) -> Roads | None:
    nodes, count, p = values[:3]
    edges = values[3:].reshape(-1, 3) if len(values) == 3 + 3 * count else None
    if edges is None or not _are_nodes(edges[:, :2], nodes) or not 0 < p <= nodes:
        if certain:
            raise source.error(
                f"Its first line announces {count:g} edges between {nodes:g} nodes and p = {p:g}, "
                "but the rest does not agree. Is it cut short?"
            )
        return None
    # In these files, and only in these, the last of a repeated edge counts.
    backwards = edges[::-1]
    _, last = np.unique(np.sort(backwards[:, :2], axis=1), axis=0, return_index=True)
    roads = _roads(source, "an OR-Library pmed file", backwards[np.sort(last)][::-1])
    if len(roads.nodes) != nodes:
        if certain:
            raise source.error(f"Its edges touch {len(roads.nodes):,} of its {nodes:g} nodes.")
        return None
    source.note(f"it gives p = {p:g}; of a repeated edge, the last one counts.")
    return replace(roads, p=int(p))


def _read_triples(source: Source, values: Floats) -> Content | None:
    count = int(values[0])
    if len(values) != 1 + 3 * count:
        raise source.error(
            f"Its first line announces {counted(count, 'row')} of three numbers, but "
            f"{len(values) - 1:,} numbers follow. Is it cut short?"
        )
    rows = values[1:].reshape(-1, 3)
    wanted = source.options.input_format
    if wanted is None and count == 3 and not np.diagonal(rows).any():
        return _read_matrix(source, values, 1, {3})
    numbered = any((rows[:, 0] == np.arange(first, first + count)).all() for first in (0, 1))
    edges = _are_nodes(rows[:, :2], 2**53) and len(np.unique(rows[:, :2])) <= count + 1
    if wanted in ("places", "tsplib") or (wanted is None and numbered and not edges):
        return points(source, rows)
    is_clear = wanted == "edges" or (wanted is None and not numbered and count > 3)
    if is_clear and _are_nodes(rows[:, :2], 2**53):
        return _roads(source, "an edge list", rows)
    raise source.question(
        "Its rows could be id, x and y, or from, to and length.",
        Answer("each row is a point", {"input_format": "places"}),
        Answer("each row is a road", {"input_format": "edges"}),
        Answer("all its numbers are distances", {"input_format": "matrix"}),
    )


def points(source: Source, rows: Floats) -> Places:
    """Rows of id, x and y on a plane, as TSPLIB has them."""
    source.check(len(rows), "places", "max_users")
    if not np.isfinite(rows).all():
        raise source.error("A number is missing.", f"point {np.isfinite(rows).all(1).argmin() + 1}")
    ids = [f"{id_:.15g}" for id_ in rows[:, 0].tolist()]
    values = {"x": rows[:, 1].tolist(), "y": rows[:, 2].tolist()}
    source.note("distances between its points are not rounded.")
    flat = replace(source, options=replace(source.options, coordinates="plane"))
    return Places(flat, len(ids), ids, values, keys={"1": ids})


def counted_places(table: Table) -> Records | None:
    """A count, then a line for each place: `id weight name`, `id x y`, or one number.

    A line with only an id, among longer ones, is a junction. One number for each place is
    today's centers in a sites file, and the weight in a users file.
    """
    source, (start, first), *below = table.source, *table.head
    if len(first) != 1 or not _is_count(first[0]) or not below or not is_number(below[0][1][0]):
        return None
    rows = [cells for _, cells in below]
    lone = all(len(row) == 1 for row in rows)
    count = sum(1 for _ in table.rows(start))
    if lone and (count != int(first[0]) or len({row[0] for row in rows}) == len(rows) > 4):
        return None
    if count != int(first[0]):
        raise source.error(
            f"Its first line announces {int(first[0]):,} places, but it has {count:,}."
        )
    if lone:
        return Records(table, ["current" if source.part == "sites" else "weight"], start)
    if all(len(row) == 3 and is_number(row[2]) for row in rows):
        return Records(table, ["id", "x", "y"], start)

    def towns() -> Iterator[tuple[int, list[str]]]:
        for number, cells in table.rows(start):
            if len(cells) > 1:
                yield number, [*cells[:2], clean(" ".join(cells[2:]))]

    if junctions := count - sum(1 for _ in towns()):
        source.note(f"lines with only an id ({junctions:,}) are junctions, not places.")
    return Records(replace(table, scan=towns), ["id", "weight", "name"], start)
