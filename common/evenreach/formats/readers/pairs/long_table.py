"""A row for each origin and destination, as from ArcGIS, QNEAT3 and r5py."""

import numpy as np

from evenreach.formats.findings import Answer
from evenreach.formats.options import flag
from evenreach.formats.readers.content import Grid, Places
from evenreach.formats.readers.matrix.counts import grow_together, peak_at_home
from evenreach.formats.readers.pairs.arcgis import names_of_ends
from evenreach.formats.readers.pairs.choice import QNEAT3_PARTS
from evenreach.formats.readers.pairs.columns import Ends, Pairs
from evenreach.formats.readers.places.roles import ask_for_weights, spare_numbers
from evenreach.formats.source import quote
from evenreach.formats.tables import names
from evenreach.formats.tables.records import Records
from evenreach.numbers import Floats
from evenreach.schemas.limits import MAX_NAME_LENGTH

_PROBED = 100


def extra_columns(records: Records, taken: list[int]) -> list[int]:
    """The columns of numbers, beside the cost, that `read_long_table` looks at."""
    return [n for n in (*_weight_columns(records), *_qneat3_parts(records)) if n not in taken]


def read_long_table(pairs: Pairs) -> Grid:
    source = pairs.records.source
    origins, destinations = pairs.origins, pairs.destinations
    _check_qneat3(pairs)
    rows, columns = _axes(origins, destinations)
    source.check_matrix(len(rows), len(columns))
    _check_choice(pairs)
    cells = (_positions(origins, rows), _positions(destinations, columns))
    values = np.full((len(rows), len(columns)), np.nan)
    values[cells] = pairs.costs
    kept = values[cells]
    differing = (kept != pairs.costs) & ~(np.isnan(kept) & np.isnan(pairs.costs))
    if differing.any():
        row = int(differing.argmax())
        pair = quote(rows[cells[0][row]]), quote(columns[cells[1][row]])
        raise source.error(
            f"The pair from {pair[0]} to {pair[1]} comes again with another cost. Keep one. If the "
            f"ids are in other columns, set {flag('origin_column')} and --destination-column; if "
            f"these are roads, set {flag('input_format', 'edges')}.",
            pairs.where(row),
        )
    _check_not_counts(pairs, values, rows, columns)
    pairs.note_columns()
    sides = Places(source, len(rows), rows), Places(source, len(columns), columns)
    if rows is origins.ids and (called := names_of_ends(pairs)):
        for side, each in zip(sides, called, strict=True):
            side.values["name"] = [name[:MAX_NAME_LENGTH] for name in each]
        source.assign({pairs.records.matching("name")[0]: "name"})
    source.found.kind = "long"
    grid = Grid(source, "a long table", values, *sides, words=("origins", "destinations"))
    if names.is_among(pairs.records.header[destinations.column], names.SITE):
        grid.rows_are = "users"
    _add_weights(pairs, grid)
    unused = [n for n, column in enumerate(source.found.columns) if column.role is None]
    costless = [n for n in unused if not names.is_among(pairs.records.header[n], names.COST)]
    grid.columns.spare = spare_numbers(pairs.records, costless)
    return grid


def _check_choice(pairs: Pairs) -> None:
    """A log of calls has an origin, a destination and a time too, but only the trips once made."""
    source, count = pairs.records.source, len(pairs.lines)
    ends = sorted((pairs.origins, pairs.destinations), key=lambda end: len(end.ids))
    is_log = count > 5 and len(ends[0].ids) > 1 and len(ends[1].ids) == count
    if is_log and source.options.input_format != "long":
        raise source.question(
            f"Each id in {pairs.records.title(ends[1].column)} comes only once, as in a log of "
            "trips. A plan needs the trips from every site that could serve a user.",
            Answer("no other trips are possible", {"input_format": "long"}),
            is_last_resort=True,
        )


def _check_not_counts(pairs: Pairs, values: Floats, rows: list[str], columns: list[str]) -> None:
    """A census, or a table of commuters, has two ids and a number in each row too."""
    source = pairs.records.source
    if source.options.input_format == "long" or pairs.records.find_all(names.COST):
        return
    corner = values[:_PROBED, :_PROBED]
    if peak_at_home(values, rows, columns) or grow_together(corner) or grow_together(corner.T):
        raise source.question(
            "Its numbers look like counts of people or calls: they grow together from place to "
            "place, or are largest where places are joined to themselves. A plan needs times or "
            "distances.",
            Answer("these are times or distances", {"input_format": "long"}),
            is_last_resort=True,
        )


def _axes(origins: Ends, destinations: Ends) -> tuple[list[str], list[str]]:
    """A table that gives each pair once has no row from its last place, nor to its first."""
    every = list(dict.fromkeys(origins.ids + destinations.ids))
    count = len(every)
    is_half = len(origins.ids) == len(destinations.ids) == count - 1 > 1
    if is_half and 2 * len(origins.codes) == count * (count - 1):
        return every, every
    return origins.ids, destinations.ids


def _positions(ends: Ends, ids: list[str]) -> np.ndarray:
    if ids is ends.ids:
        return ends.codes
    position = {id_: index for index, id_ in enumerate(ids)}
    return np.array([position[id_] for id_ in ends.ids])[ends.codes]


def _weight_columns(records: Records) -> list[int]:
    if name := records.source.options.weight_column:
        return records.matching(name)[:1]
    return [column for column in records.find_best(names.WEIGHT) if records.is_numeric(column)]


def _add_weights(pairs: Pairs, grid: Grid) -> None:
    """A column of demand repeats each user's weight, and so tells which end the users are."""
    records, source = pairs.records, grid.source
    found = [n for n in _weight_columns(records) if n in pairs.numbers and n != pairs.cost]
    if not found:
        return
    if len(found) > 1:
        raise ask_for_weights(records, found)
    title, weights = records.title(found[0]), pairs.numbers[found[0]]
    ends = {"sites": (pairs.destinations, grid.columns), "users": (pairs.origins, grid.rows)}
    fitting = {
        rows_are: each
        for rows_are, (end, side) in ends.items()
        if (each := _one_for_each(end, weights, side.labels())) is not None
    }
    rows_are = source.options.rows or grid.rows_are or next(iter(fitting), "sites")
    if rows_are in fitting:
        side = ends[rows_are][1]
        side.values["weight"], side.columns["weight"] = fitting[rows_are].tolist(), title
        source.assign({found[0]: "weight"})
        if len(fitting) == 1:
            grid.rows_are = rows_are
    elif source.options.weight_column:
        raise source.error(
            f"{title} does not give each user one weight. Make it the same in all of a user's rows."
        )
    else:
        source.note(f"{title} does not give each user one weight, and was not used.")


def _one_for_each(ends: Ends, weights: Floats, ids: list[str]) -> Floats | None:
    positions = _positions(ends, ids)
    each = np.full(len(ids), np.nan)
    each[positions] = weights
    return each if np.isfinite(each).all() and (each[positions] == weights).all() else None


def _qneat3_parts(records: Records) -> list[int]:
    found = [records.matching(name) for name in QNEAT3_PARTS]
    return (
        [each[0] for each in found] if all(found) and not records.source.options.cost_column else []
    )


def _check_qneat3(pairs: Pairs) -> None:
    """Some versions leave the total of a pair without a path empty, or as in the row before."""
    parts = _qneat3_parts(pairs.records)
    if not parts or not all(part in pairs.numbers for part in parts):
        return
    entry, network, exit_ = (pairs.numbers[part] for part in parts)
    agrees = np.isclose(entry + network + exit_, pairs.costs, rtol=1e-3, atol=0.02)
    if (wrong := ~agrees & ~(np.isnan(network) & np.isnan(pairs.costs))).any():
        raise pairs.records.source.question(
            "total_cost is not the sum of entry_cost, network_cost and exit_cost.",
            *(
                Answer(f"{name} is the one to trust", {"cost_column": name})
                for name in ("total_cost", "network_cost")
            ),
            where=pairs.where(int(wrong.argmax())),
        )
