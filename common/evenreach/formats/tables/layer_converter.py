"""A script: a GIS file on standard input, a line of JSON and a layer as GeoJSON on standard output.

It imports nothing of the package, so that it starts at once.
"""

import io
import json
import os
import re
import sqlite3
import sys
import warnings
from typing import Any, NamedTuple, NoReturn

_SETTINGS = {
    "OPENBLAS_NUM_THREADS": "1",
    "PROJ_NETWORK": "OFF",
    "SPATIALITE_LOAD": "NO",
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
    "LIBKML_EXTERNAL_STYLE": "NO",
}
# An ordinary table that has the word somewhere, or a spatial index.
_HARMLESS = r"""CREATE TABLE .*|CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree ?\([\w, ]*\)"""
# What the KML driver adds to every layer.
_KML_DRESSING = {
    *("description", "timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude"),
    *("visibility", "drawOrder", "icon", "snippet"),
}


class _Layer(NamedTuple):
    position: int
    written_name: str
    kind: str | None
    size: int

    @property
    def name(self) -> str:
        is_made_up = re.fullmatch(r"pyogrio_[0-9a-f]{32}.*", self.written_name)
        return "unnamed" if is_made_up else self.written_name


def main() -> None:
    task, content = json.loads(sys.argv[-1]), sys.stdin.buffer.read()
    if task["driver"] == "GPKG":
        content = _checked_database(content)
    _load_gdal(task["driver"])
    import pyogrio

    # Layers go by position: one without a name is called after the file, anew at each opening.
    listed = enumerate(pyogrio.list_layers(content).tolist())
    found = [_Layer(n, name, kind, _count(content, n, task)) for n, (name, kind) in listed]
    filled = [layer for layer in found if layer.size]
    chosen = _choose(filled, task)
    if (count := sum(layer.size for layer in chosen)) > task["features"]:
        _refuse("features", count=count)
    layers = [_convert(content, layer, task, tagged=len(chosen) > 1) for layer in chosen]
    if len({degrees for _, degrees, _ in layers}) > 1:
        _refuse("Only some of its layers name their coordinate system. Read one at a time.")
    features = b",".join(text for text, _, _ in layers)
    if len(features) > task["bytes"]:
        sys.exit(1)
    _, degrees, system = layers[0]
    layer, names = (
        chosen[0].name if len(chosen) == 1 else "all layers",
        [each.name for each in filled],
    )
    answer = {"fault": None, "layer": layer, "names": names, "degrees": degrees, "system": system}
    sys.stdout.buffer.writelines([json.dumps(answer).encode(), b'\n{"features":[', features, b"]}"])


def _refuse(fault: str, **details: object) -> NoReturn:
    print(json.dumps({"fault": fault, **details}))
    sys.exit(0)


def _load_gdal(driver: str) -> None:
    """With the upload's driver, the one that writes, and no other."""
    os.environ.update(_SETTINGS)
    warnings.simplefilter("ignore")
    # pyogrio would import these if they are installed, which takes longer than all the rest.
    sys.modules.update(dict.fromkeys(("pandas", "geopandas", "shapely", "pyarrow")))  # type: ignore[arg-type]
    import pyogrio
    from pyogrio._ogr import _register_drivers

    wanted = {driver, "GeoJSON", "MEM"}
    pyogrio.set_gdal_config_options({"GDAL_SKIP": ",".join(pyogrio.list_drivers().keys() - wanted)})
    _register_drivers()
    if pyogrio.list_drivers().keys() - wanted:
        _refuse("This version of pyogrio cannot be kept to the upload. Save the layer as GeoJSON.")


def _checked_database(content: bytes) -> bytes:
    """SQLite's virtual tables can read other files. A GeoPackage needs only its spatial index."""
    # A database in memory cannot be in write-ahead mode, in which QGIS leaves some files.
    content = content[:18] + b"\x01\x01" + content[20:]
    database = sqlite3.connect(":memory:")
    database.deserialize(content)
    virtual = "SELECT sql FROM sqlite_master WHERE sql LIKE '%virtual%' AND type = 'table'"
    for (statement,) in database.execute(virtual):
        if not re.fullmatch(_HARMLESS, statement, re.I | re.S):
            _refuse("It has a virtual table, which could point at other files. Export the layer.")
    database.close()
    return content


def _count(content: bytes, layer: int, task: dict[str, Any]) -> int:
    import pyogrio

    info = pyogrio.read_info(content, layer=layer, force_feature_count=True)
    if info["driver"] != task["driver"]:
        sys.exit(1)
    if (cells := info["features"] * len(info["fields"])) > task["cells"]:
        _refuse("cells", count=cells)
    return int(info["features"])


def _choose(layers: list[_Layer], task: dict[str, Any]) -> list[_Layer]:
    if not layers:
        _refuse("It has no features.")
    if task["layer"] == "*":
        return [layer for layer in layers if layer.kind] or layers
    usual = [task["layer"].lower()] if task["layer"] else task["usual_names"]
    chosen = [layer for layer in layers if layer.name.strip().lower() in usual]
    if not chosen and not task["layer"]:
        # A GeoPackage also keeps styles in tables, and only the main file can be roads.
        drawn = [layer for layer in layers if layer.kind]
        chosen = [each for each in drawn if task["lines"] or "Line" not in str(each.kind)] or layers
    if len(chosen) != 1:
        _refuse("layer", names=[layer.name for layer in chosen or layers])
    return chosen


def _convert(
    content: bytes, layer: _Layer, task: dict[str, Any], *, tagged: bool
) -> tuple[bytes, bool, str | None]:
    """The features, whether they are in degrees, and the name of the system that they came from."""
    import numpy as np
    import pyogrio
    from pyogrio import raw
    from pyproj import CRS

    meta, ids, shapes, values = raw.read(
        content, layer=layer.position, force_2d=True, return_fids=True, datetime_as_string=True
    )
    columns = dict(zip(meta["fields"], values, strict=True))
    if task["driver"] == "LIBKML":
        columns = {name: each for name, each in columns.items() if name not in _KML_DRESSING}
        if "id" in columns and not all(columns["id"]):
            del columns["id"]
    if task["driver"] == "GPKG" and not tagged:
        # The table's key is often the only id that it has.
        key = pyogrio.read_info(content, layer=layer.position)["fid_column"] or "fid"
        columns = {key: ids} | columns
    if tagged:
        columns["layer"] = np.full(len(ids), layer.name, dtype=object)
    system = CRS(meta["crs"]) if meta["crs"] and shapes is not None else None
    # A GeoPackage has a placeholder where the system is unknown.
    known = system is not None and not system.name.lower().startswith("undefined")
    known = known and system is not None and (system.is_geographic or system.is_projected)
    written = io.BytesIO()
    raw.write(
        written,
        shapes,
        list(columns.values()),
        list(columns),
        driver="GeoJSON",
        layer="layer",
        geometry_type=None if shapes is None else "Unknown",
        crs=meta["crs"] if known else None,
        promote_to_multi=False,
        layer_options={"RFC7946": "YES" if known else "NO", "COORDINATE_PRECISION": "10"},
    )
    text = written.getvalue()
    features = text[text.index(b"[", text.index(b'"features"')) + 1 : text.rindex(b"]")]
    return features, known, system.name if known and system and system.is_projected else None


if __name__ == "__main__":
    main()
