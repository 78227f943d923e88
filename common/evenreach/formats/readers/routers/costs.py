"""What the routers' answers share: a choice of durations or distances, and rows of them."""

from collections.abc import Callable, Sequence

import msgspec
import numpy as np

from evenreach.formats.bytes import json_text
from evenreach.formats.bytes.json_text import decode
from evenreach.formats.findings import Answer
from evenreach.formats.options import flag
from evenreach.formats.readers.content import Grid, Places
from evenreach.formats.source import Source, quote
from evenreach.formats.tables import names
from evenreach.numbers import Floats
from evenreach.units import Unit

_COSTS = {
    **dict.fromkeys(("duration", "durations", "time", "times", "traveltimes"), "durations"),
    **dict.fromkeys(("distance", "distances", "distancemeters"), "distances"),
    "durationintraffic": "durations in traffic",
}
_UNIT_WORDS = {"m": "metres", "km": "kilometers", None: "the unit that was asked for"}
ReadRow = Callable[[int, str], list[float | None]]


def choose_cost(source: Source, present: Sequence[str]) -> str:
    """`present` lists what the answer has, of durations and distances, the usual one first."""
    asked = source.options.cost_column
    cost = _COSTS.get(names.simplify(asked)) if asked else next(iter(present), None)
    if cost is None or cost not in present:
        has = " and ".join(present) or "neither durations nor distances"
        answers = (
            Answer(f"its {each} are to be used", {"cost_column": _option(each)}) for each in present
        )
        raise source.question(f"It has {has}.", *answers)
    for other in present[1:] if not asked else ():
        source.note(f"it has {other} too; for those, set {flag('cost_column', _option(other))}.")
    return cost


def _option(cost: str) -> str:
    return cost.replace("s in ", "_in_").removesuffix("s")


def refusal(source: Source, told: object) -> Exception:
    told = told.get("message", told) if isinstance(told, dict) else told
    return source.error(f"The router answered with an error: {quote(str(told), 200)}. Ask again.")


def as_grid(
    source: Source, router: str, cost: str, values: Floats, length: Unit | None = "m"
) -> Grid:
    """`length` is the unit of the router's distances."""
    unit = length if cost == "distances" else "seconds"
    source.note(f"used its {cost}, in {_UNIT_WORDS.get(unit, unit)}.")
    # A router's null says that there is no route, even from a place to itself.
    values[np.isnan(values)] = np.inf
    rows, columns = (Places(source, count) for count in values.shape)
    kind, words = f"an answer of {router}", ("origins", "destinations")
    return Grid(source, kind, values, rows, columns, words, unit=unit)


def read_rows(source: Source, raw: bytes | msgspec.Raw, name: str, *, floor: float = 0) -> Floats:
    """A list of rows of numbers, with NaN for null. Those from `floor` to 0 count as 0."""
    rows = json_text.rows(source, raw, name)

    def read_row(index: int, where: str) -> list[float | None]:
        return decode(source, rows[index], list[float | None], where)

    return stack(source, rows, name, 1, read_row, floor)


def stack(
    source: Source,
    rows: list[msgspec.Raw],
    name: str,
    commas_in_cell: int,
    read_row: ReadRow,
    floor: float = 0,
) -> Floats:
    values = np.empty((0, 0))
    for index, raw in enumerate(rows):
        where = f"{name}[{index}]"
        source.check(
            bytes(raw).count(b",") // commas_in_cell, "cells in a row", source.places_limit
        )
        row = read_row(index, where)
        if index == 0:
            source.check_matrix(len(rows), len(row))
            values = np.empty((len(rows), len(row)))
        if len(row) != values.shape[1] or not row:
            raise source.error(
                f"It has {len(row)} cells, but the first row {values.shape[1]}.", where
            )
        values[index] = row
        cells = values[index]
        if floor and (slight := (cells < 0) & (cells >= floor) & (cells != source.no_route)).any():
            cells[slight] = 0
            source.note("slightly negative values, which it gives between near points, count as 0.")
        source.refuse_negative(cells, f"{where}[{{}}]".format)
    return values
