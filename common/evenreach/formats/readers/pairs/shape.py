"""Finds the two ends of pairs or edges by how their ids repeat, whatever the columns are called."""

import re
from dataclasses import dataclass
from itertools import combinations, islice, pairwise

from evenreach.formats.findings import Answer
from evenreach.formats.readers.matrix.labels import counts_up, has_zero_diagonal, numbers_from_start
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import is_missing, is_number, is_text, whole
from evenreach.formats.tables.records import Records, find_header, unnamed
from evenreach.formats.tables.table import Table, filled

_MOST_ROWS = 5000
_WIDEST = 30
_PROBED_COLUMNS = 8


@dataclass(frozen=True)
class Shape:
    """`kind` is the likelier of long and edges."""

    records: Records
    origin: int
    destination: int
    kind: str

    def answers(self) -> list[Answer]:
        header = self.records.header
        ends = {
            "origin_column": header[self.origin],
            "destination_column": header[self.destination],
        }
        labels = {"long": "each row is a whole trip", "edges": "each row is a road"}
        kinds = ["edges", "long"] if self.kind == "edges" else ["long"]
        return [Answer(labels[kind], {"input_format": kind, **ends}) for kind in kinds]


def any_records(table: Table) -> Records:
    """Under the widest row of words, or else with numbered columns."""

    def width(records: Records) -> int:
        return 0 if any(map(is_number, records.header)) else filled(records.header)

    return find_header(table, width) or unnamed(table)


def find_shape(records: Records) -> Shape | None:
    width = len(records.header)
    if not 3 <= width <= _WIDEST:
        return None
    rows = [cells for _, cells in islice(records.table.rows(records.start), _MOST_ROWS)]
    rows = [cells for cells in rows if len(cells) >= width - 1]
    if (
        any(has_zero_diagonal([cells[skipped:] for cells in rows[:30]]) for skipped in (0, 1))
        and width > 3
    ):
        return None
    numeric = [n for n in range(width) if records.header[n] and records.is_numeric(n)]
    columns = {
        n: ids
        for n in range(min(width - 1, _PROBED_COLUMNS) + (width == 3))
        if records.header[n] and (ids := _as_ids([cells[n] for cells in rows if n < len(cells)]))
    }
    columns = {
        n: ids
        for n, ids in columns.items()
        if len(ids) == len(rows) and not (n in numeric and _is_measured(records.header[n]))
    }
    # A row number is no end, except along a single road, where the next column counts too.
    if numbers_from_start(columns.get(0, []), 4) and not counts_up(columns.get(1, []), 4):
        del columns[0]
    for kind in ("long", "edges"):
        for (a, first), (b, second) in combinations(columns.items(), 2):
            costs = [n for n in numeric if n not in (a, b)]
            if not costs or names.is_among(records.header[b], names.RANK):
                continue
            if kind == "long" and _are_trips(first, second):
                return Shape(records, a, b, "edges" if _is_sparse_graph(first, second) else kind)
            if kind == "edges" and b == a + 1 <= 3 and _are_roads(records, first, second, costs):
                return Shape(records, a, b, kind)
    return None


def _is_measured(name: str) -> bool:
    """By its name, or by a unit in brackets."""
    return any(names.is_among(part, names.COST) for part in (name, *re.findall(r"\((.*?)\)", name)))


def _as_ids(cells: list[str]) -> list[str] | None:
    ids = [whole(cell.strip()) for cell in cells]
    distinct = set(ids)
    if len(ids) < 4 or any(map(is_missing, distinct)):
        return None
    return ids if all(id_.isdecimal() or len(id_) > 9 or is_text(id_) for id_ in distinct) else None


def _are_trips(first: list[str], second: list[str]) -> bool:
    """Each id comes with many of the other side, and with none twice."""
    count, sizes = len(first), (len(set(first)), len(set(second)))
    if min(sizes) < 2 or len(set(zip(first, second, strict=True))) < count:
        return False
    are_numbers = first[0].isdecimal() and second[0].isdecimal()
    # Among a few small numbers, a nearly full table of pairs can come about by chance.
    if sizes[0] * sizes[1] <= (1 if are_numbers and count < 12 else 1.35) * count:
        return count >= 6 or not are_numbers
    in_runs = any(
        _runs(ids) == size <= count / 3 for ids, size in zip((first, second), sizes, strict=True)
    )
    return in_runs and max(sizes) < 0.7 * count and count >= (15 if are_numbers else 6)


def _runs(ids: list[str]) -> int:
    return 1 + sum(a != b for a, b in pairwise(ids))


def _is_sparse_graph(first: list[str], second: list[str]) -> bool:
    """One set of nodes, none joined to itself and each to only a few others."""
    tails, heads = set(first), set(second)
    nodes = len(tails | heads)
    has_loops = sum(a == b for a, b in zip(first, second, strict=True)) > len(first) / 100
    shared = 2 * len(tails & heads) >= min(len(tails), len(heads))
    return shared and not has_loops and nodes <= len(first) + 1 and len(first) < nodes * (nodes - 1)


def _are_roads(records: Records, first: list[str], second: list[str], costs: list[int]) -> bool:
    edges = set(zip(first, second, strict=True))
    if not _is_sparse_graph(first, second) or len(edges) < 0.95 * len(first):
        return False
    if not all(id_.isdecimal() and len(id_) < 6 for id_ in {*first, *second}):
        return len(costs) < 8 or not first[0].isdecimal()
    if len(first) < 8 and len(costs) > 1:
        return False
    # Small whole numbers recur among distances too, so something more has to show.
    both_ways = sum((b, a) in edges for a, b in edges) > 0.6 * len(edges)
    in_order = _runs(first) == len(set(first)) and len(first) > 7
    has_decimals = any(
        not whole(cell).isdecimal() and is_number(cell) for n in costs for cell in records.sample(n)
    )
    has_cost = (
        any(names.is_among(records.header[n], names.COST) for n in costs[:1]) and len(costs) < 3
    )
    is_bare = len(first) > {1: 5, 2: 19}.get(len(costs), _MOST_ROWS) and not any(
        map(is_text, records.sample(0))
    )
    numbers = sorted(map(int, {*first, *second}))
    gapless = numbers[-1] - numbers[0] < 1.1 * len(numbers)
    return len(costs) < 8 and (
        both_ways or has_decimals or has_cost or (gapless and (in_order or is_bare))
    )
