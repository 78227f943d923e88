"""A road network as GraphML, as OSMnx and NetworkX save it."""

import io
from dataclasses import dataclass, field, replace
from xml.etree import ElementTree

import numpy as np

from evenreach.formats.options import flag
from evenreach.formats.readers.content import Places, Roads
from evenreach.formats.readers.places.places_file import read_places
from evenreach.formats.source import Source, counted, quote
from evenreach.formats.tables import names
from evenreach.formats.tables.projection import code_in, is_degrees
from evenreach.formats.tables.records import Records
from evenreach.formats.tables.table import Table
from evenreach.units import Unit

_MOST_KEYS = 200
_OSMNX_UNITS: dict[str, Unit] = {"travel_time": "seconds", "length": "m"}
_NODE_DETAILS = (names.X, names.Y, names.LATITUDE, names.LONGITUDE, names.NAME[:1], names.WEIGHT)


@dataclass
class _Graph:
    """A node is its id and data. An edge is its ends, whether it is one-way, and its data."""

    keys: dict[str, dict[str, str]] = field(
        default_factory=lambda: {"node": {}, "edge": {}, "graph": {}}
    )
    defaults: dict[str, str] = field(default_factory=dict)
    details: dict[str, str] = field(default_factory=dict)
    nodes: list[list[str]] = field(default_factory=list)
    edges: list[list[str]] = field(default_factory=list)


def read_graphml(source: Source, text: bytes) -> Roads:
    graph = _parse(source, text)
    if not graph.edges:
        raise source.error(f"It has {counted(len(graph.nodes), 'node')} and no edges.")
    records = _records(
        source, ["source", "target", "directed", *graph.keys["edge"].values()], graph.edges, "edge"
    )
    records.show()
    cost = _choose_cost(records)
    source.assign({0: "origin", 1: "destination", cost: "cost"})
    source.found.roles = ["cost"]
    numbers = records.table.numbers()
    for lines, cells in records.blocks([cost]):
        numbers.add(cells[cost], records.locator(lines, cost))
    lengths = numbers.finish()
    usable = np.isfinite(lengths) & (lengths != source.no_route)
    if not usable.any():
        raise source.error(f"No edge has a length in {records.title(cost)}.")
    if not usable.all():
        source.note(f"left out {counted(int((~usable).sum()), 'edge')} without a length.")
    edges, lengths = (
        [edge for edge, kept in zip(graph.edges, usable, strict=True) if kept],
        lengths[usable],
    )

    index: dict[str, int] = {}
    ends = np.array([[index.setdefault(id_, len(index)) for id_ in edge[:2]] for edge in edges])
    one_way = np.array([edge[2] == "true" for edge in edges])
    if source.options.directed is not None:
        one_way[:] = source.options.directed
    if one_way.any():
        ends = np.concatenate([ends, ends[~one_way, ::-1]])
        lengths = np.concatenate([lengths, lengths[~one_way]])
    source.note(f"the cost is in {records.title(cost)}.")
    roads = Roads(
        source, "GraphML", list(index), ends[:, 0], ends[:, 1], lengths, bool(one_way.any())
    )
    if "osmnx" in graph.details.get("created_with", "").lower() or "osmid" in records.header:
        roads.unit = _OSMNX_UNITS.get(records.header[cost])
    roads.junctions = _junctions(source, graph)
    return roads


def _parse(source: Source, text: bytes) -> _Graph:
    if b"<!ENTITY" in text:
        raise source.error("It defines XML entities, which GraphML has no use for. Save it again.")
    source.check(max(text.count(b"<edge"), text.count(b"<node")), "edges or nodes", "max_edges")
    source.check(text.count(b"<") // 2, "XML elements", "max_cells")
    graph, directed = _Graph(), "false"
    parser = ElementTree.XMLParser(encoding="utf-8")
    try:
        for event, element in ElementTree.iterparse(io.BytesIO(text), ("start", "end"), parser):
            tag = element.tag.rpartition("}")[2]
            if event == "start" and tag == "graph":
                directed = str(element.get("edgedefault") == "directed").lower()
            elif event == "end" and tag in ("key", "node", "edge", "graph"):
                _take(source, graph, tag, element, directed)
                element.clear()
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise source.error(f"This XML cannot be read: {quote(str(error), 200)}.") from None
    return graph


def _take(
    source: Source, graph: _Graph, tag: str, element: ElementTree.Element, directed: str
) -> None:
    if tag == "key":
        id_, name = element.get("id", ""), element.get("attr.name") or element.get("id", "")
        graph.defaults[id_] = element.findtext("{*}default") or ""
        for owner, keys in graph.keys.items():
            # The shapes are most of the file, and are not needed.
            wanted = (
                name != "geometry" and len(keys) < _MOST_KEYS and not (graph.nodes or graph.edges)
            )
            if element.get("for", "all") in (owner, "all") and wanted:
                keys[id_] = name
        return
    data = {each.get("key"): each.text or "" for each in element.iterfind("{*}data")}
    cells = [data.get(key, graph.defaults[key]) for key in graph.keys[tag]]
    source.check((len(graph.nodes) + len(graph.edges)) * len(cells), "cells", "max_cells")
    if tag == "graph":
        graph.details = dict(zip(graph.keys[tag].values(), cells, strict=True))
    elif tag == "node":
        graph.nodes.append([element.attrib["id"], *cells])
    else:
        ends = element.attrib["source"], element.attrib["target"]
        graph.edges.append([*ends, element.get("directed", directed), *cells])


def _records(source: Source, header: list[str], rows: list[list[str]], unit: str) -> Records:
    # XML writes its numbers with a point.
    return Records(Table(source, lambda: enumerate(rows, 1), unit, marks={"."}), header, 0)


def _choose_cost(records: Records) -> int:
    if (named := records.named("cost_column")) is not None:
        return named
    times, lengths = records.matching("travel_time"), records.matching("length")
    if times and lengths:
        records.source.note(f"it has lengths too; for those, set {flag('cost_column', 'length')}.")
    costs = times or lengths or records.find_all(names.COST) or records.matching("weight")
    if len(costs) == 1:
        return costs[0]
    numeric = costs or [n for n in range(3, len(records.header)) if records.is_numeric(n)]
    if not numeric:
        raise records.source.error(
            "Its edges have no numbers. Give each a length or a travel time."
        )
    answers = records.choices("cost_column", numeric, "the cost")
    raise records.source.question(
        "It is not clear which of its edges' numbers is the cost.", *answers
    )


def _junctions(source: Source, graph: _Graph) -> Places | None:
    header = ["id", *graph.keys["node"].values()]
    kept = [0, *(n for n, name in enumerate(header) if n and names.is_among(name, *_NODE_DETAILS))]
    if len(kept) == 1 or not graph.nodes:
        return None
    rows = [[node[n] for n in kept] for node in graph.nodes]
    records = _records(replace(source, part="nodes"), [header[n] for n in kept], rows, "node")
    # OSMnx keeps lon and lat beside a projected x and y, and those win.
    places = read_places(records, ("users",))
    if crs := graph.details.get("crs"):
        places.crs = "CRS84" if is_degrees(crs) or "longlat" in crs else code_in(crs)
    return places
