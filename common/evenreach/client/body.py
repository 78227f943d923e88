"""From Python values, NumPy arrays and pandas frames to the JSON of a request.

Frames are recognised by their attributes, so pandas is never imported.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import msgspec
import numpy as np

from evenreach.errors import Fault, InputError, name_some


def encode_request(request: Mapping[str, Any] | None, fields: Mapping[str, Any]) -> bytes:
    """`fields` win over `request`, and None leaves a field out."""
    merged = {**(request or {}), **fields}
    if merged.get("based_on") is None:
        # Otherwise the service has to be told, or the field would keep the earlier job's value.
        merged = {name: value for name, value in merged.items() if value is not None}
    document = _with_whole_places(merged)
    if isinstance(distances := document.get("distances"), dict):
        _encode_matrix(distances)
    return as_json(document)


def plain_fields(fields: Mapping[str, Any]) -> dict[str, Any]:
    """What the service would find in the JSON, without the cost of writing out a large matrix."""
    document = _with_whole_places(fields)
    distances, kept = document.get("distances"), {}
    if isinstance(distances, dict):
        matrix = distances.get("matrix")
        if "roads" in distances:
            kept["roads"] = distances.pop("roads")
        elif type(matrix) is np.ndarray and matrix.dtype == np.float64 and matrix.ndim == 2:
            # A copy, which the caller cannot change under a result.
            kept["matrix"] = np.where(np.isnan(distances.pop("matrix")), np.inf, matrix)
        else:
            _encode_matrix(distances)
    plain: dict[str, Any] = msgspec.json.decode(as_json(document))
    return plain | {"distances": plain["distances"] | kept} if kept else plain


def _with_whole_places(fields: Mapping[str, Any]) -> dict[str, Any]:
    document = dict(fields)
    for name, value in document.items():
        # JSON would turn these into null, which leaves the field at its default.
        if isinstance(value, float | np.floating) and not np.isfinite(value):
            raise InputError(Fault(name, f"Give a finite number, not {value}."))
    for side in ("sites", "users"):
        if side in document:
            document[side] = _places(document[side])
    if document.get("distances") is not None:
        document["distances"] = _distances(document)
    return document


def as_json(document: Mapping[str, Any]) -> bytes:
    try:
        return _encode(document)
    except (TypeError, UnicodeError) as error:
        raise InputError(Fault("", f"The request cannot be written as JSON: {error}.")) from None


def _plain(value: Any) -> Any:
    if is_frame(value):
        return value.to_numpy(dtype=object).tolist()
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    for kind in (str, int, float):
        if isinstance(value, kind):
            return kind(value)
    raise TypeError(f"it holds a {type(value).__name__}; use numbers, text, lists and dicts")


_encode = msgspec.json.Encoder(enc_hook=_plain).encode


def is_frame(value: Any) -> bool:
    return all(hasattr(value, name) for name in ("columns", "index", "to_numpy"))


def _places(places: Any) -> Any:
    if is_frame(places):
        names = [str(column) for column in places.columns]
        rows = zip(places.to_numpy(dtype=object), places.isna().to_numpy(), strict=True)
        records = [
            {name: cell for name, cell, gap in zip(names, row, gaps, strict=True) if not gap}
            # A missing weight must be refused, not taken for the default of 1.
            | ({"weight": None} if "weight" in names and gaps[names.index("weight")] else {})
            for row, gaps in rows
        ]
        if "id" in names:
            return records
        return [{"id": id_, **record} for id_, record in zip(places.index, records, strict=True)]
    places = places.tolist() if hasattr(places, "tolist") else places
    if isinstance(places, list | tuple | range):
        return [place if isinstance(place, Mapping) else {"id": place} for place in places]
    return places


def _distances(document: dict[str, Any]) -> Any:
    given = document["distances"]
    if isinstance(given, str):
        return {"metric": given}
    distances = dict(given) if isinstance(given, Mapping) else {"matrix": given}
    matrix: Any = distances.get("matrix")
    if is_frame(matrix):
        turned = str(distances.get("rows")).lower() == "users"
        row_side, column_side = ("users", "sites") if turned else ("sites", "users")
        _join(document, row_side, matrix.index)
        _join(document, column_side, matrix.columns)
        cells = matrix.to_numpy()
        matrix = np.where(matrix.isna(), np.array(None), cells) if cells.dtype == object else cells
    if isinstance(matrix, np.ndarray) and matrix.ndim == 2 and not np.ma.isMaskedArray(matrix):
        matrix = np.asarray(matrix)  # The rows of an np.matrix would be matrices again.
    return distances if matrix is None else distances | {"matrix": matrix}


def _encode_matrix(distances: dict[str, Any]) -> None:
    if "roads" in distances:
        message = "A map cannot be sent once it has been read. Give the client the map's own file."
        raise InputError(Fault("distances", message))
    matrix: Any = distances.get("matrix")
    if isinstance(matrix, list | tuple) or getattr(matrix, "ndim", 0) == 2:
        distances["matrix"] = [_encode_row(index, row) for index, row in enumerate(matrix)]


def _join(document: dict[str, Any], side: str, labels: Any) -> None:
    """Put the places in the order of a frame's labels, which are their ids."""
    ids = [as_id(label) for label in labels]
    if (places := document.get(side)) is None:
        places = document[side] = [{"id": id_} for id_ in ids]
    if not isinstance(places, Sequence) or not all(isinstance(p, Mapping) for p in places):
        return
    by_id = {as_id(place.get("id")): place for place in places}
    if len(by_id) < len(places):
        return  # The service names the repeated id.
    if by_id.keys() == set(ids):
        document[side] = [by_id[id_] for id_ in ids]
        return
    unlabelled = labels.name is None and list(labels) == list(range(len(ids)))
    if not unlabelled:
        odd = sorted(by_id.keys() ^ set(ids))
        message = f"Only the matrix or only the {side} have {name_some(odd)}. Make the ids agree."
        raise InputError(Fault(side, message))


def as_id(label: object) -> str:
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def _encode_row(index: int, row: Any) -> Any:
    """A row at a time, to spare memory. NaN, infinity and masked cells become null."""
    if isinstance(row, np.ndarray) and row.dtype.kind == "f" and row.dtype.itemsize < 8:
        # As a double, the float32 0.1 is 0.10000000149; through text it stays 0.1.
        row = np.ma.filled(row, np.nan).astype(str).astype(np.float64)
    try:
        cells = row.tolist() if hasattr(row, "tolist") else row
        text = _encode(cells)
    except (TypeError, UnicodeError):
        return row  # Explained when the whole request is written.
    if b"null" in text and isinstance(cells, list | tuple):
        for column, cell in enumerate(cells):
            if isinstance(cell, float) and cell == -np.inf:
                message = "This is negative. Give 0 or more, or infinity if there is no route."
                raise InputError(Fault("distances.matrix", message, (index, column)))
    return msgspec.Raw(text)
