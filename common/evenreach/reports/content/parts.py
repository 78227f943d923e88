"""Sections, tables and the figures in them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from evenreach.reports.figures import amount, difference, given, number, percent
from evenreach.units import Unit

#: An `amount` is a computed time or distance, a `limit` one that was set, and `points` are the
#: difference of two shares.
Kind = Literal["amount", "limit", "share", "points", "number", "coordinate"]

_MINUS = "−"


class Figure(NamedTuple):
    """None is a figure that does not apply, and infinity a place that is out of reach.

    With `up_to` it is a range.
    """

    value: float | None
    kind: Kind = "number"
    signed: bool = False
    up_to: float | None = None

    def text(self, unit: Unit | None) -> str:
        if self.up_to is not None:
            low, high = (Figure(end, self.kind, self.signed) for end in (self.value, self.up_to))
            return f"{low.text(unit).partition(' ')[0]} to {high.text(unit)}"
        if self.value is None or math.isnan(self.value):
            return "–"
        if math.isinf(self.value):
            return "out of reach"
        size = abs(self.value)
        match self.kind:
            case "amount" if self.signed:
                digits = difference(size, unit)
            case "amount":
                digits = amount(size, unit)
            case "limit":
                digits = given(size, unit)
            case "share":
                digits = percent(size)
            case "points":
                digits = f"{size * 100:.1f} points"
            case "number" | "coordinate":
                digits = number(size, 4)
        if self.value < 0:
            return _MINUS + digits
        return f"+{digits}" if self.signed and size else digits


Cell = str | Figure | None
Row = Sequence[Cell]


@dataclass(frozen=True)
class Table:
    """`rows` is gone through once. A table without `headers` is a list of facts."""

    headers: Sequence[str]
    rows: Iterable[Row]
    title: str = ""
    note: str = ""


@dataclass(frozen=True)
class Section:
    """A heading in the page, and a sheet in the workbook."""

    title: str
    tables: Sequence[Table] = ()
    paragraphs: Sequence[str] = ()


def table_of(columns: dict[str, Iterable[Cell] | None], title: str = "", note: str = "") -> Table:
    """From columns by their headers. Those that are None are left out."""
    kept = {header: cells for header, cells in columns.items() if cells is not None}
    return Table(list(kept), zip(*kept.values(), strict=True), title, note)


def figures(values: Iterable[float | None], kind: Kind = "number") -> Iterable[Figure]:
    return (Figure(value, kind) for value in values)


def change(before: float | None, after: float | None, kind: Kind) -> Figure:
    if before is None or after is None or math.isinf(before) or math.isinf(after):
        return Figure(None)
    return Figure(round(after - before, 12), "points" if kind == "share" else kind, signed=True)


def reachable(value: float | None) -> float:
    """From a result's null to a figure's infinity."""
    return math.inf if value is None else value
