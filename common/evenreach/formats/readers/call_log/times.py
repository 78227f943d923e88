"""When each call of a log came."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Literal

import numpy as np

from evenreach.errors import name_some
from evenreach.formats.findings import Answer
from evenreach.formats.options import flag
from evenreach.formats.readers.call_log import vocabulary
from evenreach.formats.readers.call_log.dates import ORDERS, read_date, split_moment
from evenreach.formats.source import Source, quote
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import Locate, is_number
from evenreach.formats.tables.records import Records
from evenreach.numbers import Floats, Ints
from evenreach.simulation import DAY_MINUTES

Kind = Literal["moment", "date", "clock", "number"]

_MOST_PROBED = 200
_WORDINGS = {"dmy": "day", "mdy": "month", "ymd": "year"}
# What plain numbers count if they all lie in a range: its name, and its length in minutes.
_COUNTS = (
    (25_000, 75_000, "a spreadsheet's dates", DAY_MINUTES),
    (1e8, 1e10, "seconds since 1970", 1 / 60),
    (1e11, 1e13, "milliseconds since 1970", 1 / 60_000),
)


def find_time_columns(records: Records) -> list[int]:
    """The column that says when, or the one of dates and then the one of times of day."""
    kinds = {n: _kind(records.sample(n)) for n in range(min(len(records.header), _MOST_PROBED))}

    def best(*wanted: Kind) -> list[int]:
        fitting = [n for n, kind in kinds.items() if kind in wanted]
        for pattern in vocabulary.TIME:
            if named := [n for n in records.find_all((pattern,)) if n in fitting]:
                return named
        return [n for n in fitting if kinds[n] != "number"]

    column = records.named("time_column")
    is_named = column is not None
    if column is None:
        found = best("moment", "clock") or best("number") or best("date")
        if not found:
            raise records.source.error(
                "No column says when the calls came. Name it with "
                f"{flag('time_column')}: one of {name_some(records.header, 30)}."
            )
        if len(found) > 1:
            doubt = f"The columns {records.listed(found)} could each say when a call came."
            raise records.source.question(doubt, *records.choices("time_column", found, "the one"))
        column = found[0]
    # Beside a date, a number such as 1405 is no count of minutes. It is refused as a time of day.
    is_clock = kinds.get(column) == "clock" or (kinds.get(column) == "number" and not is_named)
    if is_clock and (dates := best("date")):
        return [dates[0], column]
    if kinds.get(column) == "date" and (clocks := best("clock")):
        return [column, clocks[0]]
    return [column]


def read_minutes(records: Records, cells: dict[int, list[str]], lines: Ints) -> Floats:
    """`cells` has the time columns. Dates become minutes since the midnight before the first."""
    source, first, last = records.source, next(iter(cells)), [*cells][-1]
    if _kind(records.sample(first)) == "number":
        return _plain_numbers(records, first, cells[first], records.locator(lines, first))
    dates, clocks = zip(*map(split_moment, cells[first]), strict=True)
    if last != first:
        rests, clocks = zip(*map(split_moment, cells[last]), strict=True)
        for row in (row for row, rest in enumerate(rests) if rest or clocks[row] is None):
            message = f"{quote(cells[last][row])} is not a time of day. Write one such as 14:05."
            raise source.error(message, records.locator(lines, last)(row))
    # Spreadsheets leave midnight out.
    minutes = np.array([clock or 0.0 for clock in clocks])
    if not any(dates) and None not in clocks:
        if (np.diff(minutes) < 0).any():
            raise source.error("It has times of day that are out of order. Add the calls' dates.")
        return minutes
    days = _days(source, dates, cells[first], records.locator(lines, first))
    return _from_midnight(records, first, minutes + (days - days.min()) * DAY_MINUTES)


def _kind(sample: Sequence[str]) -> Kind | None:
    """What most of the cells are. Dates that are all at midnight have no time of day."""
    moments = [split_moment(cell) for cell in sample]
    dated = [clock for text, clock in moments if read_date(text)]
    if 2 * len(dated) > len(sample):
        return "moment" if any(dated) else "date"
    if 2 * sum(clock is not None and not text for text, clock in moments) > len(sample):
        return "clock"
    return "number" if 2 * sum(map(is_number, sample)) > len(sample) else None


def _days(source: Source, dates: Sequence[str], cells: Sequence[str], locate: Locate) -> Ints:
    readings = {text: read_date(text) for text in dict.fromkeys(dates)}
    orders = [source.options.date_order] if source.options.date_order else list(ORDERS)
    for text, days in readings.items():
        if not days.keys() & orders:
            fault = "is not a date and time. Write one such as 2024-01-31 14:05."
            if days and source.options.date_order:
                fault = f"is no date in the order {orders[0]}. Correct {flag('date_order')}."
            elif days:
                fault = "has its day and month in another order than the dates above. Use one."
            row = dates.index(text)
            raise source.error(f"{quote(cells[row])} {fault}", locate(row))
        orders = [order for order in orders if order in days]
    order = _choose_order(source, readings, orders)
    numbers = {text: days[order].toordinal() for text, days in readings.items()}
    first, last = (pick(days[order] for days in readings.values()) for pick in (min, max))
    if first != last:
        source.note(f"its calls are from {first.day} {first:%B %Y} to {last.day} {last:%B %Y}.")
    return np.array([numbers[text] for text in dates], dtype=np.int64)


def _choose_order(source: Source, readings: dict[str, dict[str, date]], orders: list[str]) -> str:
    """Asks only if it matters: if the orders put the calls at other distances in time."""
    days = {
        order: np.array([each[order].toordinal() for each in readings.values()]) for order in orders
    }
    # A short year in front is rare. Mistaken for one, the days of a month would be as many years.
    if "ymd" in orders[1:] and np.ptp(days["ymd"]) >= min(np.ptp(days[o]) for o in orders[:-1]):
        orders = orders[:-1]
    # Those who write dates with points put the day first.
    if "dmy" in orders and all(re.match(r"\d+\.", text) for text in readings):
        return "dmy"
    if all(not np.ptp(days[order] - days[orders[0]]) for order in orders):
        return orders[0]
    text, options = next(
        (text, each) for text, each in readings.items() if len({*map(each.get, orders)}) > 1
    )
    orders.sort(key=lambda order: np.ptp(days[order]))
    either = " or ".join(f"{options[order].day} {options[order]:%B %Y}" for order in orders)
    raise source.question(
        f"Its dates can be read in more than one way: {quote(text)} could be {either}.",
        *(Answer(f"the {_WORDINGS[each]} comes first", {"date_order": each}) for each in orders),
    )


def _plain_numbers(records: Records, column: int, cells: Sequence[str], locate: Locate) -> Floats:
    numbers = records.table.numbers()
    numbers.add(cells, locate)
    values = numbers.finish()
    if not (finite := np.isfinite(values)).all():
        message = "The call has no time. Add it, or remove the row."
        raise records.source.error(message, locate(int(finite.argmin())))
    header, title = records.header[column], records.title(column)
    if names.is_among(header, vocabulary.PART_OF_DATE):
        raise records.source.error(f"{title} is only part of a time. Give a date and time of day.")
    stated = vocabulary.stated_minutes(header)
    for low, high, what, minutes in _COUNTS:
        if stated in (None, minutes) and low <= values.min() and values.max() < high:
            records.source.note(f"took the numbers of {title} as {what}.")
            return _from_midnight(records, column, values * minutes)
    if stated is None:
        records.source.note(f"took the numbers of {title} as minutes.")
    return values * (stated or 1)


def _from_midnight(records: Records, column: int, minutes: Floats) -> Floats:
    if len(minutes) > 1 and not (minutes % DAY_MINUTES).any():
        message = f"{records.title(column)} has only dates. Add each call's time of day."
        raise records.source.error(message)
    return minutes - float(minutes.min()) // DAY_MINUTES * DAY_MINUTES
