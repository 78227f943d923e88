"""Removes the slots that a covering model can do without."""

import numpy as np
from scipy.sparse import csr_array

from evenreach.numbers import Flags, Ints
from evenreach_worker.solver.backends.compiled import unmanaged
from evenreach_worker.solver.model.instance import Instance


def useful_slots(instance: Instance, rows: csr_array) -> Ints:
    """If a plan keeps these linear forms and the limits, so does one of these slots alone."""
    columns = rows.tocsc()
    by_column, by_row = (
        (matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64))
        for matrix in (columns, rows)
    )
    ranks = np.rint(1 / columns.data).astype(np.int64)
    kept = instance.required | (np.diff(columns.indptr) > 0)
    _drop_dominated(*by_column, ranks, *by_row, instance.required, instance.limited, kept)
    return np.flatnonzero(kept)


@unmanaged
def _drop_dominated(
    starts: Ints,
    rows: Ints,
    ranks: Ints,
    row_starts: Ints,
    columns: Ints,
    required: Flags,
    limited: Flags,
    kept: Flags,
) -> None:
    """Drop each column whose weights, 1/rank, are matched by as many others as its worst rank.

    A plan can then swap it for one of those, or holds them all and does not need it.
    """
    for column in range(len(kept)):
        first, end = starts[column], starts[column + 1]
        if required[column] or not kept[column]:
            continue
        needed = 0
        for entry in range(first, end):
            needed = ranks[entry] if ranks[entry] > needed else needed
        for other in columns[row_starts[rows[first]] : row_starts[rows[first] + 1]]:
            if other == column or not kept[other] or limited[other] > limited[column]:
                continue
            entry = first
            for theirs in range(starts[other], starts[other + 1]):
                if entry == end or rows[theirs] > rows[entry]:
                    break
                if rows[theirs] == rows[entry] and ranks[theirs] <= ranks[entry]:
                    entry += 1
            needed -= entry == end
            if needed == 0:
                kept[column] = False
                break
