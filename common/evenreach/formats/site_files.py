"""Files that name sites: today's plan, a plan to score, required or forbidden sites, capacities."""

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import msgspec
from marshmallow import ValidationError

from evenreach.errors import InputError
from evenreach.formats.bytes.text import to_utf8
from evenreach.formats.options import ReadOptions
from evenreach.formats.source import Source, Upload, counted, quote
from evenreach.formats.tables.delimited import read_delimited
from evenreach.formats.tables.table import Row, Table
from evenreach.formats.tables.workbook import is_workbook, read_workbook
from evenreach.schemas.limits import MAX_CENTERS, Limits
from evenreach.schemas.site_lists import SiteFinder, list_sites, read_count

_FILE_ENDINGS = (".csv", ".tsv", ".txt", ".json", ".xlsx")
_STATUSES = ("required", "forbidden")
_SITE_HEADER = (
    "(site|station|town|center|centre)?ids?",
    "(site|station|town|base|depot)s?",
    "(site|station)?names?",
)
_COUNT_HEADER = ("(center|centre|vehicle|ambulance)s", "count")
_VEHICLE_HEADER = r"(ambulance|vehicle|unit|center|centre)\W?_?(id|no|nr|number)?|no|nr|#|"
_HEADING = r"\b(site|station|base|depot|hospital|location|code)s?\b"
_LAYOUT = "Write a site and its number of centers on each line."


class _Plan(msgspec.Struct):
    centers: list[str | int]


def names_a_file(text: str) -> bool:
    exists = os.path.exists(text) and not os.path.isdir(text)  # noqa: PTH110, PTH112 - never raise
    return exists or text.lower().endswith(_FILE_ENDINGS)


def read_site_file(
    option: str, upload: Upload, document: Mapping[str, Any], reading: ReadOptions, limits: Limits
) -> tuple[str, str]:
    """The file's content as the text of the option, and sentences that say what was read."""
    if not (sites := list_sites(document)):
        return "", ""  # Validation says what is wrong with the sites.
    source = Source(option, upload.name, ReadOptions(encoding=reading.encoding), limits)
    finder = SiteFinder(sites)
    rows = _rows(source, upload.content, finder)
    counts = _in_site_order(source, rows, finder, len(sites)) if rows and rows[0][0] else None
    way = ", a number for each site in order" if counts is not None else ""
    listed = _by_name(source, rows, finder) if counts is None else list(counts.items())
    counts = Counter()
    for site, count in listed:
        counts[site] += count
    counts = counts if option == "max_centers" else +counts
    if not counts:
        raise source.error("It names no site. List at least one, or leave the option out.")
    if option == "max_centers":
        what = f"the room of {counted(len(counts), 'site')}"
    elif option in _STATUSES:
        what = counted(len(counts), f"{option} site")
    else:
        what = f"{counted(counts.total(), 'center')} at {counted(len(counts), 'site')}"
    description = " ".join([f"Read {what} from {source}{way}.", *source.found.notes])
    # A simulation breaks ties by the order of the vehicles.
    items = [item for item in listed if item[1]] if option == "centers" else counts.items()
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerow(
        finder.id(site) if option in _STATUSES else f"{finder.id(site)} = {count}"
        for site, count in items
    )
    return text.getvalue(), description


def _rows(source: Source, content: bytes, finder: SiteFinder) -> list[Row]:
    """The cells of each line. The centers of a result are rows on line 0."""
    if is_workbook(content):
        table = _only_sheet(source, content)
    elif (text := to_utf8(source, content)).lstrip().startswith(b"{"):
        try:
            return [(0, [str(id_)]) for id_ in msgspec.json.decode(text, type=_Plan).centers]
        except (msgspec.DecodeError, RecursionError):
            raise source.error("Give a result of Evenreach, or a site on each line.") from None
    else:
        table = read_delimited(source, text)
    rows: list[Row] = []
    for line, cells in table.rows():
        if len(rows) > MAX_CENTERS:
            raise source.error(f"It has more than {MAX_CENTERS:,} rows. List only sites.")
        row = [cell.strip() for cell in cells]
        if table.delimiter == " " and not all(cell.isdigit() for cell in row):
            # Names have spaces too, so only a last number can be a cell of its own.
            whole = finder.knows(" ".join(row)) or not row[-1].isdigit()
            row = [" ".join(row)] if whole else [" ".join(row[:-1]), row[-1]]
        rows.append((line, row))
    line, cells = (rows[0][0], list(filter(None, rows[0][1]))) if rows else (0, [])
    if len(rows) > 1 or (len(cells) == 2 and cells[1].isdigit()):
        return rows
    return [(line, [cell]) for cell in cells]


def _only_sheet(source: Source, content: bytes) -> Table:
    try:
        return read_workbook(replace(source, part="sites"), content)
    except InputError:
        message = "Give a workbook with a single sheet that can be read, or save the list as CSV."
        raise source.error(message) from None


def _in_site_order(
    source: Source, rows: list[Row], finder: SiteFinder, site_count: int
) -> Counter[int] | None:
    """A counted list: the number of sites, then a number for each. None for any other file."""
    cells = [(line, cell) for line, row in rows for cell in row if cell]
    one_line_or_column = len(cells) == len(rows) or (len(rows) == 2 and len(rows[0][1]) == 1)
    numbers = all(re.fullmatch(r"[0-9]{1,8}", cell) for _, cell in cells)
    if not (cells and numbers and one_line_or_column):
        return None
    first, rest = int(cells[0][1]), cells[1:]
    if first == len(rest) == site_count:
        return Counter({site: _count(source, *cell) for site, cell in enumerate(rest)})
    if first == len(rest) and not all(finder.knows(cell) for _, cell in rest):
        raise source.error(
            f"It lists {counted(first, 'site')}, but the problem has {site_count:,}. "
            "Use the list that belongs to these sites."
        )
    if len(cells) == len(rows) == site_count > len({cell for _, cell in cells}):
        raise source.error(
            "Its numbers could be ids, or a count for each site. For counts, put the number of "
            f"sites, {site_count}, on a first line; for ids, write rows such as 17,2."
        )
    return None


def _by_name(source: Source, rows: list[Row], finder: SiteFinder) -> list[tuple[int, int]]:
    """Rows of a site and, optionally, a count. A title or header comes before them."""
    header, body = _split_header(source, rows, finder)
    site_column = _column(header, _SITE_HEADER) or 0
    count_column = _count_column(source, header, body, site_column)
    listed = []
    for line, row in body:
        where = f"line {line}" if line else ""
        cells = dict(enumerate(row))
        try:
            site = finder.find(cells.pop(site_column, ""))
        except ValidationError as error:
            raise source.error(error.args[0], where) from None
        if count_column is not None and (header or count_column in cells):
            listed.append((site, _count(source, line, cells.pop(count_column, ""))))
        elif source.part == "max_centers":
            raise source.error(_LAYOUT, where)
        else:
            listed.append((site, 1))
        if not header and any(cell and not finder.calls(site, cell) for cell in cells.values()):
            raise source.error(_LAYOUT, where)
    return listed


def _split_header(
    source: Source, rows: list[Row], finder: SiteFinder
) -> tuple[list[str], list[Row]]:
    for position, (line, row) in enumerate(rows[:5]):
        cells = list(filter(None, row))
        if any(finder.knows(cell) or cell.isdigit() for cell in cells):
            break
        # 'Base locations' above a column of postal codes.
        above_numbers = all(later[0].isdigit() for _, later in rows[position + 1 :])
        is_heading = above_numbers and re.search(_HEADING, row[0], re.I)
        if len(cells) > 1 or _column(row, _SITE_HEADER) is not None or is_heading:
            if position:
                source.note(f"took line {line} as its header.")
            return row, rows[position + 1 :]
    return [], rows


def _column(header: list[str], patterns: tuple[str, ...]) -> int | None:
    names = [re.sub(r"[\W_]", "", name.lower()) for name in header]
    found = (
        n for pattern in patterns for n, name in enumerate(names) if re.fullmatch(pattern, name)
    )
    return next(found, None)


def _count_column(
    source: Source, header: list[str], body: list[Row], site_column: int
) -> int | None:
    named = _column(header, (source.part.replace("_", ""), *_COUNT_HEADER))
    if named not in (None, site_column):
        return named
    numeric = {n for _, row in body for n, cell in enumerate(row) if re.match(r"-?\d", cell)}
    numeric.discard(site_column)
    # A row for each vehicle, as in 'Ambulance, Base', begins with the vehicle's number.
    if site_column and re.fullmatch(_VEHICLE_HEADER, header[0].lower()):
        numeric.discard(0)
    if len(numeric) > 1:
        raise source.error(f"Several columns hold numbers. Call the one to read `{source.part}`.")
    if numeric and header[min(numeric) :]:
        source.note(f"took the counts from column {quote(header[min(numeric)])}.")
    return min(numeric, default=None)


def _count(source: Source, line: int, cell: str) -> int:
    try:
        return read_count(re.sub(r"[.,]0+$", "", cell))
    except ValidationError as error:
        raise source.error(error.args[0], f"line {line}") from None
