"""ArcGIS numbers origins and destinations anew in each run. Only `Name` says which they were."""

from itertools import takewhile

import numpy as np

from evenreach.formats.readers.pairs.columns import Pairs
from evenreach.formats.tables.cells import clean

_BETWEEN = " - "


def names_of_ends(pairs: Pairs) -> tuple[list[str], list[str]] | None:
    """From a column of 'Origin - Destination', the names that go with the ids on each side."""
    records = pairs.records
    found = set(records.matching("name")) - {pairs.origins.column, pairs.destinations.column}
    if len(found) != 1:
        return None
    (column,) = found
    if not all(_BETWEEN in cell for cell in records.sample(column) or [""]):
        return None
    origins, destinations = pairs.origins.codes, pairs.destinations.codes
    firsts = np.unique(origins, return_index=True)[1].tolist()
    lasts = (len(origins) - 1 - np.unique(origins[::-1], return_index=True)[1]).tolist()
    arrivals = np.unique(destinations, return_index=True)[1].tolist()
    wanted = {*firsts, *lasts, *arrivals}
    cells = (cell for _, block in records.blocks([column]) for cell in block[column])
    written = {row: clean(cell) for row, cell in enumerate(cells) if row in wanted}

    # A name can have the dash in it too, so an origin's is what its first and last row share.
    starts = [
        _shared_start(written[first], written[last])
        for first, last in zip(firsts, lasts, strict=True)
    ]
    ends = [written[row].partition(starts[origins[row]] + _BETWEEN)[2] for row in arrivals]
    return (starts, ends) if all(starts) and all(ends) else None


def _shared_start(one: str, other: str) -> str:
    parts = zip(one.split(_BETWEEN)[:-1], other.split(_BETWEEN)[:-1], strict=False)
    return _BETWEEN.join(a for a, _ in takewhile(lambda pair: pair[0] == pair[1], parts))
