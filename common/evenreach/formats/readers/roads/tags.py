"""What OpenStreetMap's tags mean for a car, or for an emergency vehicle."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from evenreach.roads.drawing import CLASSES

Tags = Mapping[str, str]

# The most particular key comes first, and wins.
_ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
_ONE_WAY_KEYS = ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
#: Every key that the rules for a way look at.
WAY_KEYS = (
    *("highway", "route", "area", "service", "junction", "tunnel", "surface", "impassable"),
    *("maxspeed", "maxspeed:forward", "maxspeed:backward", "duration"),
    *("emergency", "oneway:emergency", "psv", "bus", *_ACCESS_KEYS, *_ONE_WAY_KEYS),
)
FERRIES = ("ferry", "shuttle_train")
# Classes that are closed to cars unless a tag, or a speed from the user, opens them.
_NOT_FOR_CARS = frozenset(("track", "pedestrian", "busway"))

_PUBLIC = frozenset(("yes", "permissive", "designated"))
_OPEN = _PUBLIC | {"destination", "customers"}
_RESERVED = frozenset(
    ("private", "permit", "residents", "delivery", "agricultural", "forestry", "military")
) | {"emergency", "psv", "bus", "taxi", "official", "restricted"}
_OBSTACLES = frozenset(
    ("bollard", "block", "jersey_barrier", "planter", "chain", "log", "debris", "fence", "wall")
) | {"cycle_barrier", "stile", "turnstile", "kissing_gate", "bus_trap", "sump_buster"}
_UNPAVED = frozenset(("unpaved", "gravel", "pebblestone", "ground", "dirt", "earth", "grass")) | {
    "sand",
    "mud",
}
_DRAWN_AS = {
    "ferry": "ferry",
    **dict.fromkeys(("motorway", "trunk", "primary"), "major"),
    **dict.fromkeys(("secondary", "tertiary"), "main"),
    **dict.fromkeys(("unclassified", "residential", "living_street", "road"), "minor"),
}
# A limit may be given by the kind of road, as in DE:rural. These are the commonest values.
_IMPLIED_LIMITS = {"urban": 50, "rural": 90, "trunk": 110, "motorway": 130, "living_street": 10}
_HIGHEST_LIMIT = 200
_LIMIT = re.compile(r"(?:[a-z]{2}:zone:?)?(\d{1,3}(?:\.\d+)?) *(mph)?")
_CLOCK = re.compile(r"(\d{1,3}):(\d\d?)(?::(\d\d))?")
_PERIOD = re.compile(r"pt(?:(\d{1,3})h)?(?:(\d{1,4})m)?(?:(\d{1,5})s)?")
KM_PER_MILE = 1.609344


class Drive(NamedTuple):
    """How a way is driven: km/h along and against it, or 0 where that is not allowed.

    `seconds`, unless 0, is the time for the whole way. `drawn_as` is a position in the drawing's
    classes, or past them.
    """

    forward: float
    backward: float
    seconds: float = 0.0
    joinable: bool = True
    drawn_as: int = CLASSES.index("minor")


@dataclass(frozen=True)
class Vehicle:
    """`speeds` is the table of speeds, and `own_rows` are those that the user gave."""

    speeds: Mapping[str, float]
    own_rows: frozenset[str] = frozenset()
    emergency: bool = False
    siren_factor: float = 1.0

    def drive(self, tags: Tags) -> Drive | None:
        """None if the way is of no use to this vehicle."""
        is_ferry = tags.get("route") in FERRIES
        kind = "ferry" if is_ferry else tags.get("highway", "")
        if not self.speeds.get(kind) or not self._may_use(kind, tags):
            return None
        along, against = self._directions(kind, tags)
        if not (along or against):
            return None
        drawn_as = _DRAWN_AS.get(kind.removesuffix("_link"))
        rank = CLASSES.index(drawn_as) if drawn_as else len(CLASSES)
        if is_ferry:
            speed, seconds = self.speeds[kind], _seconds(tags.get("duration", ""))
            return Drive(along * speed, against * speed, seconds, False, rank)
        underground = tags.get("tunnel", "no") not in ("no", "building_passage")
        return Drive(
            along * self._speed(kind, tags, "maxspeed:forward"),
            against * self._speed(kind, tags, "maxspeed:backward"),
            joinable=not (kind.startswith("motorway") or underground),
            drawn_as=rank,
        )

    def is_stopped_by(self, barrier: Tags) -> bool:
        is_obstacle = barrier["barrier"] in _OBSTACLES and barrier.get("bollard") != "rising"
        # The crew has no key to a private bollard, as it has a bell to ring at a private gate.
        if self.emergency and is_obstacle and _access(barrier) not in _OPEN:
            invited = barrier.get("emergency") in _OPEN or _access(barrier) == "emergency"
            return not (invited or barrier.get("bollard") in ("removable", "foldable"))
        allowed = self._is_allowed(barrier)
        return is_obstacle if allowed is None else not allowed

    def _may_use(self, kind: str, tags: Tags) -> bool:
        if "yes" in (tags.get("area"), tags.get("impassable")):
            return False
        allowed = self._is_allowed(tags)
        if self.emergency:
            return allowed is not False
        if kind in _NOT_FOR_CARS and kind not in self.own_rows:
            return _access(tags) in _PUBLIC
        return tags.get("service") != "emergency_access" if allowed is None else allowed

    def _is_allowed(self, tags: Tags) -> bool | None:
        """None if the tags do not say."""
        access = _access(tags)
        if self.emergency and tags.get("emergency") in (*_OPEN, "no"):
            return tags["emergency"] != "no"
        if access == "no":
            # Sirens exempt from a ban on cars. A ban on everyone may be a landslide.
            takes_buses = tags.get("psv") in _OPEN or tags.get("bus") in _OPEN
            is_sign = tags.get("access") != "no" and tags.get("route") is None
            return self.emergency and (is_sign or takes_buses)
        if access in _RESERVED:
            return self.emergency
        return True if access in _OPEN else None

    def _directions(self, kind: str, tags: Tags) -> tuple[bool, bool]:
        keys = ("oneway:emergency",) * self.emergency + _ONE_WAY_KEYS
        implied = kind == "motorway" or tags.get("junction") in ("roundabout", "circular")
        one_way = next((tags[key] for key in keys if key in tags), "yes" if implied else "no")
        if one_way == "reversible":
            return False, False
        return one_way not in ("-1", "reverse"), one_way not in ("yes", "true", "1")

    def _speed(self, kind: str, tags: Tags, limit_key: str) -> float:
        speed = self.speeds[kind]
        if limit := speed_limit(tags.get(limit_key) or tags.get("maxspeed", "")):
            speed = limit * self.speeds["share_of_limit"] or min(speed, limit)
        if tags.get("surface") in _UNPAVED:
            speed = min(speed, self.speeds["unpaved"])
        return speed * self.siren_factor


def speed_limit(text: str) -> float:
    """In km/h, or 0 if the text gives none."""
    text = text.strip().lower()
    if found := _LIMIT.match(text):
        limit = float(found[1]) * (KM_PER_MILE if found[2] else 1)
        return limit if limit <= _HIGHEST_LIMIT else 0
    if text in ("none", "walk"):
        return _IMPLIED_LIMITS["motorway" if text == "none" else "living_street"]
    return _IMPLIED_LIMITS.get(text.partition(":")[2], 0)


def _access(tags: Tags) -> str | None:
    """Of several values, as in `agricultural;destination`, the most generous."""
    values = next(
        (tags[key].replace(" ", "").split(";") for key in _ACCESS_KEYS if key in tags), []
    )
    return max(values, key=lambda value: (value in _OPEN, value in _RESERVED), default=None)


def _seconds(duration: str) -> float:
    """From minutes, hh:mm, hh:mm:ss or ISO 8601; 0 if it is none of these."""
    duration = duration.strip().lower()
    if found := _CLOCK.fullmatch(duration) or _PERIOD.fullmatch(duration):
        hours, minutes, seconds = (int(part or 0) for part in found.groups())
        return 3600 * hours + 60 * minutes + seconds
    found = re.fullmatch(r"(\d{1,4}) *(min.*)?", duration)
    return 60 * int(found[1]) if found else 0
