"""The distance matrix on the wire, read a row at a time into NumPy."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

import msgspec
import numpy as np
from marshmallow import ValidationError

from evenreach.errors import MAX_FAULTS
from evenreach.numbers import Floats
from evenreach.schemas.fields import Value, is_number, quote
from evenreach.schemas.limits import MAX_NUMBER

_EXAMPLE = "[[4, 9], [7, null]]"
_Row = list[float | None]


class MatrixField(Value):
    def __init__(self, description: str, **kwargs: Any) -> None:
        cell = {"type": ["number", "null"], "minimum": 0, "maximum": MAX_NUMBER}
        row = {"type": "array", "minItems": 1, "items": cell}
        super().__init__(description, {"type": "array", "minItems": 1, "items": row}, **kwargs)

    def read(self, value: Any) -> Floats:
        if isinstance(value, np.ndarray):
            return _read_array(value)
        if not isinstance(value, list | tuple) or not value:
            raise ValidationError(f"Give a list of one or more rows, such as {_EXAMPLE}.")
        return read_rows(value)


def read_rows(rows: Sequence[Any], decode: Callable[[Any], Any] = lambda row: row) -> Floats:
    """Check each row and store it, with infinity for null. `decode` yields a row as a list."""
    values: Floats | None = None
    errors: dict[int, Any] = {}
    for index, encoded in enumerate(rows):
        row = decode(encoded)
        if not isinstance(row, list | tuple) or not row:
            errors[index] = [f"Give each row as a list of one or more distances: {_EXAMPLE}."]
            if values is None:
                break
        else:
            if values is None:
                values = np.empty((len(rows), len(row)))
            if len(row) != values.shape[1]:
                errors[index] = [
                    f"This row has {len(row)} distances, but the first has {values.shape[1]}. "
                    "Make all rows equally long, with null for unreachable."
                ]
            elif not _store_quickly(row, values[index]):
                if cells := _cell_errors(row):
                    errors[index] = cells
                else:
                    values[index] = [np.inf if cell is None else cell for cell in row]
        if len(errors) == MAX_FAULTS:
            break
    if errors or values is None:
        raise ValidationError(errors)
    return values


def distance_error(value: Any, instead: str = "write null") -> str | None:
    """What is wrong with a distance, if anything. `instead` is how to say unreachable."""
    if not is_number(value):
        return (
            f"A distance cannot be {quote(value)}. Give a number without quotes, or {instead} "
            "if there is no route."
        )
    if value != value or value in (np.inf, -np.inf):
        return f"This is not a finite number. Give one, or {instead} if there is no route."
    if value < 0:
        return f"{quote(value)} is negative. Give 0 or more, or {instead} if there is no route."
    if value > MAX_NUMBER:
        return (
            f"A distance can be at most {MAX_NUMBER:g}, not {quote(value)}. If it means that "
            f"there is no route, {instead}."
        )
    return None


def _store_quickly(row: Sequence[Any], target: Floats) -> bool:
    try:
        # NumPy alone would take "1.5" and true for numbers.
        cells = msgspec.convert(row, _Row)
    except (msgspec.ValidationError, OverflowError):
        return False
    target[:] = cells
    nulls = np.isnan(target)
    if nulls.any() and nulls.sum() != cells.count(None):
        return False
    if ((target < 0) | (target > MAX_NUMBER)).any():
        return False
    target[nulls] = np.inf
    return True


def _cell_errors(row: Sequence[Any]) -> dict[int, list[str]]:
    errors = (
        (column, [error])
        for column, cell in enumerate(row)
        if cell is not None and (error := distance_error(cell))
    )
    return dict(islice(errors, MAX_FAULTS))


def _read_array(array: Any) -> Floats:
    if array.ndim != 2 or not array.size or array.dtype.kind not in "fiu":
        raise ValidationError("Give an array of numbers with one or more rows and columns.")
    values = np.asarray(array, dtype=np.float64)
    usable = (values >= 0) & ((values <= MAX_NUMBER) | (values == np.inf))
    errors: dict[int, Any] = {}
    for row in np.flatnonzero(~usable.all(axis=1))[:MAX_FAULTS].tolist():
        columns = np.flatnonzero(~usable[row])[:MAX_FAULTS].tolist()
        errors[row] = {column: [distance_error(float(values[row, column]))] for column in columns}
    if errors:
        raise ValidationError(errors)
    return values
