"""Whether a table holds pairs, and which columns are their ends and their cost."""

import re
from collections.abc import Sequence
from itertools import islice

from evenreach.formats.options import flag
from evenreach.formats.readers.pairs.shape import any_records, find_shape
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import is_number, is_text, whole
from evenreach.formats.tables.profile import Profile
from evenreach.formats.tables.records import Records, find_header
from evenreach.formats.tables.table import Table, extent

QNEAT3_PARTS = ("entry_cost", "network_cost", "exit_cost")


def find_pairs(table: Table, *, certain: bool) -> Records | None:
    """The table's records if they are pairs. With `certain`, the user has said that they are."""
    if records := find_header(table, _header_score):
        return records
    rows = [cells[: extent(cells)] for _, cells in table.head]
    body = rows[1:] or rows
    two_ids = all(len(row) in (2, 3) and is_text(row[0]) and is_text(row[1]) for row in body)
    costs = [row[2] for row in body if len(row) == 3]
    if not certain and not (two_ids and any(map(is_number, costs)) and len(body) > 1):
        return None
    records = any_records(table)
    return records if certain or _are_unnamed_pairs(records) else None


def _are_unnamed_pairs(records: Records) -> bool:
    """Without names to go by, only ids that recur set pairs apart from a list of places."""
    if extent(records.header) != 3:
        return False
    rows = [cells for _, cells in islice(records.table.rows(records.start), 5000) if len(cells) > 1]
    first, second = ({cells[end].strip() for cells in rows} for end in (0, 1))
    recur = (len(first) < len(rows) and len(second) < len(rows)) or bool(first & second)
    is_named = names.is_among(records.header[2], names.COST)
    described = names.attributes_among(records.header[: 2 if is_named else 3])
    described = [
        n for n in described if not names.simplify(records.header[n]).endswith(("id", "code"))
    ]
    is_amount = names.is_among(records.header[2], names.WEIGHT)
    are_codes = Profile.of(records.sample(2)).are_codes and not is_named
    is_one_site = is_named and len(first) == 1
    distinct = len({(cells[0], cells[1]) for cells in rows}) > 0.9 * len(rows)
    return (recur or is_one_site) and distinct and not (described or is_amount or are_codes)


def _header_score(records: Records) -> int:
    origins, destinations = named_ends(records)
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


def named_ends(records: Records) -> tuple[list[int], list[int]]:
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
    origins, destinations = named_ends(records)
    if (named := records.named("origin_column")) is not None:
        origins = [named]
    if (named := records.named("destination_column")) is not None:
        destinations = [named]
    if destinations and not origins and len(texts := _text_columns(records, destinations)) == 1:
        origins = texts
    if not origins and not destinations and extent(records.header) == 3:
        origins, destinations = [0], [1]
    if not (origins and destinations) and (shape := find_shape(records)):
        ends = (shape.origin, shape.destination)
        origins = origins or [n for n in ends if n not in destinations][:1]
        destinations = destinations or [n for n in ends if n not in origins][:1]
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
    unknown = [n for n in unknown if not Profile.of(records.sample(n)).counts_rows] or unknown
    costs = [n for n in records.find_all(names.COST) if n in free and not _is_words(records, n)]
    if costs:
        # Decimals are the mark of a measurement, whatever its column is called.
        costs += [n for n in unknown if not all(whole(c).isdigit() for c in records.sample(n))]
    else:
        costs = unknown or [n for n in records.matching("weight") if n in free]
        costs = costs or [n for n in records.matching("shape_length") if n in free]
        worded = [n for n in records.find_all(names.COST) if n in free and not unknown]
        # '37 km' is more likely the cost than a weight beside it, though it needs mending.
        costs = [n for n in worded if not costs or records.sample(n)[0][0].isdigit()] + costs
    if len(costs) != 1:
        doubt = f"The columns {records.listed(costs)} could each" if costs else "No column seems to"
        offered = costs or [n for n in free if records.is_numeric(n)]
        advice = f" Name it with {flag('cost_column')}." * (not offered)
        raise records.source.question(
            f"{doubt} be the cost.{advice}", *records.choices("cost_column", offered, "the cost")
        )
    return costs[0]


def _is_named(records: Records, column: int) -> bool:
    return names.is_among(records.header[column], names.COST, names.NOT_COST, names.WEIGHT)


def _is_words(records: Records, column: int) -> bool:
    sample = records.sample(column)
    return bool(sample) and all(map(is_text, sample))
