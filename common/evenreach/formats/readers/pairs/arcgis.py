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
    sample = records.sample(column)
    if 2 * sum(_BETWEEN in _plain(cell) for cell in sample) <= len(sample):
        return None
    origins, destinations = pairs.origins.codes, pairs.destinations.codes
    firsts = np.unique(origins, return_index=True)[1].tolist()
    lasts = (len(origins) - 1 - np.unique(origins[::-1], return_index=True)[1]).tolist()
    arrivals = np.unique(destinations, return_index=True)[1].tolist()
    wanted = {*firsts, *lasts, *arrivals}
    cells = (cell for _, block in records.blocks([column]) for cell in block[column])
    written = {row: _plain(cell) for row, cell in enumerate(cells) if row in wanted}

    # A name can have the dash in it too, so an origin's is what its first and last row share.
    starts = [
        _shared_start(written[first], written[last])
        for first, last in zip(firsts, lasts, strict=True)
    ]
    ends = [written[row].partition(starts[origins[row]] + _BETWEEN)[2] for row in arrivals]
    if not all(starts) or not all(ends):
        records.source.note(
            f"{records.title(column)} does not name both ends in every row: unused."
        )
        return None
    return starts, ends


def _plain(cell: str) -> str:
    return clean(cell).replace(" – ", _BETWEEN).replace(" — ", _BETWEEN)


def _shared_start(one: str, other: str) -> str:
    parts = zip(one.split(_BETWEEN)[:-1], other.split(_BETWEEN)[:-1], strict=False)
    return _BETWEEN.join(a for a, _ in takewhile(lambda pair: pair[0] == pair[1], parts))
