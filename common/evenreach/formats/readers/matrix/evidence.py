"""Whether a block of numbers is a matrix at all.

Any table has rows and columns of numbers, and a solver would prove a plan on any of them. What sets
distances apart is that all columns measure the same thing: they obey the triangle inequality, or at
least look alike. A real matrix can show one sign to the contrary by chance, so each has a weight.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from statistics import fmean, median

import numpy as np

from evenreach.formats.readers.matrix.counts import are_tallies, grow_together, peak_at_home
from evenreach.formats.readers.matrix.labels import numbers_from_start, stem
from evenreach.formats.readers.matrix.likeness import are_alike, obey_triangles, without_codes
from evenreach.formats.tables import names
from evenreach.formats.tables.cells import whole
from evenreach.formats.tables.profile import Profile
from evenreach.numbers import Floats

_WEAK, _STRONG, _DECISIVE = 1, 2, 3
_MOST_ROWS = 200
_MOST_COLUMNS = 60
# Nobody numbers this many attributes, and among this many places one or two will be odd.
_MANY_COLUMNS = 20
_COUNTED = re.compile(r"(pop|population|age[ds]?|income|year|calls|incidents)[\W_]*\d", re.I)
_CLOCK = re.compile(r"[012]?\d:[0134][05](:00)?")
_BAND = re.compile(r"\d\d? ?(-|\u2013|to) ?\d\d?|\d\d ?\+")
_AXIS = re.compile(r"([xy])_?\d?", re.I)
_ABOVE_SITES = re.compile(r"|sites?|.*[/\\].*", re.I)
_DATE = re.compile(r"\d{4}[-/]\d\d?([-/]\d\d?)?([ T].*)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}( .*)?")


@dataclass(frozen=True)
class Sign:
    """`reason` says it of the `columns`, or of the whole table if there are none."""

    weight: int
    reason: str
    columns: tuple[int, ...] = ()


@dataclass(eq=False)
class Block:
    """The would-be distances with their labels, and the number of columns of text beside them."""

    values: Floats
    column_labels: list[str] | None = None
    row_labels: list[str] | None = None
    text_columns: int = 0
    no_route: float = field(default=float("nan"))
    corner: str = ""

    @cached_property
    def sample(self) -> Floats:
        """Rows from all over the table: its first rows may be neighbours, and so look alike."""
        return without_codes(self.values[:: self.step, :_MOST_COLUMNS], self.no_route)

    @property
    def step(self) -> int:
        return -(-len(self.values) // _MOST_ROWS)

    @cached_property
    def profiles(self) -> dict[int, Profile]:
        """Without the columns that are empty or 0, as routers leave them."""
        found = {n: Profile(column, self.step) for n, column in enumerate(self.sample.T)}
        return {n: profile for n, profile in found.items() if profile.values.any()}

    @cached_property
    def is_series(self) -> bool:
        """Whether the columns are labelled as places are numbered, coded or lettered."""
        labels = (self.column_labels or [])[:_MOST_COLUMNS]
        numbered = sum(stem(label) == "?" or bool(re.search(r"\d", label)) for label in labels)
        return 10 * numbered > 9 * len(labels) > 0


def signs_against(block: Block) -> list[Sign]:
    """The signs that the block is no matrix, strongest first, if together they raise doubt."""
    if len(block.values) < 2 or not block.values.size:
        return []
    if peak_at_home(block.values, block.row_labels or (), block.column_labels or ()):
        return [Sign(_DECISIVE, "its largest numbers join places to themselves, as flows do")]
    if _joins_places_to_themselves(block):
        return []
    # Not the sample, which takes a largest value that recurs for a code.
    if are_tallies(block.values[:: block.step, :_MOST_COLUMNS]):
        return [Sign(_DECISIVE, "it holds small counts, or yes and no")]
    if not block.profiles:
        return []
    signs = list(_in_labels(block))
    if grow_together(block.sample):
        signs.append(Sign(_DECISIVE, "its columns grow together, as counts of people or calls do"))
    if block.values.shape[1] < _MANY_COLUMNS or (block.column_labels and not block.is_series):
        odd = list(_in_columns(block))
        signs += [sign for sign in odd if 15 * len(sign.columns) >= len(block.profiles)]
        signs += _between_columns(block)
    else:
        signs += (sign for sign in _between_columns(block) if sign.weight == _DECISIVE)
    needed = _DECISIVE if block.is_series else _STRONG
    doubted = sum(sign.weight for sign in signs) >= needed
    return sorted(signs, key=lambda sign: -sign.weight) if doubted else []


def coordinates_in(block: Block) -> tuple[int, int] | None:
    """The first two neighbouring columns that could be degrees."""
    near = {n: each for n, each in block.profiles.items() if each.could_be_degrees}
    for first, second in combinations(near, 2):
        if second == first + 1 and max(near[first].level, near[second].level) > 4:
            return first, second
    return None


def span_a_country(block: Block) -> bool:
    """Two columns of decimals, and among many rows none that is near either: lat and lon."""
    if block.values.shape[1] != 2 or len(block.profiles) != 2 or len(block.sample) < 8:
        return False
    low, high = sorted((each.values for each in block.profiles.values()), key=np.min)
    times = 4 if low.max() < high.min() else 2
    return all(
        each.values.max() < times * each.values.min() and each.share_with_decimals > 0.8
        for each in block.profiles.values()
    )


def _joins_places_to_themselves(block: Block) -> bool:
    """The same places on both edges, or a zero where each would meet itself."""
    rows = [whole(label) for label in (block.row_labels or [])[:5000]]
    shared = len(set(rows) & set(map(whole, block.column_labels or ())))
    if shared > 1 and 2 * shared > min(block.values.shape) and not numbers_from_start(rows, 2):
        return True
    corner = block.values[:_MOST_COLUMNS, :_MOST_COLUMNS]
    diagonal, others = np.diagonal(corner), np.eye(len(corner), corner.shape[1]) == 0
    is_bare = not (diagonal > 0).any() and (corner[others] > 0).mean() > 0.45
    return bool(len(diagonal) > 2 and is_bare) or (corner.shape == (2, 2) and not diagonal.any())


def _in_labels(block: Block) -> Iterator[Sign]:
    labels, rows = (block.column_labels or [])[:_MOST_COLUMNS], (block.row_labels or [])[:60]
    if _are_periods(labels) and not any(stem(row) == stem(labels[0]) for row in rows):
        yield Sign(_DECISIVE, "its columns are labelled like years or dates")
    if block.values.shape[1] == 1 and len(block.values) > 2 and rows and not _is_one_user(block):
        yield Sign(_DECISIVE, "it has only one column of numbers")
    if block.is_series:
        are_bands = all(map(_BAND.fullmatch, labels)) and labels[-1].endswith("+")
        if are_bands or all(map(_COUNTED.match, labels)):
            yield Sign(_DECISIVE, "its columns are named like counts of people or calls")
        axes = [_AXIS.fullmatch(label) for label in labels]
        if len({axis[1].lower() for axis in axes if axis}) == 2 and all(axes):
            yield Sign(_DECISIVE, "its columns are named like coordinates")
        return
    if block.text_columns > 1:
        weight = _STRONG if block.text_columns >= block.values.shape[1] else _WEAK
        yield Sign(weight, "it has columns of text")
    if rows and all(map(_DATE.fullmatch, rows)):
        yield Sign(_STRONG, "its rows are labelled with dates")
    if not labels:
        return
    if len(labels) == 1 and len(block.values) > 2 and not rows:
        yield Sign(_STRONG, "it has only one column of numbers")
    stems = Counter(map(stem, labels))
    if attributes := [n for n in names.attributes_among(labels) if stems[stem(labels[n])] < 2]:
        share = len(attributes) / len(labels)
        if share > 0.1:
            weight = _STRONG if share > 0.3 and (len(attributes) > 1 or share >= 0.5) else _WEAK
            yield Sign(weight, "named like an attribute, not like a place", tuple(attributes))


def _is_one_user(block: Block) -> bool:
    """A list with one number a place is far more common, so all must speak for the matrix."""
    (label,) = block.column_labels or [""]
    if block.text_columns or _AXIS.fullmatch(label) or re.search(r"\D(19|20)\d\d$", label):
        return False
    if block.is_series:
        return bool(re.fullmatch(r"\D{0,20}\d*", label))
    is_place = label == "" or (label[0].isupper() and _ABOVE_SITES.fullmatch(block.corner))
    return bool(is_place) and len(block.values) <= 30 and block.profiles[0].level < 1000


def _are_periods(labels: list[str]) -> bool:
    if len(labels) > 1 and all(_DATE.fullmatch(each) or _CLOCK.fullmatch(each) for each in labels):
        return True
    found = [re.fullmatch(r"\D*(19\d\d|20[0-3]\d)\D*", label) for label in labels]
    years = [int(year[1]) for year in found if year]
    steps = set(np.abs(np.diff(years)).tolist())
    return len(years) == len(labels) > 2 and len(steps) == 1 and steps <= {1, 5, 10}


def _in_columns(block: Block) -> Iterator[Sign]:
    profiles = block.profiles
    found: dict[tuple[int, str], list[int]] = {}
    for column, profile in profiles.items():
        others = [each for n, each in profiles.items() if n != column]
        if others and (oddity := _oddity(profile, others)):
            found.setdefault(oddity, []).append(column)
    for (weight, reason), columns in found.items():
        yield Sign(weight, reason, tuple(columns))


def _oddity(column: Profile, others: list[Profile]) -> tuple[int, str] | None:
    """How a column differs in kind from those beside it."""
    count = len(column.values)
    if len(np.unique(column.values[column.values < -1])) > 2:
        return _DECISIVE, "negative"
    if column.counts_rows and count > 4 and not any(each.counts_rows for each in others):
        return (_DECISIVE if count > 7 else _STRONG), "counting the rows"
    levels = [each.level for each in others if each.level and not each.is_narrow]
    ratio = column.level / median(levels) if levels else 1
    if column.is_narrow and count > 4 and ratio > 300:
        return _DECISIVE, "like codes or coordinates"
    is_tight = count > 7 and 20 * column.spread < max(each.spread for each in others)
    if column.are_codes and (
        ratio > 50 or is_tight or (column.are_years and not 1 / 6 < ratio < 6)
    ):
        return _STRONG, "like years or codes"
    usual = fmean([each.share_with_decimals for each in others if not each.is_whole] or [0])
    if column.is_whole and (1 - min(usual, 0.9)) ** np.count_nonzero(column.values) < 2e-4:
        return _STRONG, "whole numbers beside decimals"
    varied = max(each.distinct for each in others)
    if column.distinct == 1 and count > 3 and varied > 2:
        return _WEAK, "the same in every row"
    if count >= 12 and column.distinct <= max(2, count / 6) and varied >= 3 * column.distinct:
        return (_STRONG if column.values.max() == 1 else _WEAK), "only a few different values"
    return (_WEAK, "like codes") if column.are_codes and ratio > 6 else None


def _between_columns(block: Block) -> Iterator[Sign]:
    profiles = block.profiles
    if len(profiles) < 2 or len(block.sample) < 3:
        return
    # Among a few rows, two of many columns can be this narrow by chance.
    if (pair := coordinates_in(block)) and block.values.shape[1] <= min(len(block.sample), 8):
        yield Sign(_DECISIVE, "like coordinates", pair)
    elif span_a_country(block):
        yield Sign(_STRONG, "like coordinates", (0, 1))
    levels = [each.level for each in profiles.values() if each.level]
    apart = max(levels) / min(levels) if levels else 1
    are_narrow = all(each.is_narrow for each in profiles.values())
    if are_narrow and (apart > 10 or (len(profiles) < 4 and apart > 1.5 and max(levels) > 10_000)):
        yield Sign(_STRONG, "like coordinates or codes", tuple(profiles))
    sample = block.sample[:, list(profiles)]
    alike, is_metric = are_alike(sample), obey_triangles(sample)
    if not alike and not is_metric:
        yield Sign(_DECISIVE if apart > 30 else _STRONG, "its columns are on unrelated scales")
    elif not block.column_labels:
        if not is_metric and len(profiles) == 2 < len(sample) / 5:
            yield Sign(_STRONG, "its two columns could be x and y")
    elif not block.is_series and not names.shared_words(block.column_labels[:_MOST_COLUMNS]):
        if not is_metric and len(profiles) < 10:
            yield Sign(_WEAK, "its numbers do not fit together as distances do")
        elif not alike and len(profiles) < 5 and apart > 3:
            yield Sign(
                _WEAK if block.row_labels else _STRONG, "its columns are on different scales"
            )


def outside_series(labels: list[str]) -> list[int]:
    """The columns beside one numbered series, such as hour and year beside stn1, stn2 and stn3."""
    series, count = Counter(map(stem, labels)).most_common(1)[0]
    is_series = "#" in series and series != "#" and count > 1
    return [n for n, label in enumerate(labels) if stem(label) != series] if is_series else []
