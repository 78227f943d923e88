"""Units of time and length, and the exact factors between them."""

from fractions import Fraction
from typing import Literal

Unit = Literal["seconds", "minutes", "hours", "days", "m", "km", "miles"]

_IN_HOURS = {
    "seconds": Fraction(1, 3600),
    "minutes": Fraction(1, 60),
    "hours": Fraction(1),
    "days": Fraction(24),
}
_IN_KM = {"m": Fraction(1, 1000), "km": Fraction(1), "miles": Fraction("1.609344")}
_SYMBOLS = {"seconds": "s", "minutes": "min", "hours": "h", "miles": "mi"}


def is_time(unit: Unit | None) -> bool:
    return unit in _IN_HOURS


def is_length(unit: Unit | None) -> bool:
    return unit in _IN_KM


def symbol(unit: Unit | None) -> str:
    """What is written after a number; nothing if the unit is not known."""
    return _SYMBOLS.get(unit, unit) if unit else ""


def conversion(given: Unit, wanted: Unit, speed: float | None = None) -> Fraction:
    """How many of `wanted` one of `given` is. From a length to a time takes a speed in km/h."""
    if is_length(wanted):
        return _IN_KM[given] / _IN_KM[wanted]
    hours = _IN_HOURS[given] if is_time(given) else _IN_KM[given] / Fraction(repr(speed))
    return hours / _IN_HOURS[wanted]
