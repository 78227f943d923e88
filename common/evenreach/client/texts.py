"""Python values as the fields of a form spell them."""

import csv
import io
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from evenreach.client.body import as_id
from evenreach.errors import Fault, InputError


def as_text(name: str, value: Any) -> str:
    """A list has commas between its items, and a dict is written `north=2,south=1`."""
    if is_flag(value):
        return str(bool(value)).lower()
    if name == "crs" and not isinstance(value, str):
        return f"EPSG:{value.to_epsg() if hasattr(value, 'to_epsg') else value}"
    if isinstance(value, Mapping):
        items = [
            as_id(each) if key is None else f"{as_id(key)}={as_id(each)}"
            for key, each in value.items()
        ]
    elif _is_list(value):
        items = [as_id(item) for item in value]
    else:
        return str(value)
    line = io.StringIO()
    csv.writer(line).writerow(items)
    return line.getvalue().removesuffix("\r\n")


def is_flag(value: Any) -> bool:
    return isinstance(value, bool | np.bool_)


def refuse_mask(name: str, value: Any) -> None:
    """Taken for ids, a value for each site would name the wrong sites, and still give a proof."""
    items = list(value) if _is_list(value) else []
    numbers = all(isinstance(item, int | float | np.number) for item in items)
    if numbers and len(set(items)) < len(items) and name != "centers":
        masked = 0 in items if name == "current" else set(items) <= {0, 1}
    else:
        masked = any(map(is_flag, items))
    labelled = getattr(getattr(value, "index", None), "inferred_type", None) == "string"
    if masked or (name == "current" and numbers and labelled):
        message = (
            "This looks like a value for each site, not a list of ids. Give the ids of the sites "
            "that you mean, as text if they are these numbers, or for a plan a dict of counts."
        )
        raise InputError(Fault(name, message))


def _is_list(value: Any) -> bool:
    sized = isinstance(value, Collection) and not isinstance(value, str | Mapping)
    return sized and getattr(value, "ndim", 1) > 0
