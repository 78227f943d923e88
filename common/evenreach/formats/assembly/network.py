"""Puts sites and users on the nodes of a road network."""

from typing import Any

import numpy as np

from evenreach.distances import nearest_points
from evenreach.errors import name_some
from evenreach.formats.assembly.coordinates import metric_of, points_of
from evenreach.formats.assembly.join import find_ids
from evenreach.formats.options import flag
from evenreach.formats.readers.content import Places, Roads
from evenreach.formats.source import quote
from evenreach.formats.tables.cells import whole


def has_coordinates(places: Places | None) -> bool:
    return places is not None and ("lat" in places.values or "x" in places.values)


def network_document(roads: Roads, nodes: Places | None = None) -> dict[str, Any]:
    ends = zip(roads.tails.tolist(), roads.heads.tolist(), roads.lengths.tolist(), strict=True)
    edges = [(roads.nodes[tail], roads.nodes[head], length) for tail, head, length in ends]
    document: dict[str, Any] = {"edges": edges, "directed": roads.directed}
    if nodes and "lat" in nodes.values:
        rows = zip(nodes.labels(), nodes.values["lat"], nodes.values["lon"], strict=True)
        if positions := [row for row in rows if None not in row]:
            document["positions"] = positions
    return document


def on_roads(roads: Roads, nodes: Places) -> Places:
    """The nodes that some edge touches, spelled as the edges spell them."""
    found = find_ids(nodes.labels(), roads.nodes)
    kept = [position for position, node in enumerate(found) if node is not None]
    if not kept or nodes.ids is None:
        raise nodes.source.error(
            f"None of its ids ({name_some(nodes.labels(), 3)}) is a node of {roads.source} "
            f"({name_some(roads.nodes, 3)}). Call the column of node ids `id`."
        )
    if len(kept) < nodes.count:
        unused = [id_ for id_, node in zip(nodes.labels(), found, strict=True) if node is None]
        nodes.source.note(f"no edge touches {name_some(unused, 3)}: left out.")
    touched = nodes.take(kept)
    touched.ids = [roads.nodes[node] for node in found if node is not None]
    return touched


def place_on(roads: Roads, places: Places, nodes: Places | None, role: str) -> None:
    """Give each place its `node`: as stated, or else the nearest, or else its own id."""
    if "node" not in places.values and nodes and has_coordinates(nodes) and has_coordinates(places):
        _snap(places, nodes)
        return
    if "node" not in places.values:
        _check_ids_are_nodes(roads, places, role)
    stated = places.values.get("node") or [None] * places.count
    wanted = [node or id_ for node, id_ in zip(stated, places.labels(), strict=True)]
    found = find_ids(wanted, roads.nodes)
    if missing := [position for position, node in enumerate(found) if node is None]:
        raise places.source.error(
            f"No edge of {roads.source} touches {name_some([wanted[n] for n in missing])}. Give "
            "each place a `node` column, or coordinates and a nodes file (--nodes) to snap to.",
            places.where(missing[0]),
        )
    places.values["node"] = [roads.nodes[node] for node in found if node is not None]
    if "node" not in places.columns:
        places.source.note("each place sits at the node that has its id.")
    _borrow_coordinates(places, nodes)


def _check_ids_are_nodes(roads: Roads, places: Places, role: str) -> None:
    """Stations numbered 1 to 17 are not nodes 1 to 17 of a city's streets."""
    numbers = [whole(id_) for id_ in places.labels()]
    counts_rows = any(numbers == list(map(str, range(n, n + places.count))) for n in (0, 1))
    option = f"{role[:-1]}_id_column"
    doubtful = counts_rows and has_coordinates(places) and places.count < len(roads.nodes)
    if places.ids is None or (doubtful and not getattr(places.source.options, option)):
        raise places.source.error(
            "Nothing says at which nodes its places sit. Give the network's nodes with their "
            "coordinates (--nodes, part nodes) to snap the places to. If a column holds node ids, "
            f"call it `node` or name it with {flag(option)}."
        )


def _borrow_coordinates(places: Places, nodes: Places | None) -> None:
    if nodes and has_coordinates(nodes) and not has_coordinates(places):
        position = {id_: index for index, id_ in enumerate(nodes.labels())}
        at = [position.get(node) for node in places.values["node"]]
        for axis in filter(nodes.values.__contains__, ("lat", "lon", "x", "y")):
            places.values[axis] = [None if n is None else nodes.values[axis][n] for n in at]


def _snap(places: Places, nodes: Places) -> None:
    metric = metric_of([nodes, places])
    junctions, points = points_of(nodes, metric), points_of(places, metric)
    lengths, nearest = nearest_points(junctions, points)
    # Two nodes can share a position, as on a bridge. A place that is one of them stays itself.
    for position, own in enumerate(find_ids(places.labels(), nodes.labels())):
        if own is not None and (junctions[own] == points[position]).all():
            nearest[position] = own
    node_ids = nodes.labels()
    places.values["node"] = [node_ids[node] for node in nearest.tolist()]

    farthest = int(lengths.argmax())
    unit = " km" if metric.kind == "haversine" else ""
    way = f"{metric.from_straight_line(lengths)[farthest]:.3g}{unit}"
    label = quote(places.labels()[farthest])
    if lengths[farthest] > np.linalg.norm(np.ptp(junctions, axis=0)) > 0:
        raise places.source.error(
            f"{label} lies {way} from the nearest node, farther than the network is wide. Check "
            "that its coordinates are not swapped or in another system.",
            places.where(farthest),
        )
    moved = f"; the farthest, {label}, by {way}, which is not added" if lengths[farthest] else ""
    places.source.note(f"snapped each place to the nearest node{moved}.")
