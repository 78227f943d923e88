"""Roads as the lines of a GIS layer. They join where they share a point."""

import re
from collections.abc import Callable

import numpy as np

from evenreach.distances import Metric
from evenreach.errors import name_some
from evenreach.formats.readers.roads.edges import read_directions
from evenreach.formats.readers.roads.maps import MapContent
from evenreach.formats.readers.roads.stretches import KM_AS_SECONDS, Ways, build_map
from evenreach.formats.readers.roads.tags import KM_PER_MILE, WAY_KEYS, Drive, Vehicle
from evenreach.formats.source import counted, quote
from evenreach.formats.tables import names
from evenreach.formats.tables.features import Features
from evenreach.formats.tables.records import Records
from evenreach.numbers import Ints
from evenreach.roads.geometry import METRES_PER_DEGREE
from evenreach.roads.graph import Graph
from evenreach.roads.road_map import OSM_CREDIT, STEPS_PER_DEGREE, Points

Attributes = dict[str, str]

# These are matched against whole names, since the unit is often in brackets.
_COLUMNS = {
    "highway": re.compile(r"highway|fclass|(road)?(class|type)"),
    "maxspeed": re.compile(r"(maxspeed|speedlimit)(kmh|kph|mph)?"),
    "speed": re.compile(r"(avg|average|travel)?speed(kmh|kph|mph)?|kmh|kph|mph"),
    "minutes": re.compile(r"(travel|drive)?(time|duration)?(in)?(minutes|mins?)"),
    "seconds": re.compile(
        r"(travel|drive)?((time|duration)s|(time|duration)?(in)?(seconds|secs?))"
    ),
}
_TIMING = frozenset(_COLUMNS)
_USUAL_CLASS = "unclassified"
_GAP_METRES = 1.0


def read_road_lines(features: Features, vehicle: Vehicle) -> MapContent:
    """Trips are times if the attributes give classes, speeds or times, and otherwise km."""
    source, records, lines = features.source, features.records, features.lines()
    source.check(len(lines.points), "points on roads", "max_road_points")
    columns = _find_columns(records, vehicle)
    timed = bool(_TIMING & columns.keys())
    if not timed and (source.options.siren_factor or vehicle.own_rows):
        raise source.error(
            "Its lines have no class, speed or time for these speeds to change. Add an attribute "
            "highway, speed_kmh or minutes, or give one speed for all with --speed (field speed)."
        )
    drives = _read_drives(records, columns, vehicle, timed=timed)
    numbers = {drive: number for number, drive in enumerate(filter(None, dict.fromkeys(drives)))}
    kinds = np.array([numbers[drive] if drive else -1 for drive in drives])[lines.features]
    if closed := int(np.count_nonzero(kinds < 0)):
        source.note(f"left out {counted(closed, 'line')} that a car cannot use.")

    sizes, usable = np.diff(lines.starts), kinds >= 0
    degrees = lines.points[np.repeat(usable, sizes), ::-1]
    points = np.rint(np.ascontiguousarray(degrees) * STEPS_PER_DEGREE).astype(np.int32)
    built = None
    if usable.any():
        sizes = sizes[usable]
        nodes = _number_points(points, sizes)
        ways = Ways(points, nodes, sizes, kinds[usable], list(numbers), lines.features[usable])
        from_osm = {"osmid", "highway", "fclass"} & set(map(names.simplify, records.header))
        built = build_map(
            ways,
            vehicle.speeds["off_road"] if timed else KM_AS_SECONDS,
            unit="seconds" if timed else "km",
            credit=OSM_CREDIT if from_osm else None,
        )
    if built is None:
        raise source.error("None of its lines is a road that a car can use. Check their classes.")
    return MapContent("road lines", *built)


def _find_columns(records: Records, vehicle: Vehicle) -> dict[str, int]:
    """The column of each attribute, under OpenStreetMap's key if it has one."""
    source = records.source
    plain = ["".join(filter(str.isalnum, name.casefold())) for name in records.header]
    columns = {key: n for key in WAY_KEYS for n, name in enumerate(records.header) if name == key}
    if (one_way := records.find(names.ONE_WAY)) is not None:
        columns["oneway"] = one_way
    chosen = records.named("cost_column")
    for role, pattern in _COLUMNS.items():
        found = [n for n, name in enumerate(plain) if pattern.fullmatch(name)]
        if role == "highway":
            found = [
                n
                for n in found
                if plain[n] in ("highway", "fclass") or _are_classes(records, n, vehicle)
            ]
        elif chosen is not None:
            found = [n for n in found if n == chosen]
            columns.pop(role, None)
        if len(found) > 1 and role != "highway":
            raise source.error(
                f"The attributes {records.listed(found)} seem to mean the same. Name the one to "
                "use with --cost-column (field cost_column)."
            )
        if found:
            columns[role] = found[0]
    if chosen is not None and chosen not in columns.values():
        raise source.error(
            f"The name {records.title(chosen)} does not say what its numbers are. Call it minutes, "
            "seconds, speed_kmh or speed_mph."
        )
    source.assign({column: role for role, column in columns.items()})
    if columns:
        source.note(f"took the attributes {records.listed(sorted(columns.values()))}.")
    times = [records.header[n] for n in records.find_all(names.COST) if n not in columns.values()]
    if times and not _TIMING & columns.keys():
        source.note(
            f"lengths are measured along the lines, not taken from {name_some(times)}. Call an "
            "attribute minutes or seconds to use it as the time."
        )
    return columns


def _are_classes(records: Records, column: int, vehicle: Vehicle) -> bool:
    return any(cells[column].lower() in vehicle.speeds for _, cells in records.table.scan())


def _read_drives(
    records: Records, columns: dict[str, int], vehicle: Vehicle, *, timed: bool
) -> list[Drive | None]:
    """One for each feature."""
    source = records.source
    rows = [
        {role: text for role, column in columns.items() if (text := cells[column].strip().lower())}
        for _, cells in records.table.scan()
    ]

    def locator(role: str) -> Callable[[int], str]:
        return records.locator(np.arange(1, len(rows) + 1), columns[role])

    if source.options.directed is False or (source.options.directed and "oneway" not in columns):
        for row in rows:
            row["oneway"] = "yes" if source.options.directed else "no"
    elif "oneway" in columns:
        words = [row.get("oneway", "") for row in rows]
        ways = read_directions(
            source, [word * (word != "reversible") for word in words], locator("oneway")
        )
        for row, word, way in zip(rows, words, ways.tolist(), strict=True):
            if word not in ("", "reversible"):
                row["oneway"] = ("no", "yes", "-1")[way]

    def number(position: int, role: str) -> float | None:
        if (text := rows[position].get(role)) is None:
            return None
        if not re.fullmatch(r"\d{1,7}([.,]\d+)?(e-\d+)?", text):
            message = f"{quote(text)} is not a number of 0 or more. Correct it, or leave it empty."
            raise source.error(message, locator(role)(position))
        return float(text.replace(",", ".")) * (KM_PER_MILE if in_mph(role) else 1)

    def in_mph(role: str) -> bool:
        return role in columns and "mph" in records.header[columns[role]].lower()

    drives, guessed = [], 0
    for position, row in enumerate(rows):
        if in_mph("maxspeed") and "maxspeed" in row:
            row["maxspeed"] += " mph"
        speed, minutes, seconds = (
            number(position, role) for role in ("speed", "minutes", "seconds")
        )
        seconds = seconds if minutes is None else 60 * minutes
        drive = _drive(row, vehicle, speed if timed else KM_AS_SECONDS, seconds)
        guessed += drive is not None and not _TIMING & row.keys()
        drives.append(drive)
    if timed and guessed:
        usual = f"{vehicle.speeds[_USUAL_CLASS]:g} km/h"
        source.note(f"took {usual} for {counted(guessed, 'line')} without a class, speed or time.")
    return drives


def _drive(
    row: Attributes, vehicle: Vehicle, speed: float | None, seconds: float | None
) -> Drive | None:
    """A line's own time wins over its own speed, and that over its class and its limit."""
    kind = row.get("highway", _USUAL_CLASS).partition("_grade")[0]
    tunnel = "no" if row.get("tunnel", "") in names.NO else "yes"
    tags = row | {"route" if kind == "ferry" else "highway": kind, "tunnel": tunnel}
    drive = vehicle.drive(tags)
    if drive is None or (speed == 0 and seconds is None):
        return None
    if seconds is not None:
        # 0 would mean that the line has no time of its own.
        return drive._replace(seconds=max(seconds, 1e-9) / vehicle.siren_factor)
    if speed is None:
        return drive
    speed *= vehicle.siren_factor
    return drive._replace(
        forward=speed * bool(drive.forward), backward=speed * bool(drive.backward)
    )


def _number_points(points: Points, sizes: Ints) -> Ints:
    """Equal points get the same number, and so do a line's end and a point it just misses."""
    # SciPy takes longer to import than most commands take to run.
    from scipy.spatial import KDTree

    _, first, numbers = np.unique(points.view(np.int64).ravel(), True, True)
    stops = np.cumsum(sizes)
    ends = np.concatenate([stops - sizes, stops - 1])
    ends = ends[np.bincount(numbers)[numbers[ends]] == 1]
    spots = Metric("haversine").points(points[first] / STEPS_PER_DEGREE)
    gap = np.radians(_GAP_METRES / METRES_PER_DEGREE)
    lengths, near = KDTree(spots).query(spots[numbers[ends]], [2, 3], distance_upper_bound=gap)
    loose, rank = np.nonzero(np.isfinite(lengths))
    pairs = numbers[ends[loose]], near[loose, rank]
    tails, heads = np.concatenate(pairs), np.concatenate(pairs[::-1])
    return Graph.of(len(spots), tails, heads, np.ones(len(tails))).parts()[numbers].astype(np.int64)
