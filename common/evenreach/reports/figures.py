"""Figures as people read them: with their unit, and no more digits than mean something."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal
from typing import Literal

from evenreach.numbers import tidy
from evenreach.units import Unit, symbol

#: A lower bound stays true when it is rounded down, and an upper one when it is rounded up.
Rounding = Literal["nearest", "down", "up"]

_ROUNDINGS = {"nearest": ROUND_HALF_UP, "down": ROUND_FLOOR, "up": ROUND_CEILING}
_DECIMALS = {"seconds": 0, "minutes": 1, "hours": 2, "days": 3, "m": 0, "km": 1, "miles": 1}
_LEAST_DIGITS = 2
_DIGITS_WITHOUT_UNIT = 4
_ROOMY = Context(prec=400)


def amount(
    value: float | None, unit: Unit | None, rounding: Rounding = "nearest", *, none: str = "-"
) -> str:
    """A computed time or distance, such as `9.4 min`."""
    return none if value is None else _with_symbol(bare(value, unit, rounding), unit)


def bare(value: float, unit: Unit | None, rounding: Rounding = "nearest") -> str:
    """As `amount`, for a column whose heading has the unit."""
    if unit is None:
        return number(value, _DIGITS_WITHOUT_UNIT, rounding)
    exact = _decimal(value)
    small = _LEAST_DIGITS - 1 - exact.adjusted() if exact else 0
    if small > _DECIMALS[unit]:
        return number(value, _LEAST_DIGITS, rounding)
    return f"{_rounded(exact, _DECIMALS[unit], rounding):,f}"


def difference(size: float, unit: Unit | None) -> str:
    """As `amount`, but no finer than the figures between which it lies, short of reading as 0."""
    if unit is None:
        return amount(size, unit)
    shown = _rounded(_decimal(size), _DECIMALS[unit], "nearest")
    return _with_symbol(f"{shown:,f}" if shown else number(size, 1), unit)


def decimals(unit: Unit | None) -> int:
    """How many decimals to show where all figures must have the same."""
    return 3 if unit is None else _DECIMALS[unit]


def given(value: float, unit: Unit | None = None) -> str:
    """A figure that somebody set, such as a target, with all its digits: `8.25 min`."""
    return _with_symbol(f"{_decimal(value).normalize(_ROOMY):,f}", unit)


def number(value: float, digits: int = 6, rounding: Rounding = "nearest") -> str:
    """Significant digits, but all of the whole part."""
    exact = _decimal(value)
    decimals = max(0, digits - 1 - exact.adjusted())
    return f"{_rounded(exact, decimals, rounding).normalize(_ROOMY):,f}"


def percent(share: float | None, rounding: Rounding = "nearest", *, none: str = "-") -> str:
    """A share such as `93.4 %`. Only all reads as 100 %, and only none as 0 %, but for a bound."""
    if share is None:
        return none
    if share in (0, 1):
        return f"{share * 100:.0f} %"
    shown = _rounded(_decimal(share) * 100, 1, rounding)
    if rounding == "nearest" and 0 < share < 1:
        shown = min(max(shown, Decimal("0.1")), Decimal("99.9"))
    return f"{shown:,f} %"


def given_percent(share: float) -> str:
    """A share that somebody set, with all its digits: `90 %`."""
    return f"{given(share * 100)} %"


def _decimal(value: float) -> Decimal:
    # Without `tidy`, 0.30000000000000004 would be rounded up to 0.4.
    return Decimal(repr(tidy(value)))


def _rounded(exact: Decimal, decimals: int, rounding: Rounding) -> Decimal:
    return exact.quantize(Decimal(1).scaleb(-decimals), _ROUNDINGS[rounding], _ROOMY)


def _with_symbol(text: str, unit: Unit | None) -> str:
    return f"{text} {symbol(unit)}".rstrip()
