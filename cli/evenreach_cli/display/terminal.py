"""Writes to the terminal. Users' text stays text: never markup, never a control sequence."""

import io
import math
import re
import sys
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TextIO

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from evenreach.progress import relative_gap
from evenreach.reports import figures
from evenreach.units import Unit

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_PIPED_WIDTH = 1000
# A proof on rounded input leaves at most this between its bounds.
_CLOSED_GAP = 1e-6


@lru_cache(maxsize=2)
def console_for(stream: TextIO) -> Console:
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="replace")
    width = None if stream.isatty() else _PIPED_WIDTH
    return Console(file=stream, width=width, highlight=False, markup=False, emoji=False)


def plain(text: str, style: str = "") -> Text:
    return Text(_CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text), style=style)


def say(text: str = "", style: str = "", lead: str = "") -> None:
    """A line of the answer. With a `lead`, the style is the lead's alone."""
    line = Text.assemble((lead, style), " ", plain(text)) if lead else plain(text, style)
    console_for(sys.stdout).print(line)


def note(text: str) -> None:
    """A line beside the answer, on standard error."""
    console_for(sys.stderr).print(plain(text, "dim"))


def complain(text: str) -> None:
    console_for(sys.stderr).print(Text.assemble(("Error: ", "bold red"), plain(text)))


def show_table(headers: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> None:
    """`align` has a letter for each column: l left, r right, w left and always whole."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header, side in zip(headers, align, strict=True):
        justify: JustifyMethod = "right" if side == "r" else "left"
        table.add_column(plain(header), justify=justify, overflow="fold", no_wrap=side == "w")
    for row in rows:
        table.add_row(*map(plain, row))
    console_for(sys.stdout).print(table)


def number(value: float | None, digits: int = 6, *, down: bool = False, none: str = "-") -> str:
    """Significant digits, but all of the whole part. `down` keeps a lower bound true."""
    return none if value is None else figures.number(value, digits, "down" if down else "nearest")


def figure(value: float | None, unit: Unit | None, *, down: bool = False, none: str = "-") -> str:
    """A headline distance. Only a known unit says how few digits are enough."""
    if unit is None:
        return number(value, down=down, none=none)
    return figures.amount(value, unit, "down" if down else "nearest", none=none)


def objective_value(
    value: float | None, objective: str | None, unit: Unit | None, *, bound: bool = False
) -> str:
    """A value of the objective. A `bound` is rounded to the side on which it stays true."""
    if objective == "max_coverage":
        return figures.percent(value, "up" if bound else "nearest")
    return figure(value, None if objective == "fewest_centers" else unit, down=bound)


def gap_percent(gap: float | None) -> str:
    """Rounded up, so that an open gap never reads as 0."""
    if gap is None:
        return "-"
    return f"{math.ceil(round(gap * 10_000, 6)) / 100 if gap > _CLOSED_GAP else 0:g} %"


def bounds_in_words(
    lower: float | None, upper: float | None, objective: str | None, unit: Unit | None
) -> dict[str, str]:
    """The proven bound and the best plan. For coverage, the plan is the lower of the two."""
    gap = relative_gap(lower, upper)
    side, bound, plan = (
        ("upper", upper, lower) if objective == "max_coverage" else ("lower", lower, upper)
    )
    return {
        f"{side} bound": objective_value(
            bound, objective, unit, bound=gap is None or gap > _CLOSED_GAP
        ),
        "best plan": objective_value(plan, objective, unit),
    }
