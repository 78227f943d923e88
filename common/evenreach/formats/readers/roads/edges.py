"""A road network as a list of edges."""

import numpy as np

from evenreach.formats.findings import Answer
from evenreach.formats.options import flag
from evenreach.formats.readers.content import Roads
from evenreach.formats.readers.pairs.columns import Pairs, merge_spellings
from evenreach.formats.source import Source, counted, quote
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import Locate
from evenreach.formats.tables.records import Records
from evenreach.numbers import Floats, Ints

_WAYS = {
    **dict.fromkeys(names.YES, 1),
    **dict.fromkeys(names.NO, 0),
    "ft": 1,
    "tf": -1,
    "-1": -1,
    "reverse": -1,
    "b": 0,
    "both": 0,
    "alternating": 0,
}


def has_edge_names(records: Records, origin: int) -> bool:
    return (
        names.is_among(records.header[origin], names.TAIL)
        or bool(records.find_all(names.ONE_WAY) or records.find_all(names.REVERSE_COST))
        or _stated_direction(records) is not None
    )


def are_edges(pairs: Pairs) -> bool:
    """Tells an edge list from a long table where the columns' names do not."""
    nodes, tails, heads = _number_nodes(pairs)
    origins, destinations, rows = len(pairs.origins.ids), len(pairs.destinations.ids), len(tails)
    shared = origins + destinations - len(nodes)
    header = pairs.records.header
    # A router gives a place's distance to itself, and nearly every other pair.
    has_loops = 2 * len(np.unique(tails[tails == heads])) > shared
    full = origins * destinations - shared * (shared == len(nodes))
    is_full = (
        rows >= full and 1 + np.count_nonzero(np.diff(np.sort(tails * len(nodes) + heads))) >= full
    )
    if has_loops or is_full or names.is_among(header[pairs.origins.column], names.SITE, names.USER):
        return False
    if not shared:
        if names.simplify(header[pairs.cost]) != "length":
            return False
    elif names.simplify(header[pairs.origins.column]).startswith(("origin", "fromid", "input")):
        if 2 * rows >= origins * destinations or rows > 8 * len(nodes):
            return False
    elif rows <= 4 * len(nodes) and max(origins, destinations) <= 3 * min(origins, destinations):
        return True
    raise pairs.records.source.question(
        "Its rows could be roads, which join into routes, or finished routes.",
        Answer("each row is a road", {"input_format": "edges"}),
        Answer("each row is a whole trip", {"input_format": "long"}),
    )


def read_edges(pairs: Pairs) -> Roads:
    records = pairs.records
    source = records.source
    source.check(len(pairs.lines), "edges", "max_edges")
    nodes, tails, heads = _number_nodes(pairs)
    lengths = np.where(pairs.costs == source.no_route, np.nan, pairs.costs)
    if closed := int(np.count_nonzero(~np.isfinite(lengths))):
        source.note(f"left out {counted(closed, 'edge')} without a length.")
    each_way = None if source.options.directed is False else _each_way(pairs, lengths)
    if each_way:
        tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        lengths = np.concatenate(each_way)
    usable = np.isfinite(lengths)
    if not usable.any():
        raise source.error(f"No edge has a length in {records.title(pairs.cost)}.")
    used, ends = np.unique(np.concatenate([tails[usable], heads[usable]]), return_inverse=True)
    tails, heads = np.split(ends, 2)
    roads = Roads(
        source, "an edge list", [nodes[n] for n in used], tails, heads, lengths[usable], True
    )
    if not each_way:
        roads.directed = _is_directed(records, roads)
    pairs.note_columns()
    return roads


def _number_nodes(pairs: Pairs) -> tuple[list[str], Ints, Ints]:
    nodes, positions = merge_spellings(pairs.origins.ids + pairs.destinations.ids)
    return nodes, pairs.origins.codes, positions[len(pairs.origins.ids) :][pairs.destinations.codes]


def _each_way(pairs: Pairs, costs: Floats) -> tuple[Floats, Floats] | None:
    """Each edge's cost along and against it, if a column tells them apart."""
    records = pairs.records
    if (column := records.find(names.REVERSE_COST)) is not None:
        numbers = records.table.numbers("signed")
        for lines, cells in records.blocks([column]):
            numbers.add(cells[column], records.locator(lines, column))
        backward = numbers.finish()
        records.source.assign({column: "reverse_cost"})
        records.source.note(f"{records.title(column)} is the way back, closed where negative.")
        return costs, np.where(backward < 0, np.nan, backward)
    if (column := records.find(names.ONE_WAY)) is None:
        return None
    words = [
        cell.strip().lower() for _, cells in records.blocks([column]) for cell in cells[column]
    ]
    way = read_directions(records.source, words, records.locator(pairs.lines, column))
    records.source.assign({column: "one_way"})
    records.source.note(f"{records.title(column)} marks the one-way edges.")
    return np.where(way < 0, np.nan, costs), np.where(way > 0, np.nan, costs)


def read_directions(source: Source, words: list[str], locate: Locate) -> Ints:
    """From a column of one-ways, in lower case: 1 for along, -1 for against and 0 for both."""
    # In Geofabrik's files, B is both ways, F forward and T backward; elsewhere T and F are flags.
    ways = _WAYS | {"f": 1, "t": -1} if "b" in words else _WAYS
    for row, word in enumerate(words):
        if word not in ways:
            raise source.error(f"{quote(word)} is not known. Write yes, no or -1.", locate(row))
    return np.array([ways[word] for word in words])


def _stated_direction(records: Records) -> bool | None:
    above = (cells for number, cells in records.table.head if number in records.titles)
    stated = {cell.lower() for cells in above for cell in cells} & {"directed", "undirected"}
    return "directed" in stated if len(stated) == 1 else None


def _is_directed(records: Records, roads: Roads) -> bool:
    for stated in (roads.source.options.directed, _stated_direction(records)):
        if stated is not None:
            return stated
    size = len(roads.nodes)
    order = np.flatnonzero(roads.tails != roads.heads)
    order = order[np.argsort(roads.lengths[order], kind="stable")]
    keys, first = np.unique((roads.tails * size + roads.heads)[order], return_index=True)
    shortest = roads.lengths[order[first]]
    returning = keys % size * size + keys // size
    back = np.minimum(np.searchsorted(keys, returning), len(keys) - 1)
    both_ways = keys[back] == returning
    if not both_ways.any():
        roads.source.note(f"each edge counts both ways; if not, set {flag('directed', 'true')}.")
    elif not both_ways.all() or (shortest[back] != shortest).any():
        tail, head = (quote(roads.nodes[n]) for n in divmod(int(keys[both_ways.argmax()]), size))
        raise roads.source.question(
            f"It lists some roads both ways, such as between {tail} and {head}, and others not or "
            "with another length.",
            Answer("each row is one way", {"directed": "true"}),
            Answer("each row counts both ways", {"directed": "false"}),
        )
    return False
