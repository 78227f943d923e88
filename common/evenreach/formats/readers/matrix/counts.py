"""Counts of people or calls fill a table as distances do, but they leave marks of their own."""

from collections.abc import Sequence

import numpy as np

from evenreach.formats.readers.matrix.labels import numbers_from_start
from evenreach.numbers import Floats

_MOST_PLACES = 60


def grow_together(values: Floats) -> bool:
    """Whether each row is much like a multiple of the others, as in a census of large and small.

    Trips to neighbouring places grow together too, but they differ by no more from far than from
    near, whereas the difference between two counts grows with them.
    """
    rows = values[(np.isfinite(values) & (values > 0)).all(axis=1)]
    if len(rows) < max(6, len(values) / 2) or rows.shape[1] < 2 or (rows % 1).any():
        return False
    logs = np.log(rows)
    logs -= logs.mean(axis=0)
    sizes = logs.mean(axis=1)
    if sizes.std() <= 4 * (logs - sizes[:, None]).std():
        return False
    gaps = np.ptp(rows[sizes.argsort()], axis=1)
    third = len(rows) // 3
    return bool(gaps[-third:].mean() > 3 * (gaps[:third].mean() + 1))


def are_tallies(values: Floats) -> bool:
    """Yes and no, or a few of this and none of that. No site is at 0 from so many users."""
    # Routers leave whole rows and columns at 0.
    used = values[np.ix_((values > 0).any(axis=1), (values > 0).any(axis=0))]
    known = used[np.isfinite(used)]
    are_few = len(known) >= 20 and known.max() <= 5 and not (known % 1).any()
    return bool(are_few and np.count_nonzero(known == 0) > max(len(known) / 5, 2 * min(used.shape)))


def peak_at_home(values: Floats, rows: Sequence[str], columns: Sequence[str]) -> bool:
    """Whether most places have their largest number with themselves, as flows of people do."""
    position = {label: n for n, label in enumerate(columns)}
    shared = [n for n, label in enumerate(rows[:_MOST_PLACES]) if label in position]
    # Sites and users that are both numbered from 1 need not be the same places.
    if len(shared) < (8 if numbers_from_start(list(rows[:8]), 2) else 3):
        return False
    square = values[np.ix_(shared, [position[rows[n]] for n in shared])]
    square[~np.isfinite(square)] = 0
    home = square.diagonal().copy()
    np.fill_diagonal(square, 0)
    # One large number all along the diagonal only keeps a tour from staying put.
    is_code = np.ptp(home) == 0 and home[0] != 1
    return not is_code and bool((home > square.max(axis=1)).mean() > 0.6)
