"""TSPLIB instances: points on a plane or on the globe, or an explicit matrix."""

import re
from dataclasses import replace

import numpy as np

from evenreach.formats.readers.content import Grid, Places
from evenreach.formats.readers.research.plain import points, read_values
from evenreach.formats.source import Source, quote
from evenreach.numbers import Floats

_KEYWORD = re.compile(rb"(?:^|[\r\n])[ \t]*([A-Z_]{3,30})[ \t]*:[ \t]*([^\s]*)", re.I)
_NEXT_SECTION = re.compile(rb"[A-Z_]{4,30}_SECTION|EOF", re.I)
_HEADER_BYTES = 1 << 14
_PLANE = ("EUC_2D", "CEIL_2D")
# Read column by column, one triangle of a symmetric matrix is the other read row by row.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}


def is_tsplib(text: bytes) -> bool:
    return bool(re.search(rb"(NODE_COORD|EDGE_WEIGHT)_SECTION", text[:_HEADER_BYTES], re.I))


def read_tsplib(source: Source, text: bytes) -> Places | Grid:
    found = _KEYWORD.findall(text[:_HEADER_BYTES])
    header = {key.decode().upper(): value.decode(errors="replace").upper() for key, value in found}
    kind, dimension = header.get("EDGE_WEIGHT_TYPE", ""), header.get("DIMENSION", "")
    if not re.fullmatch(r"[1-9][0-9]{0,8}", dimension):
        raise source.error("It has no DIMENSION line with the number of points. Add one.")
    count = int(dimension)
    if kind == "EXPLICIT":
        source.check_matrix(count, count)
        values = _section(source, text, "EDGE_WEIGHT_SECTION")
        matrix = _matrix(source, values, count, header.get("EDGE_WEIGHT_FORMAT", ""))
        return Grid.unlabelled(source, "a TSPLIB matrix", matrix)
    if kind not in (*_PLANE, "ATT", "GEO"):
        raise source.error(
            f"Its EDGE_WEIGHT_TYPE is {quote(kind)}. Only EUC_2D, CEIL_2D, ATT, GEO and EXPLICIT "
            "can be read; give other distances as a matrix."
        )
    values = _section(source, text, "NODE_COORD_SECTION")
    _check_count(source, values, 3 * count)
    rows = values.reshape(-1, 3)
    if kind == "ATT":
        rows[:, 1:] /= np.sqrt(10)
        source.note("its x and y were divided by √10, as ATT distances are.")
    places = points(source, rows)
    if kind == "GEO":
        # 48.30 is 48 degrees and 30 minutes.
        degrees = np.trunc(rows[:, 1:])
        lat, lon = (degrees + (rows[:, 1:] - degrees) * 100 / 60).T.tolist()
        source.note("its degrees and minutes give km on the mean sphere, not on TSPLIB's.")
        return replace(places, values={"lat": lat, "lon": lon})
    return places


def _section(source: Source, text: bytes, name: str) -> Floats:
    found = re.search(name.encode() + rb"[ \t]*:?", text, re.I)
    if found is None:
        raise source.error(f"It has no {name}.")
    end = _NEXT_SECTION.search(text, found.end())
    line = text.count(b"\n", 0, found.end()) + 1
    return read_values(source, text[found.end() : end.start() if end else None], line)


def _check_count(source: Source, values: Floats, expected: int) -> None:
    if len(values) != expected:
        raise source.error(
            f"Its DIMENSION calls for {expected:,} numbers, but it has {len(values):,}. "
            "Is it cut short?"
        )


def _matrix(source: Source, values: Floats, count: int, layout: str) -> Floats:
    if layout == "FULL_MATRIX":
        _check_count(source, values, count * count)
        matrix = values.reshape(count, count)
    elif layout in _TRIANGLES:
        indices, offset = _TRIANGLES[layout]
        _check_count(source, values, count * (count + 1) // 2 - count * abs(offset))
        rows, columns = indices(count, offset)
        matrix = np.zeros((count, count))
        matrix[rows, columns] = matrix[columns, rows] = values
    else:
        raise source.error(f"Its EDGE_WEIGHT_FORMAT, {quote(layout)}, is not known.")
    if np.diagonal(matrix).any():
        # Tours never stay in place, so asymmetric instances put a huge number there.
        np.fill_diagonal(matrix, 0)
        source.note("each place is at distance 0 from itself, whatever the diagonal said.")
    if (matrix < 0).any():
        raise source.error("A distance is negative. Correct it.")
    return matrix
