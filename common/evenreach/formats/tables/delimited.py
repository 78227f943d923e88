"""CSV, TSV and text with spaces between its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice

from evenreach.formats.source import Source
from evenreach.formats.tables.table import Row, Table

_NAMED = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_SAMPLE_BYTES = 1 << 20
_SAMPLE_LINES = 60
# Titles, labels and the like, which the limits do not count.
_SPARE = 1000
_EXCEL_HINT = re.compile(rb'"?sep=([,;\t|])"?[^\S\r\n]*(?=[\r\n])', re.I)
_WORD = r"(?:-?\d+(?:,\d+)?|NA|NaN|inf)"
_SPACED_DECIMAL_COMMAS = re.compile(rf"(?:[^\s,]+ +)?{_WORD}(?: +{_WORD})+", re.I)


def read_delimited(source: Source, text: bytes) -> Table:
    lines = max(text.count(b"\n"), text.count(b"\r"))
    source.check(lines - _SPARE, "lines", "max_cells", times=2)
    if hint := _EXCEL_HINT.match(text):
        delimiter, text = hint[1].decode(), text[hint.end() :]
    elif source.options.delimiter and source.part == "distances":
        delimiter = _NAMED[source.options.delimiter]
    else:
        delimiter = _sniff(text)
    return Table(source, partial(scan, source, text, delimiter), delimiter=delimiter)


def scan(source: Source, text: bytes, delimiter: str) -> Iterator[Row]:
    widest = getattr(source.limits, source.places_limit) + _SPARE
    separators = 0

    def lines() -> Iterator[str]:
        nonlocal separators
        for line in io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline=""):
            if delimiter == " ":
                line = _single_spaced(line)
            # Counted before the row is split, since a list of cells takes far more room.
            separators += line.count(delimiter)
            if separators > widest:
                source.check(separators, "cells in a row", source.places_limit)
            yield line

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    ended = 0
    try:
        for cells in reader:
            if reader.line_num > ended + 1:
                _check_quotes(source, cells, delimiter, ended + 1)
            yield ended + 1, cells
            ended, separators = reader.line_num, 0
    except csv.Error:
        message = "A cell is far too long. Look for a quotation mark that is never closed."
        raise source.error(message, f"line {ended + 1}") from None


def _single_spaced(line: str) -> str:
    line = line.strip().replace("\t", " ")
    while "  " in line:
        line = line.replace("  ", " ")
    return line


def _check_quotes(source: Source, cells: list[str], delimiter: str, line: int) -> None:
    """A stray quotation mark makes one cell of the rows after it, and they would be lost."""
    for cell in cells:
        # Open-data portals put (lat, lon) on a line below the address.
        lines = [] if re.search(r"\n\([-\d., ]+\)$", cell[-60:]) else cell.splitlines()
        for later in lines[1:]:
            if later.count(delimiter) >= max(len(cells) - 1, 1):
                message = (
                    "A quotation mark is not closed, so its cell swallows later rows. Close it."
                )
                raise source.error(message, f"line {line}")


def _sniff(text: bytes) -> str:
    """The steadiest separator. Commas lose a tie, as numbers and names have them too."""
    sample = text[:_SAMPLE_BYTES].decode(errors="ignore")
    unquoted = re.sub(r'"[^"]{0,2000}"', "x", sample)
    lines = list(islice((line for line in unquoted.splitlines() if line.strip()), _SAMPLE_LINES))
    body = lines[len(lines) // 3 :]
    held = [each for each in "\t;|," if 2 * sum(each in line for line in body) > len(body)]
    # One column under a header such as 'Base locations'.
    is_column = len(lines) > 2 and all(len(line.split()) == 1 for line in lines[1:])
    if not held and is_column and len(lines[0].split()) > 1 and not re.search(r"[\d#]", lines[0]):
        return ","
    with_commas = [line for line in body if "," in line]
    if held == [","] and 2 * sum(map(_spaced_with_decimal_commas, with_commas)) >= len(with_commas):
        return " "
    return max(held, key=partial(_steadiness, lines), default=" ")


def _steadiness(lines: list[str], delimiter: str) -> int:
    """How many lines the delimiter cuts into the same number of cells."""
    counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
    return max(counts.values())


def _spaced_with_decimal_commas(line: str) -> bool:
    return bool(_SPACED_DECIMAL_COMMAS.fullmatch(" ".join(line.split(maxsplit=20)[:20])))
