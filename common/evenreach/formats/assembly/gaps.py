"""Missing distances. They mean unreachable, unless their pattern suggests something else."""

from dataclasses import replace

import numpy as np

from evenreach.errors import name_some
from evenreach.formats.options import flag
from evenreach.formats.readers.content import Grid, Joined
from evenreach.formats.source import Source, counted, quote
from evenreach.formats.tables.cells import whole
from evenreach.numbers import Ints
from evenreach.schemas.limits import MAX_NUMBER


def fill_gaps(grid: Grid) -> None:
    grid.values[grid.values == grid.source.no_route] = np.inf
    rows, columns = same_places(grid)
    if len(rows) > 1:
        _mirror(grid, rows, columns)
        _fill_diagonal(grid, rows, columns)
    values = grid.values
    values[np.isnan(values)] = np.inf
    reachable = np.isfinite(values)
    if (largest := values.max(where=reachable, initial=0)) > MAX_NUMBER:
        raise grid.source.error(
            f"The distance {largest:g} is too large. If it means no route, set "
            f"{flag('no_route', repr(float(largest)))}."
        )
    if missing := values.size - np.count_nonzero(reachable):
        grid.source.note(f"no route for {counted(int(missing), 'pair')} of {values.size:,}.")


def without_unreachable(source: Source, joined: Joined) -> Joined:
    user_axis = int(joined.rows_are == "sites")
    reached = np.isfinite(joined.values).any(axis=1 - user_axis)
    if reached.all():
        return joined
    labels = joined.users.labels()
    lost = name_some([labels[user] for user in np.flatnonzero(~reached)])
    if not source.options.drop_unreachable or not reached.any():
        raise source.error(
            f"No site can reach {lost}. Add their distances, or leave these users out with "
            f"{flag('drop_unreachable', 'true')}."
        )
    source.note(f"left out the users that no site can reach: {lost}.")
    kept = np.flatnonzero(reached)
    users = joined.users.take(kept.tolist())
    return replace(joined, values=joined.values.take(kept, user_axis), users=users)


def same_places(grid: Grid) -> tuple[Ints, Ints]:
    """The rows and the columns that may stand for the same places."""
    row_ids, column_ids = grid.rows.ids, grid.columns.ids
    if row_ids is None or column_ids is None:
        every = np.arange(grid.rows.count if grid.rows.count == grid.columns.count else 0)
        return every, every
    column_of = {whole(id_): column for column, id_ in enumerate(column_ids)}
    rows = [row for row, id_ in enumerate(row_ids) if whole(id_) in column_of]
    columns = [column_of[whole(row_ids[row])] for row in rows]
    return np.array(rows, dtype=np.int64), np.array(columns, dtype=np.int64)


def _fill_diagonal(grid: Grid, rows: Ints, columns: Ints) -> None:
    missing = np.isnan(grid.values[rows, columns])
    choice = grid.source.options.diagonal
    if choice == "zero" and missing.any():
        grid.values[rows[missing], columns[missing]] = 0
        grid.source.note("each place is at distance 0 from itself.")
    elif choice is None and missing.all():
        raise grid.source.error(
            f"No place, such as {quote(grid.rows.labels()[rows[0]])}, has a distance to itself. "
            f"Set {flag('diagonal', 'zero')} if a center serves its own place, or --diagonal "
            "unreachable if it cannot."
        )


def _mirror(grid: Grid, rows: Ints, columns: Ints) -> None:
    """Half a matrix, as in a road atlas, gives each distance once for both ways."""
    directed = grid.source.options.directed
    if directed or len(rows) < max(grid.values.shape):
        return
    for upper in (True, False):
        if len(rows) > 2 and _is_half_empty(grid, rows, columns, upper):
            if directed is None:
                raise grid.source.error(
                    "Half of the matrix is empty or 0. Set "
                    f"{flag('directed', 'false')} if each distance counts both ways, or "
                    f"{flag('directed', 'true')} to take it as written."
                )
            for n, row in enumerate(rows):
                grid.values[row, columns[n + 1 :] if upper else columns[:n]] = np.nan
    if directed is False:
        square = grid.values[np.ix_(rows, columns)]
        grid.values[np.ix_(rows, columns)] = np.where(np.isnan(square), square.T, square)
        grid.source.note("a distance given one way counts both ways.")


def _is_half_empty(grid: Grid, rows: Ints, columns: Ints, upper: bool) -> bool:
    given = 0
    for n, row in enumerate(rows):
        after, before = grid.values[row, columns[n + 1 :]], grid.values[row, columns[:n]]
        empty, other = (after, before) if upper else (before, after)
        if (empty > 0).any():
            return False
        given += int(np.count_nonzero(other > 0))
    return bool(4 * given > len(rows) * (len(rows) - 1))
