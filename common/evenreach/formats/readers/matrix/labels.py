"""Signs that a row or a column of cells holds ids rather than distances."""

import re
from itertools import pairwise
from statistics import median

import numpy as np

from evenreach.formats.tables import names
from evenreach.formats.tables.cells import is_missing, is_text, whole
from evenreach.formats.tables.profile import Profile

_CORNERS = (names.ID, names.NAME[:3], names.SITE, names.USER, names.ORIGIN, names.DESTINATION)


def is_corner_word(cell: str) -> bool:
    """A word for what the labels below it are, such as 'site' or 'from/to'."""
    if len(cell) < 2 or not is_text(cell):
        return False
    return names.is_among(cell, *_CORNERS) or bool(re.search(r"\\|from.*to|unnamed", cell.lower()))


def stem(label: str) -> str:
    """What labels of one series share: S1 and S2, or A and B."""
    return "?" if len(label) == 1 and label.isalpha() else re.sub(r"\d[\d.]*", "#", label.lower())


def has_sibling(label: str, others: list[str]) -> bool:
    return stem(label) in (stem(other) for other in others if other != label)


def is_zero(cell: str) -> bool:
    return bool(cell) and not cell.strip("0.,")


def has_zero_diagonal(rows: list[list[str]]) -> bool:
    diagonal = [row[n] for n, row in enumerate(rows) if n < len(row)]
    return len(diagonal) > 1 and all(is_missing(cell) or is_zero(cell) for cell in diagonal)


def has_leading_zeros(cells: list[str]) -> bool:
    return any(cell[:1] == "0" and cell[1:2].isdigit() for cell in cells)


def counts_up(cells: list[str], fewest: int) -> bool:
    numbers = _whole_numbers(cells)
    if numbers is None or len(cells) < fewest:
        return False
    return all(later == earlier + 1 for earlier, later in pairwise(numbers))


def numbers_from_start(cells: list[str], fewest: int) -> bool:
    return counts_up(cells, fewest) and whole(cells[0]) in ("0", "1")


def are_values(cells: list[str]) -> bool:
    """Ids are never missing or repeated. A few do have decimals, but then they are long."""
    return (
        any(map(is_missing, cells))
        or len(set(cells)) < len(cells)
        or any(re.fullmatch(r"(0|[1-9]\d{0,3})[.,]0*[1-9]\d*", cell) for cell in cells)
    )


def stand_out(cells: list[str], body: list[str]) -> bool:
    """Whether these are distinct numbers that differ in kind from the distances beside them."""
    known = [cell for cell in body if not is_missing(cell)]
    if are_values(cells) or not cells or not known:
        return False
    digits = [_digits(cell) for cell in cells]
    if min(digits) > max(map(_digits, known)) and min(digits) > max(
        2, median(map(_digits, known)) + 1
    ):
        return True
    if _whole_numbers(cells) is None:
        return False
    with_decimals = sum(not whole(cell).isdecimal() for cell in known) / len(known)
    # The chance that this many distances would all be whole, or would count up.
    return (1 - with_decimals) ** len(cells) < 0.02 or counts_up(cells, 5)


def look_like_codes(cells: list[str], lines: list[list[str]]) -> bool:
    """Whole numbers in order, or far closer together than those in the `lines` beside them."""
    numbers = _whole_numbers(cells)
    if numbers is None or len(numbers) < 2:
        return False
    if min(numbers) >= 100 and counts_up(cells, 2):
        return True
    if len(numbers) > 5 and all(earlier < later for earlier, later in pairwise(numbers)):
        return True
    beside = [each.values for line in lines if len((each := Profile.of(line)).values) > 1]
    if not beside or not Profile.of(cells).is_narrow:
        return False
    spread = max(numbers) - min(numbers)
    is_above = min(numbers) > 2 * max(line.max() for line in beside)
    return (
        is_above
        or spread * 60 / len(numbers) ** 2 < median(np.ptp(line) for line in beside) > 5 * spread
    )


def are_series(labels: list[str]) -> bool:
    return len(labels) > 2 and "#" in stem(labels[0]) and len(set(map(stem, labels))) == 1


def _digits(cell: str) -> int:
    return len(re.split(r"[.,]", cell)[0])


def _whole_numbers(cells: list[str]) -> list[int] | None:
    ids = [whole(cell) for cell in cells]
    return list(map(int, ids)) if all(id_.isdecimal() and len(id_) < 20 for id_ in ids) else None
