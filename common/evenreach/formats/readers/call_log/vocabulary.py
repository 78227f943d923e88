"""The usual names of a call log's columns, most telling first, as `names.simplify` gives them."""

import re

from evenreach.formats.tables.names import Vocabulary


def _names(*patterns: str) -> Vocabulary:
    return tuple(map(re.compile, patterns))


_WHEN = "datetime|dateandtime|timestamp|dttm|dt|ts|time|date|at|on"
_UNIT = "(in)?(minutes?|mins?|seconds?|secs?|s|hours|hrs|h|days|ms)"
_LASTING = f"(aid|service|treatment)?(time|duration)?({_UNIT})?"

TIME = _names(
    f"minutes?|(call)?(received|receipt|created?)({_WHEN})?|(call|alarm)({_WHEN})|(time|date)ofcall",
    f"(incident|event|report|reported|start)?({_WHEN})({_UNIT})?|seconds|hours|days|when"
    "|zeit|uhrzeit|datum|tijd|tijdstip|cas|heure|hora|fecha",
    f"arrival({_WHEN})?({_UNIT})?|t|epoch|unixtime",
)
PART_OF_DATE = _names("hour|hourofday|day|dayofweek|weekday|week|month|year")
PLACE = _names(
    "(user|place|location|demandpoint)(id|code|name)?",
    "(postal|post|zip)(code)?|(zone|area|district|tract|cell|node)(id|code|name)?"
    "|town|city|municipality|village|obec",
)
HOSPITAL = _names("hospitals?(id|code|name|location)?")
SCENE = _names(f"(time|minutes)?(on|at)?(scene|site(?=.)){_LASTING}")
HANDOVER = _names(f"(handover|dropoff|offload|turnaround){_LASTING}(at)?(hospital)?")
TRANSPORTED = _names("transport(ed)?|conveyed|tohospital")

_MINUTES_IN = {
    "min(ute)?s?": 1.0,
    "sec(ond)?s?|s": 1 / 60,
    "hours?|hrs?|h": 60.0,
    "days": 1440.0,
    "ms|milliseconds": 1 / 60_000,
}


def stated_minutes(header: str) -> float | None:
    """The minutes in the unit that a column's name states, if it states one."""
    words = re.findall("[A-Z]?[a-z]+|[A-Z]+", header[:120])
    stated = (
        minutes
        for word in reversed(words)
        for unit, minutes in _MINUTES_IN.items()
        if re.fullmatch(unit, word.lower())
    )
    return next(stated, None)
