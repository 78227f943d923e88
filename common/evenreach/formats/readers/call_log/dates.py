"""Dates and times of day as dispatch systems and spreadsheets write them."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

ORDERS = ("dmy", "mdy", "ymd")

_LONGEST = 80
_CLOCK = re.compile(
    r"(?:(?<!\d)(\d\d?)[:h]|(?<=\d\s)(\d\d?)\.)(\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?"
    r"\s*(?:([ap])\.?\s?m\b\.?)?\s*(?:[a-z]{1,5}\s*)?(?:([-+])(\d\d):?(\d\d)?)?$",
    re.I,
)
_COMPACT = re.compile(r"((?:19|20)\d{6})[T _]?(\d\d)(\d\d)(\d\d)?(Z?)")
_TOKEN = re.compile(r"\d+|[^\W\d_]{3,}")
_WEEKDAY = re.compile("mon|tue|wed|thu|fri|sat|sun")
# English, German, Dutch, French and Spanish.
_MONTHS = tuple(
    re.compile(names)
    for names in (
        *("jan|jän|ene", "feb|f[ée]v", "m[aä]r|mrt|maa", "apr|avr|abr", "ma[yi]|mei", "jun|juin"),
        *("jul|juil", "aug|ao[uû]|ago", "sep", "o[ck]t", "nov", "d[eé][cz]|dic"),
    )
)
_LAST_SHORT_YEAR = 68


def split_moment(cell: str) -> tuple[str, float | None]:
    """A cell's date, still as text, and its minutes since midnight if it has a time of day."""
    cell = cell.strip()[:_LONGEST]
    if compact := _COMPACT.fullmatch(cell):
        cell = "{} {}:{}:{}{}".format(*compact.groups("00"))
    if not (clock := _CLOCK.search(cell)):
        return cell, None
    hour, dotted_hour, minute, second, half, sign, zone_hours, zone_minutes = clock.groups()
    hours, minutes = int(hour or dotted_hour), int(minute)
    seconds = float(second.replace(",", ".")) if second else 0.0
    if hours > (12 if half else 24) or minutes > 59 or seconds > 60:
        return cell, None
    if half:
        hours = hours % 12 + 12 * (half in "pP")
    if sign:
        minutes -= int(f"{sign}1") * (60 * int(zone_hours) + int(zone_minutes or 0))
    return cell[: clock.start()].strip(), hours * 60 + minutes + seconds / 60


@lru_cache(maxsize=4096)
def read_date(text: str) -> dict[str, date]:
    """The day that the text is under each order in which it is one.

    A month's name, or a year in front, leaves no doubt: then every order gives the same day.
    """
    if re.fullmatch(r"(19|20)\d{6}T?", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:8]}"
    tokens = [each for each in _TOKEN.findall(text.lower()) if not _WEEKDAY.match(each)]
    words = [each for each in tokens if not each.isdecimal()]
    if len(tokens) != 3 or len(words) > 1:
        return {}
    month = next((n for n, names in enumerate(_MONTHS, 1) if words and names.match(words[0])), 0)
    fixed = "ymd" if len(tokens[0]) == 4 and tokens[0].isdecimal() else None
    if words and not fixed:
        fixed = "mdy" if tokens[0] in words else "dmy"
    days = {}
    for order in ORDERS:
        parts = dict(zip(fixed or order, tokens, strict=True))
        with suppress(ValueError, OverflowError):
            days[order] = date(_year(parts["y"]), month or int(parts["m"]), int(parts["d"]))
    return days


def _year(text: str) -> int:
    if len(text) not in (2, 4):
        raise ValueError
    year = int(text)
    return year if len(text) == 4 else year + (2000 if year <= _LAST_SHORT_YEAR else 1900)
