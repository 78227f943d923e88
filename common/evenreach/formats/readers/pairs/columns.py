"""Rows of origin, destination and cost, which long tables and edge lists share."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from evenreach.errors import name_some
from evenreach.formats.findings import Answer
from evenreach.formats.tables.cells import clean, whole
from evenreach.formats.tables.records import Records
from evenreach.numbers import Floats, Ints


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
    spelled: dict[str, str] = {}
    for side in ends:
        options = [_tidy(column, seen.pop(column), codes.pop(column)) for column in side]
        # Names can repeat or be missing where ids do not.
        best = max(options, key=lambda each: ("" not in each.ids, len(each.ids)))
        if "" in best.ids:
            row = int(np.argmax(best.codes == best.ids.index("")))
            where = records.locator(all_lines, best.column)(row)
            raise source.error("The id is missing. Fill it in, or remove the row.", where)
        chosen.append(_in_one_case(records, best, spelled))
    values = {column: gathered.finish() for column, gathered in numbers.items()}
    records.show()
    source.assign({chosen[0].column: "origin", chosen[1].column: "destination", cost: "cost"})
    return Pairs(records, chosen[0], chosen[1], cost, values, all_lines)


def _tidy(column: int, spellings: dict[str, int], blocks: list[Ints]) -> Ends:
    """Spellings that differ only in stray spaces or a final .0 are one id."""
    ids, merged = merge_spellings(map(clean, spellings))
    return Ends(column, ids, merged[np.concatenate(blocks)])


def _in_one_case(records: Records, ends: Ends, spelled: dict[str, str]) -> Ends:
    """SEVER and Sever. `spelled` keeps the first spelling of each id, from one end to the other."""
    source = records.source
    if source.options.ignore_case:
        ids, merged = merge_spellings(spelled.setdefault(id_.casefold(), id_) for id_ in ends.ids)
        return Ends(ends.column, ids, merged[ends.codes])
    if source.options.ignore_case is None and len(set(map(str.casefold, ends.ids))) < len(ends.ids):
        counts = Counter(map(str.casefold, ends.ids))
        alike = sorted((id_ for id_ in ends.ids if counts[id_.casefold()] > 1), key=str.casefold)
        raise source.question(
            f"In {records.title(ends.column)}, {name_some(alike, 4)} differ only in case.",
            Answer("they are the same place", {"ignore_case": "true"}),
            Answer("they are different places", {"ignore_case": "false"}),
        )
    return ends


def merge_spellings(written: Iterable[str]) -> tuple[list[str], Ints]:
    """The distinct ids as first written, and the position of each given one among them."""
    found: dict[str, tuple[int, str]] = {}
    positions = [found.setdefault(whole(id_), (len(found), id_))[0] for id_ in written]
    return [id_ for _, id_ in found.values()], np.array(positions, dtype=np.int64)
