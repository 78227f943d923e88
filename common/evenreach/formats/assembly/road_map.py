"""Puts together a map, and the sites and users that come with it or from other files."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from evenreach.distances import Metric
from evenreach.errors import name_some
from evenreach.formats.assembly import coordinates
from evenreach.formats.options import flag
from evenreach.formats.readers.content import Places
from evenreach.formats.readers.roads.lines import read_road_lines
from evenreach.formats.readers.roads.maps import MapContent
from evenreach.formats.readers.roads.speeds import read_vehicle
from evenreach.formats.readers.roads.tags import Vehicle
from evenreach.formats.source import Source, counted
from evenreach.formats.tables.features import Features
from evenreach.roads import RoadMap

_MOST_NAMED = 40
_DOUBTFUL_CUT_OFF = 0.15


@dataclass(frozen=True, eq=False)
class OnMap:
    """`distances` is that field of a request, and `summary` the first sentences of the reading."""

    distances: dict[str, Any]
    sites: Places
    users: Places
    summary: str


def on_map(
    source: Source,
    content: bytes | Features,
    places: dict[str, Places],
    speeds_file: tuple[Source, bytes] | None,
) -> OnMap:
    """`content` is an extract or a layer of lines. `places` are the files of sites and of users.

    Without users, the settlements are. Without sites, the users are the sites too.
    """
    # A map takes long to read, so the faults of everything else come first.
    vehicle = read_vehicle(source.options, speeds_file)
    _check_degrees(list(places.values()))
    found = _read(source, content, vehicle)
    roads = found.roads
    for each in places.values():
        _refuse_swapped(each, roads)
    users = places.get("users") or _settlements(source, found, has_sites="sites" in places)
    sites = _with_stations(source, places.get("sites", users), found)
    if found.cut_off > _DOUBTFUL_CUT_OFF:
        source.warn(
            "roads_cut_off",
            f"{found.cut_off:.0%} of its roads do not connect with the rest, and no "
            "trip uses them. Check that roads share a point where they meet.",
        )
    same = " (the same places)" * (sites is users)
    credit = f" Map data {roads.credit}." if roads.credit else ""
    summary = (
        f"Read {found.kind} from {source}: {roads.metres.sum(dtype=float) / 1000:,.0f} km of road, "
        f"with {counted(sites.count, 'site')} and {counted(users.count, 'user')}{same}. "
        f"{_describe(vehicle, roads)}{credit}"
    )
    return OnMap({"roads": roads, "unit": roads.unit}, sites, users, summary)


def _read(source: Source, content: bytes | Features, vehicle: Vehicle) -> MapContent:
    if isinstance(content, Features):
        return read_road_lines(content, vehicle)
    # The API reads other files with this module, and has no use for osmium.
    from evenreach.formats.readers.roads.extract import read_extract

    return read_extract(source, content, vehicle)


def _check_degrees(files: list[Places]) -> None:
    for places in files:
        if "x" in places.values and (places.crs or coordinates.are_within_degrees(places)):
            options = replace(places.source.options, coordinates="degrees")
            places.source = replace(places.source, options=options)
    coordinates.settle(files, needed=True)
    for places in files:
        if "lat" not in places.values:
            raise places.source.error(
                "Places join a map by latitude and longitude, and it has none. Add the columns lat "
                f"and lon, or if it has projected x and y, name their system with {flag('crs')}."
            )
        coordinates.points_of(places, Metric("haversine"))


def _refuse_swapped(places: Places, roads: RoadMap) -> None:
    positions = np.array([places.values["lat"], places.values["lon"]], dtype=np.float64).T
    if not roads.covers(positions).any() and roads.covers(positions[:, ::-1]).mean() > 0.5:
        raise places.source.error(
            "None of its places lies on the map, but they do with latitude and longitude swapped. "
            "Swap the names of those two columns."
        )


def _settlements(source: Source, found: MapContent, *, has_sites: bool) -> Places:
    settlements = found.settlements
    if settlements is None:
        raise source.error(
            "It names no city, town or village to take as users. Give them in a file of places "
            "(--users, part users)."
        )
    source.check(settlements.count, "settlements (give --users)", "max_users")
    if not has_sites:
        pairs = f"pairs of its {settlements.count:,} settlements (give --sites or --users)"
        source.check(settlements.count**2, pairs, "max_cells")
    weights, kinds = settlements.values["weight"], settlements.values["kind"]
    if (source.options.weight_column or "").lower() == "none" or not any(weights):
        del settlements.values["weight"]
        why = "" if any(weights) else ", as none has a population"
        source.note(f"the users are its settlements, and all weigh the same{why}.")
        return settlements
    source.note("the users are its settlements, weighted by population.")
    lacking = settlements.take([n for n, weight in enumerate(weights) if weight is None])
    if lacking.count:
        named = name_some(_names(lacking), _MOST_NAMED)
        source.note(f"no population is given for {lacking.count:,} of them: {named}.")
        source.warn(
            "no_population",
            f"The map gives no population for {lacking.count:,} of its {settlements.count:,} "
            "settlements. Each counts in full in the worst case, but as 1 person in means and "
            "shares. To weigh them, give the places with their populations (--users).",
            lacking.labels(),
        )
    peopled = {kind for kind, weight in zip(kinds, weights, strict=True) if weight}
    if "suburb" in peopled and peopled & {"city", "town"}:
        source.note("a suburb's people may be counted in its city's population too.")
    return settlements


def _with_stations(source: Source, sites: Places, found: MapContent) -> Places:
    """A station is a site with one center today."""
    kind, stations = source.options.stations, found.stations
    if kind is None:
        return sites
    what = "ambulance or fire station" if kind == "both" else f"{kind} station"
    if stations is None:
        raise source.error(
            f"It holds no {what}. Leave {flag('stations')} out, and give today's stations in the "
            "sites file, with a column `current`."
        )
    named = name_some(_names(stations), _MOST_NAMED)
    source.note(f"today's plan is its {counted(stations.count, what)}: {named}.")
    listed, station_ids = set(sites.labels()), set(stations.labels())
    added = stations.take([n for n, id_ in enumerate(stations.labels()) if id_ not in listed])
    today = zip(sites.labels(), sites.values.get("current", [None] * sites.count), strict=True)
    own = sites.values | {"current": [count or int(id_ in station_ids) for id_, count in today]}
    values = {
        name: own.get(name, [None] * sites.count) + added.values.get(name, [None] * added.count)
        for name in own | added.values
    }
    ids = sites.labels() + (added.ids or [])
    return replace(sites, count=len(ids), ids=ids, values=values, keys={}, lines=None)


def _names(places: Places) -> list[str]:
    return [name or id_ for name, id_ in zip(places.values["name"], places.labels(), strict=True)]


def _describe(vehicle: Vehicle, roads: RoadMap) -> str:
    if roads.unit == "km":
        return "Distances are km along the roads, from site to user."
    who = "a vehicle with emergency access" if vehicle.emergency else "an ordinary car"
    pace = f", driven {vehicle.siren_factor:g} times as fast" * (vehicle.siren_factor != 1)
    return f"Trips are the quickest for {who}{pace}, from site to user."
