"""Missing distances. They mean unreachable, unless their pattern suggests something else."""

from dataclasses import replace

import numpy as np

from evenreach.errors import name_some
from evenreach.formats.findings import Answer
from evenreach.formats.options import flag
from evenreach.formats.readers.content import Grid, Joined
from evenreach.formats.source import Source, counted, quote
from evenreach.formats.tables.cells import whole
from evenreach.numbers import Flags, Ints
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
        raise grid.source.question(
            f"The distance {largest:g} is too large.",
            Answer("it means no route", {"no_route": repr(float(largest))}),
        )
    if missing := values.size - np.count_nonzero(reachable):
        grid.source.note(f"no route for {counted(int(missing), 'pair')} of {values.size:,}.")


def without_unreachable(source: Source, joined: Joined) -> Joined:
    user_axis = int(joined.rows_are == "sites")
    reached = np.asarray(np.isfinite(joined.values).any(axis=1 - user_axis))
    if reached.all():
        return joined
    labels = joined.users.labels()
    lost = name_some([labels[user] for user in np.flatnonzero(~reached)])
    if not source.options.drop_unreachable or not reached.any():
        raise source.question(
            f"No site can reach {lost}. Add their distances.",
            *[Answer("they can be left out", {"drop_unreachable": "true"})] * bool(reached.any()),
        )
    count = counted(int((~reached).sum()), "user")
    source.note(f"left out the users that no site can reach, {count}: {lost}.")
    return _with_users(joined, reached)


def without_unlocated(source: Source, joined: Joined) -> Joined:
    """Routers write 0 for a place that they could not find. Such a user would count as served."""
    by_site = joined.values if joined.rows_are == "sites" else joined.values.T
    located = np.asarray(by_site.any(axis=0))
    if located.all() or not located.any() or len(by_site) < 2:
        return joined
    count = f"{counted(int((~located).sum()), 'user')} at distance 0 from every site"
    if not source.options.drop_unlocated:
        source.note(f"it has {count}; to leave them out, set {flag('drop_unlocated', 'true')}.")
        return joined
    source.note(f"left out {count}.")
    return _with_users(joined, located)


def _with_users(joined: Joined, wanted: Flags) -> Joined:
    kept = np.flatnonzero(wanted)
    values = joined.values.take(kept, int(joined.rows_are == "sites"))
    return replace(joined, values=values, users=joined.users.take(kept.tolist()))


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
        raise grid.source.question(
            f"No place, such as {quote(grid.rows.labels()[rows[0]])}, has a distance to itself.",
            Answer("a center serves its own place", {"diagonal": "zero"}),
            Answer("it cannot", {"diagonal": "unreachable"}),
        )


def _mirror(grid: Grid, rows: Ints, columns: Ints) -> None:
    """Half a matrix, as in a road atlas, gives each distance once for both ways."""
    directed = grid.source.options.directed
    if directed or len(rows) < max(grid.values.shape):
        return
    for upper in (True, False):
        if len(rows) > 2 and _is_half_empty(grid, rows, columns, upper):
            if directed is None:
                raise grid.source.question(
                    "Half of the matrix is empty or 0.",
                    Answer("each distance counts both ways", {"directed": "false"}),
                    Answer("it is meant as written", {"directed": "true"}),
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
