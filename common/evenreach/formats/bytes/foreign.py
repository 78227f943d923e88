"""Says what a file is that no reader takes, and what to send in its place."""

import re

from evenreach.errors import InputError, name_some
from evenreach.formats.source import Source

_READ = (
    "Evenreach reads CSV, workbooks, GeoJSON, zipped shapefiles, GeoPackage, KML, GraphML, "
    "OpenStreetMap extracts and the matrices of routers."
)
_AS_CSV = "Save its table as CSV."
_AS_LAYER = "Open it in a GIS, and export the layer as GeoJSON or GeoPackage."
_PACKED = "Unpack it, or pack it as zip or gzip."
_BINARY = (
    (rb"%PDF", "a PDF document", _AS_CSV),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", ""),
    (rb"II\*\x00|MM\x00\*", "a TIFF raster", "Export its cells as points."),
    (rb"PAR1", "a Parquet file", _AS_CSV),
    (rb"ARROW1|FEA1", "an Arrow or Feather file", _AS_CSV),
    (rb"\x93NUMPY", "a NumPy array", "Save it with numpy.savetxt, or pass it in Python."),
    (rb"\x89HDF", "an HDF5 file, such as an OMX matrix", _AS_CSV),
    (rb"MATLAB \d", "a MATLAB file", _AS_CSV),
    (rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]", "an R data file", _AS_CSV),
    (rb"\x80[\x02-\x05]", "a Python pickle", _AS_CSV),
    (rb"SQLite format 3\x00", "an SQLite database, and no GeoPackage", _AS_CSV),
    (rb"\x00\x01\x00\x00Standard (Jet|ACE)", "an Access database", _AS_CSV),
    (rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", "an archive", _PACKED),
    (rb".{257}ustar", "a tar archive", _PACKED),
    (rb".{4}\n\tOSMHeader", "an OpenStreetMap extract", "Give it as the main file."),
    (
        rb"[\x03\x30\x83].[\x01-\x0c][\x01-\x1f].{3}\x00.{4}\x00\x00",
        "a dBASE table",
        "If it is part of a shapefile, zip it with its .shp, .shx and .prj.",
    ),
)
_XML_ROOTS = {
    "html": ("a web page", "Download the data itself, not the page that shows it."),
    "gpx": ("a GPX file", _AS_LAYER),
    "featurecollection": ("GML", _AS_LAYER),
    "osm": ("an OpenStreetMap extract", "Give it as the main file."),
    "graphml": ("GraphML", "Give it as the main file."),
    "workbook": ("an Excel 2003 XML sheet", "Save it as xlsx or CSV."),
    "qgis": ("a QGIS project, which holds no data", _AS_LAYER),
    "ogrvrtdatasource": ("a GDAL virtual layer, which only points at other files", "Send those."),
    "distancematrixresponse": ("Google's answer as XML", "Ask for it as JSON."),
}
_JSON_MARKS = (
    (rb'"type"\s*:\s*"Topology"', "TopoJSON", _AS_LAYER),
    (rb'"(geometryType|spatialReference|attributes)"', "Esri JSON", "Ask for it with f=geojson."),
    (rb'"osm3s"', "an answer of Overpass as JSON", "Export it as GeoJSON, or ask for XML."),
    (rb'"(routes|trip|paths)"\s*:', "a router's answer for one route", "Ask it for a matrix."),
)


def refuse_binary(source: Source, content: bytes) -> None:
    for signature, kind, advice in _BINARY:
        if re.match(signature, content, re.S):
            raise _refusal(source, kind, advice)


def unknown_binary(source: Source) -> InputError:
    return _refusal(source, "not a text file or a workbook, but binary data of an unknown kind")


def xml_root(text: bytes) -> str | None:
    """The first element's name, in lower case and without its prefix, if the text is XML."""
    start = re.sub(
        rb"<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(\[.*?\])?\s*>", b"", text[:8000], flags=re.S | re.I
    )
    found = re.match(rb"\s*<(?:[\w.-]+:)?([A-Za-z][\w.-]*)(\s[^<>]*=[^<>]*|\s*/?)>", start)
    is_closed = found and (b"</" in text[-2000:] or b"/>" in text[-2000:] or b"=" in found[2])
    if found and (is_closed or text.lstrip().startswith((b"<?", b"<!"))):
        return found[1].decode().lower()
    return "xml" if text.lstrip().startswith(b"<?xml") else None


def refuse_markup(source: Source, text: bytes) -> None:
    if re.match(rb"\s*<NUMBER OF (ZONES|NODES|LINKS)>", text):
        advice = "Save its links as CSV with the columns from, to and length, and set --directed."
        raise _refusal(source, "a TNTP file of a transport network or its trips", advice)
    if re.match(rb"version https://git-lfs", text):
        raise _refusal(source, "a Git LFS pointer", "Download the file that it stands for.")
    if root := xml_root(text):
        raise _refusal(source, *_XML_ROOTS.get(root, (f"XML that begins with <{root[:40]}>", "")))


def unknown_json(
    source: Source, text: bytes, wanted: str = "a request, GeoJSON or a router's matrix"
) -> InputError:
    start = text[:20_000]
    for mark, kind, advice in _JSON_MARKS:
        if re.search(mark, start):
            return _refusal(source, kind, advice)
    keys = dict.fromkeys(
        key.decode(errors="replace") for key in re.findall(rb'"([^"]{1,40})"\s*:', start)
    )
    named = f" with the keys {name_some(list(keys)[:6])}" if keys else ""
    if start.lstrip().startswith(b"["):
        return _refusal(source, f"a JSON list of objects{named}", "Save them as CSV, one a row.")
    return _refusal(source, f"JSON{named}, but not {wanted}")


def _refusal(source: Source, kind: str, advice: str = "") -> InputError:
    return source.error(" ".join(filter(None, [f"It is {kind}.", advice, _READ])))
