"""pandas frames and GeoDataFrames as uploads, so that they are read by the same rules as files.

Frames are recognised by their attributes, so pandas is never imported.
"""

from typing import Any

import numpy as np

from evenreach.errors import InputError
from evenreach.formats.options import ReadOptions
from evenreach.formats.readers.matrix.evidence import Block, signs_against
from evenreach.formats.readers.matrix.lookalikes import is_matrix
from evenreach.formats.readers.pairs.choice import find_pairs
from evenreach.formats.readers.pairs.shape import any_records, find_shape
from evenreach.formats.readers.places.places_file import find_places
from evenreach.formats.source import Source, Upload
from evenreach.formats.tables.delimited import read_delimited
from evenreach.schemas.limits import DEFAULT_LIMITS

_PROBED_ROWS = 5000
_PROBED_COLUMNS = 40


def frame_upload(frame: Any, name: str, index: bool | None = None) -> Upload:
    """CSV, or GeoJSON if it has a geometry. By default, an index of row numbers is left out."""
    if index is None:
        index = any(frame.index.names) or frame.index.dtype.kind not in "iu"
    if not _has_geometry(frame):
        text = frame.to_csv(index=index, lineterminator="\n", float_format=_written)
        return Upload(name, f"sep=,\n{text}".encode(errors="replace"))
    if index:
        unnamed = frame.index.names == [None] and "id" not in frame.columns
        frame = (frame.rename_axis("id") if unnamed else frame).reset_index(allow_duplicates=True)
    if frame.crs is not None:
        return Upload(name, frame.to_crs(4326).to_json(drop_id=True, default=str).encode())
    if frame.geom_type.str.contains("Line").any():
        return Upload(name, frame.to_json(drop_id=True, default=str).encode())
    # GeoJSON would claim that these are degrees.
    points = frame.geometry.centroid
    plain = frame.drop(columns=[frame.geometry.name, "x", "y"], errors="ignore")
    return frame_upload(plain.assign(x=points.x, y=points.y), name, index=False)


def _written(number: float) -> str:
    """A whole number without its .0, so that ids which pandas made floats stay ids."""
    return str(number).removesuffix(".0")


def _has_geometry(frame: Any) -> bool:
    return getattr(frame, "active_geometry_name", None) in frame.columns and hasattr(
        frame, "to_crs"
    )


def is_matrix_frame(frame: Any) -> bool:
    """Whether nothing speaks against its being distances, with its index and columns as labels."""
    if _has_geometry(frame) or frame.index.nlevels > 1:
        return False
    if frame.empty:
        return True
    try:
        values = frame.to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError):
        return False
    if signs_against(Block(values, list(map(str, frame.columns)), list(map(str, frame.index)))):
        return False
    if frame.shape[1] > _PROBED_COLUMNS:
        return True
    upload = frame_upload(frame.iloc[:_PROBED_ROWS], "frame")
    try:
        source = Source("distances", upload.name, ReadOptions(), DEFAULT_LIMITS)
        table = read_delimited(source, upload.content)
        if find_pairs(table, certain=False) or find_shape(any_records(table)):
            return False
        places = find_places(table, need_coordinates=True)
        return places is None or is_matrix(places)
    except InputError:
        return False
