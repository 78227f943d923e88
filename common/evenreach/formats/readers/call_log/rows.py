"""A log's rows as the calls of a request, and a list's rows as its hospitals."""

from typing import Any

import numpy as np

from evenreach.errors import name_some
from evenreach.formats.options import flag
from evenreach.formats.readers.call_log import vocabulary
from evenreach.formats.readers.call_log.times import find_time_columns, read_minutes
from evenreach.formats.readers.call_log.whereabouts import Gazetteer, named_users, nearest_users
from evenreach.formats.readers.places.roles import find_axes
from evenreach.formats.tables import names
from evenreach.formats.tables.records import Records, find_header
from evenreach.formats.tables.table import Table, filled
from evenreach.numbers import Floats, Ints
from evenreach.simulation import DAY_MINUTES, MAX_HOSPITALS, MAX_LISTED_CALLS

Cells = dict[int, list[str]]

_DURATIONS = {"scene_minutes": vocabulary.SCENE, "handover_minutes": vocabulary.HANDOVER}
_MOST_PROBED = 200


def find_log(table: Table) -> Records:
    def score(records: Records) -> int:
        telling = (vocabulary.TIME, vocabulary.PLACE, names.LATITUDE, names.X)
        return 1 + sum(bool(records.find_all(each)) for each in telling)

    if (records := find_header(table, score)) is None:
        raise table.source.error("It has no header. Name its columns, such as time and place.")
    return records


def read_calls(records: Records, gazetteer: Gazetteer, crs: str | None) -> list[dict[str, Any]]:
    times = find_time_columns(records)
    place, axes = records.named("place_column"), _axes(records, gazetteer)
    if place is None:
        # Coordinates say more than a district does, but not more than a user's own id.
        words = vocabulary.PLACE[:1] if axes else vocabulary.PLACE
        place = _best_named(records, records.find_all(words), gazetteer, 1 if axes else 0)
    if place is None and not axes:
        raise _no_places(records, gazetteer, f"Name one with {flag('place_column')}")
    durations = {name: _duration_column(records, words) for name, words in _DURATIONS.items()}
    transported = next(iter(records.find_all(vocabulary.TRANSPORTED)), None)
    wanted = [*times, place, *axes.values(), *durations.values(), transported]
    cells, lines = _gather(records, [n for n in wanted if n is not None], MAX_LISTED_CALLS)

    records.source.note(f"took the times from {records.listed(times)}.")
    fields = {"minute": read_minutes(records, {n: cells[n] for n in times}, lines)}
    if place is None:
        users = nearest_users(records, axes, cells, lines, gazetteer, crs)
    else:
        users = named_users(records, place, cells[place], lines, gazetteer)
    for name, column in durations.items():
        if column is not None:
            records.source.note(f"took {name} from {records.title(column)}.")
            fields[name] = _read_durations(records, column, cells[column], lines)
    handovers = fields.get("handover_minutes", np.full(len(lines), np.nan))
    _settle_transports(records, handovers, transported, cells)
    calls: list[dict[str, Any]] = [{"user": gazetteer.users[user].id} for user in users[users >= 0]]
    for name, values in fields.items():
        for call, value in zip(calls, values[users >= 0].tolist(), strict=True):
            if value == value:
                call[name] = value
    return calls


def read_hospitals(records: Records, gazetteer: Gazetteer, crs: str | None) -> list[str]:
    # A hospital's own number may be some user's too, so coordinates come first.
    if axes := _axes(records, gazetteer):
        cells, lines = _gather(records, [*axes.values()], MAX_HOSPITALS)
        users = nearest_users(records, axes, cells, lines, gazetteer, crs)
    else:
        named = records.find_all((*vocabulary.PLACE, *vocabulary.HOSPITAL, *names.NAME))
        columns = [*named, *range(min(len(records.header), _MOST_PROBED))]
        if (column := _best_named(records, columns, gazetteer, 0)) is None:
            raise _no_places(records, gazetteer, "List the users where hospitals stand")
        cells, lines = _gather(records, [column], MAX_HOSPITALS)
        users = named_users(records, column, cells[column], lines, gazetteer)
    return [gazetteer.users[user].id for user in users]


def find_list(table: Table, gazetteer: Gazetteer) -> Records | None:
    """The records of a single column, whose first cell is a header unless it is a user."""
    if any(filled(cells) > 1 for _, cells in table.head):
        return None
    line, (first, *_) = table.head[0]
    is_headed = len(table.head) > 1 and gazetteer.by_label([first])[0] < 0 and not first.isdigit()
    return Records(table, [first], line) if is_headed else Records(table, ["hospital"], 0)


def _settle_transports(
    records: Records, handovers: Floats, column: int | None, cells: Cells
) -> None:
    """A call is transported if it has a handover. Warns where the log may mean otherwise."""
    if column is None:
        count = int((handovers == 0).sum())
        doubt = (
            "a handover of 0, and are taken to a hospital. If they were not, leave those cells "
            "empty, or add a column `transported`."
        )
    else:
        words = [cell.strip().lower() for cell in cells[column]]
        handovers[[word in names.NO for word in words]] = np.nan
        count = int(np.isnan(handovers[[word in names.YES for word in words]]).sum())
        doubt = (
            f"a yes in {records.title(column)} but no handover time, so that yes is not used. Give "
            "each its minutes in a column `handover_minutes`."
        )
    if count:
        records.source.warn("doubtful_transport", f"{count:,} of its calls have {doubt}")


def _axes(records: Records, gazetteer: Gazetteer) -> dict[str, int]:
    return find_axes(records) if gazetteer.metric else {}


def _best_named(
    records: Records, columns: list[int], gazetteer: Gazetteer, least: float
) -> int | None:
    """The first column whose top cells most often name a user, if that share is enough."""
    samples = {column: sample for column in columns if (sample := records.sample(column))}
    shares = {n: (gazetteer.by_label(sample) >= 0).mean() for n, sample in samples.items()}
    best = max(shares, key=shares.__getitem__, default=None)
    return best if best is not None and shares[best] and shares[best] >= least else None


def _no_places(records: Records, gazetteer: Gazetteer, advice: str) -> Exception:
    some = name_some([user.id for user in gazetteer.users], 3)
    whose = "it" if gazetteer.metric else "every user" if find_axes(records) else "it and the users"
    return records.source.error(
        f"No column was found with the users' ids or names, such as {some}. {advice}, or give "
        f"{whose} coordinates."
    )


def _duration_column(records: Records, words: names.Vocabulary) -> int | None:
    """'On scene' is as often a moment as a duration, and then it is no plain number."""
    for column in records.find_all(words):
        if records.is_numeric(column) or not records.sample(column):
            return column
        records.source.note(f"{records.title(column)} holds no numbers of minutes: unused.")
    return None


def _read_durations(records: Records, column: int, cells: list[str], lines: Ints) -> Floats:
    numbers, locate = records.table.numbers(), records.locator(lines, column)
    numbers.add(cells, locate)
    minutes = numbers.finish() * (vocabulary.stated_minutes(records.header[column]) or 1)
    if (too_long := minutes > DAY_MINUTES).any():
        raise records.source.error(
            "That is more than a day. Give a duration in minutes, or state another unit in the "
            "column's name, as in scene_seconds.",
            locate(int(too_long.argmax())),
        )
    return minutes


def _gather(records: Records, columns: list[int], most: int) -> tuple[Cells, Ints]:
    cells: Cells = {column: [] for column in columns}
    lines: list[int] = []
    for numbers, block in records.blocks([*cells]):
        lines += numbers.tolist()
        if len(lines) > most:
            raise records.source.error(f"It has more than {most:,} rows, the limit. Use fewer.")
        for column, gathered in cells.items():
            gathered += block[column]
    return cells, np.array(lines, dtype=np.int64)
