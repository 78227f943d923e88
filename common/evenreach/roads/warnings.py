"""Warnings of places that lie far from the roads, or off the map."""

from collections.abc import Iterator, Sequence

import numpy as np

from evenreach.distances import Network
from evenreach.events import InputWarning
from evenreach.numbers import Floats
from evenreach.places import Place
from evenreach.roads.geometry import metres_between, positions_of
from evenreach.roads.road_map import RoadMap

FAR_METRES = 500
_MOST_NAMED = 5
_MOST_IDS = 100


def road_warnings(
    roads: Network | RoadMap | None, places: Sequence[Place]
) -> Iterator[InputWarning]:
    """Needs no search, since a map keeps the remote places that its routing found."""
    if roads is None or (isinstance(roads, Network) and roads.positions is None):
        return
    # The users are often the sites too.
    places = list({(place.id, place.lat, place.lon): place for place in places}.values())
    positions = positions_of(places)
    if isinstance(roads, Network):
        assert roads.positions is not None
        nodes = [roads.node_index[place.network_node] for place in places]
        metres = metres_between(positions, roads.positions[nodes])
        yield from _warn(
            "far_from_road",
            f"More than {FAR_METRES} m from their node of the network: {{}}. The way to it is not "
            "counted. Check their coordinates, and that the network reaches them.",
            places,
            np.where(metres > FAR_METRES, metres, np.nan),
        )
        return
    remote = {(lat, lon): metres for lat, lon, metres in roads.remote.tolist()}
    metres = np.array([remote.get((lat, lon), np.nan) for lat, lon in positions.tolist()])
    inside = roads.covers(positions)
    yield from _warn(
        "outside_map",
        "Outside the map: {}. The map lacks the roads that lead there, so a straight line to its "
        "nearest road stands in for them. Check the coordinates, or use a larger map.",
        places,
        np.where(inside, np.nan, np.nan_to_num(metres)),
    )
    yield from _warn(
        "far_from_road",
        f"More than {FAR_METRES} m from a road that connects with the rest: {{}}. The way there "
        "counts as a straight line, whatever lies between, so their trips are probably too short. "
        "Such a place may be on an island with no ferry, up a track, behind a private road or in "
        "the wrong spot. Move it or leave it out.",
        places,
        np.where(inside, metres, np.nan),
    )


def _warn(code: str, text: str, places: Sequence[Place], metres: Floats) -> Iterator[InputWarning]:
    """Names the places whose `metres` are not NaN, the farthest first."""
    found = np.argsort(-metres, kind="stable")[: np.count_nonzero(~np.isnan(metres))].tolist()
    if found:
        named = ", ".join(_label(places[n], metres[n]) for n in found[:_MOST_NAMED])
        more = f" and {len(found) - _MOST_NAMED:,} more" * (len(found) > _MOST_NAMED)
        ids = tuple(places[n].id for n in found[:_MOST_IDS])
        yield InputWarning(code, text.format(named + more), ids)


def _label(place: Place, metres: float) -> str:
    label = repr((place.name or place.id)[:80])
    return f"{label} ({metres / 1000:,.1f} km)" if metres else label
