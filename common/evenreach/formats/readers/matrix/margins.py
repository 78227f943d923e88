"""Rows and columns of a matrix that hold something other than distances.

Read as a place, a column of demand or a row of totals would give a wrong plan without a sign.
"""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from evenreach.formats.findings import Answer
from evenreach.formats.readers.content import Grid, Places
from evenreach.formats.readers.matrix.doubts import ALL_DISTANCES
from evenreach.formats.readers.matrix.labels import are_series, has_sibling, is_corner_word, stem
from evenreach.formats.source import quote
from evenreach.formats.tables import names
from evenreach.numbers import Floats

_NOT_PLACES = (names.WEIGHT, names.DETAILS, names.MAX_CENTERS, names.CURRENT, names.SUMMARY)
_EDGE = 2000


def take_weights(grid: Grid) -> None:
    """Move the row or column that `weight_column` names from the distances to the users."""
    name = grid.source.options.weight_column
    for axis, side, other in _sides(grid) if name else ():
        labels = [label.casefold() for label in side.ids or ()]
        if name is None or name.casefold() not in labels or side.count == 1:
            continue
        position = labels.index(name.casefold())
        weights = grid.values[:, position] if axis else grid.values[position]
        if not np.isfinite(weights).all():
            missing = other.labels()[int(np.argmin(np.isfinite(weights)))]
            raise grid.source.error(f"{quote(name)} is missing for {quote(missing)}. Fill it in.")
        other.values["weight"], other.columns["weight"] = weights.tolist(), quote(name)
        grid.values = np.delete(grid.values, position, axis)
        rest = side.take([n for n in range(side.count) if n != position])
        grid.rows, grid.columns = (other, rest) if axis else (rest, other)
        grid.rows_are = "users" if axis else "sites"
        return


def check_margins(grid: Grid) -> None:
    options = grid.source.options
    if (options.weight_column or "").lower() == "none":
        return
    if margin := find_margin(grid):
        axis, label = margin
        word, users = ("column", "row") if axis else ("row", "column")
        answers = [
            Answer(f"it holds weights, and so each {users} is a user", {"weight_column": label}),
            Answer(
                "it can be left out", {"ignore": ",".join(filter(None, [options.ignore, label]))}
            ),
        ]
        if options.weight_column or names.is_among(label, names.SUMMARY, names.ID, names.CODE):
            answers.reverse()
        raise grid.source.question(
            f"The {word} {quote(label)} does not look like a place.",
            *answers,
            Answer("it is a place", {"weight_column": "none"}),
        )
    if not options.input_format and not options.labels:
        _check_shape(grid)


def find_margin(grid: Grid) -> tuple[int, str] | None:
    """The axis and the label of a column or a row that stands out from the places."""
    for axis, side, other in _sides(grid):
        label = _odd_label(side.ids, other.ids) if side.ids else None
        if axis and side.ids and not label and not has_sibling(side.ids[-1], side.ids):
            is_extra = side.ids[-1] not in (other.ids or ()) and _ends_in_counts(grid.values)
            label = side.ids[-1] if is_extra else None
        if axis and side.ids and not label and _begins_with_ids(grid.values, side.ids[0], other):
            label = side.ids[0]
        if label:
            return axis, label
    return None


def _sides(grid: Grid) -> Iterator[tuple[int, Places, Places]]:
    yield 1, grid.columns, grid.rows
    yield 0, grid.rows, grid.columns


def _odd_label(labels: list[str], opposite: list[str] | None) -> str | None:
    across = set(opposite or ())
    edges = dict.fromkeys([*labels[: -_EDGE - 1 : -1], *labels[:_EDGE]])
    series = Counter(map(stem, edges))
    for label in edges:
        telling = names.is_among(label, *_NOT_PLACES)
        # 'Demand 1' is a place among 'Demand 2' and 'Demand 3'.
        if telling and (not re.search(r"\d", label) or series[stem(label)] == 1):
            return label
    for label in (labels[-1], labels[0]):
        rest = [each for each in labels if each != label]
        if len(rest) > 1 and label not in across and set(rest) == across:
            if not has_sibling(label, labels) and label == labels[-1]:
                return label
        elif not re.search(r"\d", label) and are_series(rest):
            return label
    return None


def _begins_with_ids(values: Floats, label: str, rows: Places) -> bool:
    """Numbered stations in a column such as 'site', behind the rows' own labels."""
    if not is_corner_word(label) or re.search(r"[1-9]", label) or label in (rows.ids or ()):
        return False
    first = values[:, 0]
    distinct = np.isfinite(first).all() and len(np.unique(first)) == len(first) > 1
    return bool(distinct and not (first % 1).any())


def _check_shape(grid: Grid) -> None:
    """Tables of other kinds that have no header, or one in words that are not known."""
    values = grid.values
    rows, columns = values.shape
    ask = grid.source.question
    demand = "Its last column could be demand. If so, give it a header that labels it."
    if grid.columns.ids is None and rows > 2 and columns == rows + 1:
        if not np.diagonal(values, 1).any() and grid.rows.ids is None:
            ids = Answer("they are", {"labels": "rows"})
            raise ask("The numbers in its first column could be ids.", ids, ALL_DISTANCES)
        if not np.diagonal(values).any():
            raise ask(demand, ALL_DISTANCES, is_last_resort=True)
    if grid.columns.ids is None and _ends_in_counts(values):
        raise ask(demand, ALL_DISTANCES, is_last_resort=True)
    if grid.rows.ids is None and columns == 3 and rows > 3 and _look_like_ids(values[:, :2]):
        raise ask(
            "Its rows could be from, to and cost.",
            Answer("each row is a road", {"input_format": "edges"}),
            Answer("each row is a whole trip", {"input_format": "long"}),
            ALL_DISTANCES,
        )
    if grid.rows.ids is None and columns == 1 < rows:
        doubt = "Its one column could be a whole matrix. If so, give its size as the first lines."
        raise ask(doubt, ALL_DISTANCES, is_last_resort=True)


def _ends_in_counts(values: Floats) -> bool:
    """Whether the last column is whole numbers that the columns before it would not explain."""
    last, others = values[:_EDGE, -1], values[:_EDGE, -50:-1]
    others = others[np.isfinite(others)]
    if min(values.shape) < 3 or not others.size or not np.isfinite(last).all() or (last % 1).any():
        return False
    # A remote place is far from every site alike, and a router's code is the same for all.
    if last.max() <= 1.5 * last.min():
        return False
    by_chance = (others % 1 == 0).mean() ** np.count_nonzero(last)
    return bool(np.median(last) > 3 * others.max() or (by_chance < 1e-4 and len(last) > 4))


def _look_like_ids(ends: Floats) -> bool:
    """Whole numbers that recur, as the nodes of connected roads do."""
    if not np.isfinite(ends).all() or (ends % 1).any():
        return False
    return len(np.unique(ends)) <= len(ends) + 1
