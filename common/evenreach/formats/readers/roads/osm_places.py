"""The settlements and the stations of an extract."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from evenreach.formats.readers.content import Places
from evenreach.formats.readers.roads.tags import Tags
from evenreach.formats.source import Source
from evenreach.roads.geometry import metres_between
from evenreach.schemas.limits import MAX_NAME_LENGTH

#: The kinds of settlement, the largest first, and the zone of each.
_ZONES = {
    "city": "urban",
    "town": "urban",
    "suburb": "urban",
    "village": "rural",
    "hamlet": "rural",
}
_STATION_TAGS = {
    "ambulance": [("emergency", "ambulance_station"), ("amenity", "ambulance_station")],
    "fire": [("amenity", "fire_station")],
}
_STATION_TAGS["both"] = _STATION_TAGS["ambulance"] + _STATION_TAGS["fire"]
# A station is often mapped twice: as a point or its grounds, and as a building.
_SAME_STATION_METRES = 60
_POPULATION = re.compile(r"\d{1,3}(?:[\s,.'’]\d{3}){1,2}(?!\d)|\d{1,9}")

_Fields = dict[str, Any]


class Landmarks:
    """Gathers places as osmium's objects go by. Their ids are OpenStreetMap's, such as n42."""

    def __init__(self, source: Source) -> None:
        self.station_tags = _STATION_TAGS.get(source.options.stations or "", [])
        self._source = source
        self._settlements: list[_Fields] = []
        self._stations: list[_Fields] = []

    def add_node(self, node: Any) -> None:
        tags = node.tags
        if (kind := tags.get("place")) in _ZONES and node.location.valid():
            found = _POPULATION.search(tags.get("population", ""))
            details = {
                "kind": kind,
                "zone": _ZONES[kind],
                "weight": int(re.sub(r"\D", "", found[0])) if found else None,
            }
            self._settlements.append(_place(f"n{node.id}", tags, node.lat, node.lon) | details)
        if any(tags.get(key) == value for key, value in self.station_tags):
            self.add_station(f"n{node.id}", tags, [node])

    def add_station(self, id_: str, tags: Tags, outline: Iterable[Any]) -> None:
        corners = {(node.lat, node.lon) for node in outline if node.location.valid()}
        if not corners:
            return
        lat, lon = np.mean(sorted(corners), axis=0).round(7).tolist()
        station = _place(id_, tags, lat, lon) | {"current": 1}
        others = np.array([(each["lat"], each["lon"]) for each in self._stations]).reshape(-1, 2)
        same = np.flatnonzero(metres_between(others, np.array([[lat, lon]])) < _SAME_STATION_METRES)
        if len(same):
            self._stations[same[0]]["name"] = self._stations[same[0]]["name"] or station["name"]
        else:
            self._stations.append(station)

    def settlements(self) -> Places | None:
        """Their values hold each one's `kind` too."""
        kinds = list(_ZONES)
        return self._as_places(
            sorted(self._settlements, key=lambda each: kinds.index(each["kind"]))
        )

    def stations(self) -> Places | None:
        return self._as_places(self._stations)

    def _as_places(self, found: list[_Fields]) -> Places | None:
        if not found:
            return None
        # Extracts that were merged carelessly repeat the objects along their border.
        found = list({place["id"]: place for place in found}.values())
        values = {name: [place[name] for place in found] for name in found[0]}
        return Places(self._source, len(found), values.pop("id"), values)


def _place(id_: str, tags: Tags, lat: float, lon: float) -> _Fields:
    name = " ".join(tags.get("name", "").split())[:MAX_NAME_LENGTH]
    return {"id": id_, "name": name or None, "lat": lat, "lon": lon}
