"""A table of places and a matrix can look alike: both are labels beside columns of numbers."""

import re
from string import ascii_uppercase

import numpy as np

from evenreach.formats.findings import Answer
from evenreach.formats.options import flag
from evenreach.formats.readers.matrix.evidence import Block, signs_against
from evenreach.formats.readers.matrix.labels import is_zero
from evenreach.formats.readers.places.places_file import find_places
from evenreach.formats.readers.places.roles import find_axes
from evenreach.formats.readers.research.plain import counted_places
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import as_number
from evenreach.formats.tables.records import Records
from evenreach.formats.tables.table import Table

_PLACE_WORDS = (names.ID, names.WEIGHT, names.DETAILS, names.MAX_CENTERS, names.CURRENT)


def is_matrix(records: Records) -> bool:
    """For a table with coordinates: whether they only describe the rows of a matrix."""
    header, axes = records.header, list(find_axes(records).values())
    others = [n for n in _unknown_numbers(records) if n not in axes]
    samples = [records.sample(column) for column in others]
    diagonal = [sample[row] for row, sample in enumerate(samples) if row < len(sample)]
    zeros = [is_zero(cell) for sample in samples for cell in sample]
    if len(diagonal) > 2 and 2 * sum(zeros) < len(zeros) and all(map(is_zero, diagonal)):
        return True

    letters = "".join(name for name in header if len(name) == 1).upper()
    if len(letters) > 3 and letters in ascii_uppercase:
        return True

    series: dict[str, list[int]] = {}
    for column in others:
        series.setdefault(re.sub(r"\d+", "#", header[column]), []).append(column)
    numbered = any(len(each) > 2 and _could_be_distances(records, each) for each in series.values())
    labelled_alike = sum(header[n] in records.sample(0) for n in others) > 1
    named_as_costs = sum(names.is_among(header[n], names.COST) for n in others) > 1
    # Users called X, Y and Z.
    short = all(len(cell) < 6 and cell[0] != "-" for n in axes for cell in records.sample(n))
    lettered = short and all(len(name) < 2 for name in header[1:])
    if (
        numbered
        or labelled_alike
        or named_as_costs
        or (lettered and (others or not header[0]))
        or _fit_as_distances(records, others)
    ):
        raise records.source.question(
            f"It has coordinates, but the columns {records.listed((others or axes)[:3])} could be "
            "distances.",
            Answer("the coordinates are to be used", {"input_format": "places"}),
            Answer("those are distances", {"input_format": "matrix"}),
        )
    return False


def _fit_as_distances(records: Records, columns: list[int]) -> bool:
    """Coordinates within a cell of text may be no more than a remark beside a matrix."""
    location = find_axes(records).get("location")
    if location is None or len(columns) < 2 or names.is_among(records.header[location], names.WKT):
        return False
    return _could_be_distances(records, columns)


def _could_be_distances(records: Records, columns: list[int]) -> bool:
    rows = [cells for line, cells in records.table.head if line > records.start]
    values = [[as_number(row[n]) if n < len(row) else np.nan for n in columns] for row in rows]
    return not signs_against(Block(np.array(values), [records.header[n] for n in columns]))


def refuse_bare_places(table: Table) -> None:
    """For a table without coordinates: it is no matrix if it only describes places."""
    if table.delimiter == " " and len(table.head[0][1]) == 1:
        records = counted_places(table)
    else:
        records = find_places(table, need_coordinates=False)
    if records is None or not records.find_all((*names.ID, *names.NAME)):
        return
    if not _unknown_numbers(records) and any(map(records.sample, range(len(records.header)))):
        raise table.source.error(
            "It lists places, but has no coordinates or distances. Add the columns lat and lon, "
            f"name them with {flag('columns')}, "
            "or give it as --sites or --users beside a file of distances."
        )


def _unknown_numbers(records: Records) -> list[int]:
    named = (n for n, name in enumerate(records.header) if name and records.is_numeric(n))
    return [n for n in named if not names.is_among(records.header[n], *_PLACE_WORDS)]
