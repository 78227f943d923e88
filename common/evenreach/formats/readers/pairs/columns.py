"""Rows of origin, destination and cost, which long tables and edge lists share."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from evenreach.formats.options import flag
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import clean, is_number, is_text, whole
from evenreach.formats.tables.records import Records, find_header, unnamed
from evenreach.formats.tables.table import Table, extent
from evenreach.numbers import Floats, Ints

QNEAT3_PARTS = ("entry_cost", "network_cost", "exit_cost")


@dataclass(frozen=True, eq=False)
class Ends:
    """One column of ids: the distinct ones in order of appearance, and each row's among them."""

    column: int
    ids: list[str]
    codes: Ints


@dataclass(frozen=True, eq=False)
class Pairs:
    """`numbers` holds the cost column and the others that were asked for."""

    records: Records
    origins: Ends
    destinations: Ends
    cost: int
    numbers: dict[int, Floats]
    lines: Ints

    @property
    def costs(self) -> Floats:
        return self.numbers[self.cost]

    def where(self, row: int) -> str:
        return f"{self.records.table.unit} {self.lines[row]}"

    def note_columns(self) -> None:
        title = self.records.title
        self.records.source.note(
            f"from {title(self.origins.column)} to {title(self.destinations.column)}, "
            f"with the cost in {title(self.cost)}."
        )


def find_pairs(table: Table, *, certain: bool) -> Records | None:
    """The table's records if they are pairs. With `certain`, the user has said that they are."""
    if records := find_header(table, _header_score):
        return records
    rows = [cells[: extent(cells)] for _, cells in table.head]
    body = rows[1:] or rows
    has_header = len(rows) > 1 and not any(map(is_number, rows[0]))
    two_ids = all(len(row) in (2, 3) and is_text(row[0]) and is_text(row[1]) for row in body)
    costs = [row[2] for row in body if len(row) == 3]
    # Without a name to go by, only an origin that recurs sets this apart from a list of places.
    if certain or (two_ids and any(map(is_number, costs)) and len(body) > 1):
        return (has_header and find_header(table, lambda each: len(each.header))) or unnamed(table)
    return None


def _header_score(records: Records) -> int:
    origins, destinations = _named_ends(records)
    if not destinations or len(records.header) < 3:
        return 0
    options = records.source.options
    if origins and (options.origin_column or options.input_format):
        return 2
    has_cost = bool(records.find_all(names.COST))
    has_position = records.find_all(names.LATITUDE[:1]) and records.find_all(names.LONGITUDE[:1])
    if origins and not names.is_among(records.header[origins[0]], names.SITE, names.PLACE_LIKE):
        return 0 if has_position and not has_cost else 2
    # 'Depot' and 'End' can also be places in a matrix, and 'user' the id in a list of places.
    firsts = origins or _text_columns(records, destinations)
    samples = [records.sample(column) for column in (*firsts[:1], destinations[0])]
    recurs = any(len(set(sample)) < len(sample) for sample in samples)
    is_plain = bool(origins) and len(records.header) == 3 and 0 in (origins[0], destinations[0])
    is_clear = is_plain or (has_cost and (recurs or (bool(origins) and not has_position)))
    return 1 + bool(origins) if firsts and is_clear else 0


def _named_ends(records: Records) -> tuple[list[int], list[int]]:
    options = records.source.options
    kinds = ((names.TAIL, names.HEAD), (names.ORIGIN, names.DESTINATION), (names.SITE, names.USER))
    # O and D, or U and V, can also be two of a matrix's lettered columns.
    header = records.header
    lettered = sum(len(name) == 1 for name in header) > (3 if len(header) == 3 else 2)
    found = [
        [[n for n in records.find_all(end) if len(header[n]) > 1 or not lettered] for end in kind]
        for kind in kinds
    ]
    origins, destinations = next((both for both in found if all(both)), ([], []))
    if not origins:
        origins, destinations = (found[1][end] or found[2][end] for end in (0, 1))
        destinations = [n for n in destinations if len(header[n]) > 1]
    if options.origin_column:
        origins = records.matching(options.origin_column)
    if options.destination_column:
        destinations = records.matching(options.destination_column)
    return [n for n in origins if n not in destinations], destinations


def _text_columns(records: Records, taken: Sequence[int]) -> list[int]:
    others = (column for column in range(len(records.header)) if column not in taken)
    return [column for column in others if any(map(is_text, records.sample(column)[:1]))]


def choose_ends(records: Records) -> tuple[list[int], list[int]]:
    """The columns that may hold origins and destinations, best first."""
    origins, destinations = _named_ends(records)
    if (named := records.named("origin_column")) is not None:
        origins = [named]
    if (named := records.named("destination_column")) is not None:
        destinations = [named]
    if destinations and not origins and len(texts := _text_columns(records, destinations)) == 1:
        origins = texts
    if not origins and not destinations and extent(records.header) == 3:
        origins, destinations = [0], [1]
    if not origins or not destinations or origins[0] == destinations[0]:
        raise records.source.error(
            f"Say which of the columns {records.listed(range(len(records.header)))} hold the two "
            f"ends, with {flag('origin_column')} and {flag('destination_column')}."
        )
    return _with_twins(records, origins), _with_twins(records, destinations)


def _with_twins(records: Records, columns: list[int]) -> list[int]:
    """The best column, and others for the same thing, as OriginID is for OriginName."""
    stems = [re.sub("(o?id|name)$", "", names.simplify(records.header[n])) for n in columns]
    return [n for n, stem in zip(columns, stems, strict=True) if stem == stems[0]][:3]


def choose_cost(records: Records, ends: Sequence[int]) -> int:
    if (named := records.named("cost_column")) is not None:
        return named
    if all(map(records.matching, QNEAT3_PARTS)) and (total := records.matching("total_cost")):
        return total[0]
    free = [n for n in range(len(records.header)) if n not in ends and records.header[n]]
    unknown = [n for n in free if records.is_numeric(n) and not _is_named(records, n)]
    costs = [n for n in records.find_all(names.COST) if n in free and not _is_words(records, n)]
    if costs:
        # Decimals are the mark of a measurement, whatever its column is called.
        costs += [n for n in unknown if not all(whole(c).isdigit() for c in records.sample(n))]
    else:
        costs = unknown or [n for n in records.matching("weight") if n in free]
        costs = costs or [n for n in records.matching("shape_length") if n in free]
        costs = costs or [n for n in records.find_all(names.COST) if n in free]
    if len(costs) != 1:
        doubt = f"The columns {records.listed(costs)} could each" if costs else "No column seems to"
        raise records.source.error(f"{doubt} be the cost. Name it with {flag('cost_column')}.")
    return costs[0]


def _is_named(records: Records, column: int) -> bool:
    return names.is_among(records.header[column], names.COST, names.NOT_COST, names.WEIGHT)


def _is_words(records: Records, column: int) -> bool:
    sample = records.sample(column)
    return bool(sample) and all(map(is_text, sample))


def read_pairs(
    records: Records,
    ends: tuple[list[int], list[int]],
    cost: int,
    extras: Sequence[int],
    limit: str,
) -> Pairs:
    source = records.source
    numbers = {column: records.table.numbers() for column in (cost, *extras)}
    seen: dict[int, dict[str, int]] = {column: {} for column in (*ends[0], *ends[1])}
    codes: dict[int, list[Ints]] = {column: [] for column in seen}
    line_blocks = []
    count = 0
    for lines, cells in records.blocks([*seen, *numbers]):
        count += len(lines)
        source.check(count, "rows", limit)
        line_blocks.append(lines)
        for column, gathered in numbers.items():
            gathered.add(cells[column], records.locator(lines, column))
        for column, known in seen.items():
            for cell in dict.fromkeys(cells[column]):
                known.setdefault(cell, len(known))
            codes[column].append(np.fromiter(map(known.__getitem__, cells[column]), np.int64))
            source.check(len(known), "different ids", "max_edges")
    all_lines = np.concatenate(line_blocks)
    chosen = []
    for side in ends:
        options = [_tidy(column, seen.pop(column), codes.pop(column)) for column in side]
        # Names can repeat or be missing where ids do not.
        best = max(options, key=lambda each: ("" not in each.ids, len(each.ids)))
        if "" in best.ids:
            row = int(np.argmax(best.codes == best.ids.index("")))
            where = records.locator(all_lines, best.column)(row)
            raise source.error("The id is missing. Fill it in, or remove the row.", where)
        chosen.append(best)
    values = {column: gathered.finish() for column, gathered in numbers.items()}
    return Pairs(records, chosen[0], chosen[1], cost, values, all_lines)


def _tidy(column: int, spellings: dict[str, int], blocks: list[Ints]) -> Ends:
    """Spellings that differ only in stray spaces or a final .0 are one id."""
    ids, merged = merge_spellings(map(clean, spellings))
    return Ends(column, ids, merged[np.concatenate(blocks)])


def merge_spellings(written: Iterable[str]) -> tuple[list[str], Ints]:
    """The distinct ids as first written, and the position of each given one among them."""
    found: dict[str, tuple[int, str]] = {}
    positions = [found.setdefault(whole(id_), (len(found), id_))[0] for id_ in written]
    return [id_ for _, id_ in found.values()], np.array(positions, dtype=np.int64)
