"""What the attributes of a GIS layer say about how its lines are driven."""

import re

from evenreach.errors import name_some
from evenreach.formats.readers.roads.edges import read_directions
from evenreach.formats.readers.roads.stretches import KM_AS_SECONDS
from evenreach.formats.readers.roads.tags import FERRIES, KM_PER_MILE, WAY_KEYS, Drive, Vehicle
from evenreach.formats.source import counted, quote
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import Locate
from evenreach.formats.tables.records import Records

# These are matched against whole names, since the unit is often in brackets.
_PACES = {
    "maxspeed": re.compile(r"(maxspeed|speedlimit)(kmh|kph|mph)?"),
    "speed": re.compile(r"(avg|average|travel)?speed(kmh|kph|mph)?|kmh|kph|mph"),
    "minutes": re.compile(r"(travel|drive)?(time|duration)?(in)?(minutes|mins?)"),
    "seconds": re.compile(r"(travel|drive)?(time|duration)?(in)?(seconds|secs?)|(travel)?times"),
}
_TIMING = {"highway", *_PACES}
_OSM_CLASSES = ("highway", "fclass")
_OTHER_CLASSES = ("class", "type", "roadclass", "roadtype")
_USUAL_CLASS = "unclassified"
# GDAL, and so QGIS, puts an extract's tags in one attribute: "oneway"=>"yes","maxspeed"=>"50".
_OTHER_TAG = re.compile(r'"([\w:]+)"=>"([^"]*)"')
_NUMBER = re.compile(r"\d{1,7}([.,]\d+)?(e-\d+)?")

_Line = dict[str, str]


class LineAttributes:
    """A line's own time wins over its own speed, and that over its class and its limit."""

    def __init__(self, records: Records, vehicle: Vehicle) -> None:
        self._records, self._source, self._vehicle = records, records.source, vehicle
        self._names = ["".join(filter(str.isalnum, name.casefold())) for name in records.header]
        self._columns = self._find_columns()
        self.are_timed = bool(_TIMING & self._columns.keys())
        self.are_from_osm = not {"osmid", *_OSM_CLASSES}.isdisjoint(self._names)
        self._note_columns()

    def drives(self) -> list[Drive | None]:
        """One for each feature."""
        lines = [self._line(cells) for _, cells in self._records.table.scan()]
        self._settle_directions(lines)
        drives = [self._drive(position, line) for position, line in enumerate(lines)]
        untold = [drive for drive, line in zip(drives, lines, strict=True) if not _TIMING & {*line}]
        if self.are_timed and (count := len(untold) - untold.count(None)):
            self._source.note(
                f"took {self._vehicle.speeds[_USUAL_CLASS]:g} km/h for {counted(count, 'line')} "
                "without a class, speed or time."
            )
        return drives

    def _find_columns(self) -> dict[str, int]:
        """By OpenStreetMap's key, where there is one."""
        records, numbered = self._records, list(enumerate(self._names))
        columns = {name: n for n, name in numbered if name in ("tunnel", "access")}
        classes = [n for n, name in numbered if name in _OSM_CLASSES]
        classes += [n for n, name in numbered if name in _OTHER_CLASSES and self._holds_classes(n)]
        if classes:
            tags = {*WAY_KEYS, "other_tags"} - {*_PACES}
            columns |= {name: n for n, name in enumerate(records.header) if name in tags}
            columns["highway"] = classes[0]
        if (one_way := records.find(names.ONE_WAY)) is not None:
            columns["oneway"] = one_way
        chosen = records.named("cost_column")
        for role, pattern in _PACES.items():
            found = [n for n, name in numbered if pattern.fullmatch(name) and chosen in (None, n)]
            if len(found) > 1:
                doubt = f"The attributes {records.listed(found)} seem to mean the same."
                raise self._source.question(doubt, *records.choices("cost_column", found, "right"))
            if found:
                columns[role] = found[0]
        if chosen is not None and chosen not in columns.values():
            raise self._source.error(
                f"The name {records.title(chosen)} does not say what its numbers are. Call it "
                "minutes, seconds, speed_kmh or speed_mph."
            )
        return columns

    def _holds_classes(self, column: int) -> bool:
        """Another scheme may share a word or two with OpenStreetMap's."""
        words = {cells[column].strip().lower() for _, cells in self._records.table.scan()} - {""}
        return bool(words) and words <= self._vehicle.speeds.keys()

    def _note_columns(self) -> None:
        records, used = self._records, self._columns
        self._source.assign({column: role for role, column in used.items()})
        if used:
            self._source.note(f"took the attributes {records.listed(sorted(used.values()))}.")
        costs = [records.header[n] for n in records.find_all(names.COST) if n not in used.values()]
        if costs and not used.keys() & {"minutes", "seconds"}:
            self._source.note(
                f"lengths are measured along the lines, and not taken from {name_some(costs)}. To "
                "use an attribute as the time, call it minutes or seconds."
            )

    def _line(self, cells: list[str]) -> _Line:
        line = {key: text for key, n in self._columns.items() if (text := cells[n].strip().lower())}
        if "other_tags" in self._columns:
            # Such a layer holds rivers and railways too.
            tags = _OTHER_TAG.findall(line.get("other_tags", ""))
            line = {"highway": ""} | {key: text for key, text in tags if key in WAY_KEYS} | line
        if "maxspeed" in line and self._is_in_mph("maxspeed"):
            line["maxspeed"] += " mph"
        # A speed of 0 is how GIS files say that it is not known.
        if not line.get("speed", "?").strip("0.,"):
            del line["speed"]
        return line

    def _settle_directions(self, lines: list[_Line]) -> None:
        directed = self._source.options.directed
        if directed is False or (directed and "oneway" not in self._columns):
            for line in lines:
                line["oneway"] = "yes" if directed else "no"
        elif "oneway" in self._columns:
            words = [line.get("oneway", "").replace("reversible", "") for line in lines]
            ways = read_directions(self._source, words, self._locator("oneway"))
            for line, word, way in zip(lines, words, ways.tolist(), strict=True):
                if word:
                    line["oneway"] = ("no", "yes", "-1")[way]

    def _drive(self, position: int, line: _Line) -> Drive | None:
        # Geofabrik writes track_grade2, and OSMnx ['primary', 'secondary'] for merged ways.
        kind = re.split(r"_grade|[',;]", line.get("highway", _USUAL_CLASS).lstrip("[' "))[0]
        tunnel = "no" if line.get("tunnel", "") in names.NO else "yes"
        key = "route" if kind in FERRIES else "highway"
        drive = self._vehicle.drive(line | {key: kind, "tunnel": tunnel})
        if drive is None:
            return None
        factor = self._vehicle.siren_factor if key == "highway" else 1
        for role, seconds in (("minutes", 60), ("seconds", 1)):
            if role in line:
                # 0 would mean that the line has no time of its own.
                own = max(seconds * self._number(position, line, role), 1e-9)
                return drive._replace(seconds=own / factor)
        if self.are_timed and "speed" not in line:
            return drive
        speed = factor * self._number(position, line, "speed") if self.are_timed else KM_AS_SECONDS
        return drive._replace(
            forward=speed * bool(drive.forward), backward=speed * bool(drive.backward)
        )

    def _number(self, position: int, line: _Line, role: str) -> float:
        if not _NUMBER.fullmatch(text := line[role]):
            message = f"{quote(text)} is not a number of 0 or more. Correct it, or leave it empty."
            raise self._source.error(message, self._locator(role)(position))
        return float(text.replace(",", ".")) * (KM_PER_MILE if self._is_in_mph(role) else 1)

    def _is_in_mph(self, role: str) -> bool:
        return role in self._columns and "mph" in self._names[self._columns[role]]

    def _locator(self, role: str) -> Locate:
        return lambda row: f"feature {row + 1}, column {self._records.title(self._columns[role])}"
