"""GIS files and GraphML."""

import json
import sqlite3
import struct

import numpy as np
import pytest
from pyogrio import raw

from evenreach.formats import ReadOptions, read_files
from evenreach.formats.disk import read_upload
from evenreach.formats.tables import layers
from evenreach.formats.tables.capped import convert
from evenreach.schemas.limits import Limits
from tests.common.formats.files import ids, read, refusal, survey, travel, workbook, zipped

# In UTM zone 33: 15° E at 50° N, and 10 km north of it.
POINTS = [struct.pack("<BIdd", 1, 1, 500_000, y) for y in (5538630.7, 5548626.7)]
NAMES = ["Žilina", "Čadca"]
KML = """<?xml version="1.0" encoding="UTF-8"?><kml xmlns="http://www.opengis.net/kml/2.2">
<Document>{}</Document></kml>"""
PLACEMARK = """<Folder><name>{0}</name><Placemark><name>{0} 1</name><ExtendedData>
<Data name="population"><value>{1}</value></Data></ExtendedData>
<Point><coordinates>18.7,49.{1},0</coordinates></Point></Placemark></Folder>"""


def save(path, crs="EPSG:32633", **more):
    values = [np.array(NAMES, dtype=object), np.array([81, 24])]
    shapes = np.array(POINTS, dtype=object)
    raw.write(path, shapes, values, ["name", "population"], geometry_type="Point", crs=crs, **more)
    return path


def parts(path, folder="", without=()):
    kept = (each for each in path.parent.glob(f"{path.stem}.*") if each.suffix not in without)
    return {folder + each.name: each.read_bytes() for each in kept}


def check(problem):
    users = sorted(problem.users, key=lambda user: user.lat)
    assert [(user.name, user.weight) for user in users] == [("Žilina", 81), ("Čadca", 24)]
    assert (users[0].lat, users[0].lon) == pytest.approx((50, 15), abs=1e-5)


@pytest.mark.parametrize("ending", ["gpkg", "fgb"])
def test_a_layer_in_its_own_system(tmp_path, ending):
    check(read(save(tmp_path / f"towns.{ending}").read_bytes()))


def test_a_shapefile_in_a_folder_without_its_code_page_or_system(tmp_path):
    path = save(tmp_path / "towns.shp", encoding="cp1250")
    check(read(zipped(parts(path, "export/", (".cpg", ".prj"))), crs="EPSG:32633"))


def test_a_shapefile_on_disk_brings_its_other_parts(tmp_path):
    path = save(tmp_path / "towns.shp")
    upload = read_upload("distances", path, Limits())
    users = read_files(upload, None, None, None, ReadOptions(), Limits()).document["users"]
    assert users[0]["lat"] == pytest.approx(50, abs=1e-5)
    assert "Zip it with its .shx" in refusal(path.read_bytes())
    assert "lacks the .shx" in refusal(zipped(parts(path, without=(".shx",))))


def test_a_kmz_with_several_folders():
    document = KML.format(PLACEMARK.format("North", 5) + PLACEMARK.format("South", 2))
    found = survey(zipped({"doc.kml": document, "files/icon.png": b"\x89PNG"}))
    answers = [answer.fields["sheet"] for answer in found.questions[0].answers]
    assert answers == ["North", "South", "*"]
    assert found.users == [
        {"id": "North 1", "name": "North 1", "lat": 49.5, "lon": 18.7, "weight": 5}
    ]
    assert read(document, sheet="*").weights.tolist() == [5, 2]


@pytest.mark.parametrize("packing", ["plain", "zip", "shapefile"])
def test_a_virtual_layer_that_points_at_another_file_is_refused(tmp_path, packing):
    other = tmp_path / "other.csv"
    other.write_text("name,x,y\nprivate,1,2\n")
    virtual = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    members = {"zip": {"a.gpkg": virtual}, "shapefile": {"a.shp": virtual, "a.shx": virtual}}
    message = refusal(zipped(members[packing]) if packing in members else virtual)
    assert ("not a shapefile" if packing == "shapefile" else "virtual layer") in message


def test_gdal_has_no_driver_for_a_virtual_layer_that_passes_for_kml(tmp_path):
    other = tmp_path / "other.geojson"
    other.write_text(json.dumps({"type": "Point", "coordinates": [1, 2]}))
    virtual = (
        f'<OGRVRTDataSource><!-- <kml > --><OGRVRTLayer name="other"><SrcDataSource>{other}'
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )
    assert "damaged" in refusal(virtual)


def changed(path, script):
    database = sqlite3.connect(save(path))
    database.executescript(script)
    database.close()
    return path.read_bytes()


def test_a_geopackage_with_a_virtual_table_is_refused(tmp_path):
    script = """PRAGMA writable_schema = ON; INSERT INTO sqlite_master VALUES
        ('table', 'x', 'x', 0, 'CREATE VIRTUAL TABLE x USING VirtualOGR(''other.csv'')')"""
    assert "virtual table" in refusal(changed(tmp_path / "a.gpkg", script))


def with_view(tmp_path, query):
    script = f"""CREATE VIEW v AS {query}; DELETE FROM gpkg_contents; DROP TABLE a;
        INSERT INTO gpkg_contents (table_name, data_type) VALUES ('v', 'attributes')"""
    return changed(tmp_path / "a.gpkg", script)


def test_a_layer_that_needs_too_much_memory_is_refused(tmp_path):
    content = with_view(tmp_path, "SELECT 1 AS fid, hex(zeroblob(450000000)) AS name")
    assert "damaged or too large" in refusal(content)


def test_a_layer_without_end_is_stopped(tmp_path, monkeypatch):
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n"
    monkeypatch.setattr(layers, "_LEAST_SECONDS", 2)
    assert "damaged or too large" in refusal(with_view(tmp_path, endless))


def test_the_cap_on_memory_is_what_stops_a_workbook_with_cells_far_apart():
    content = workbook(s={"A1": 1, "CV100000": 2})
    task = {"sheet": None, "usual_names": [], "cells": 1, "characters": 1}
    assert convert("workbook_converter.py", task, content, memory=128 << 20, seconds=10) is None
    answer, _ = convert("workbook_converter.py", task, content, memory=1 << 30, seconds=10)
    assert "100,000 × 100 cells" in answer["fault"]


def test_the_limit_on_features(tmp_path):
    content = save(tmp_path / "a.gpkg").read_bytes()
    assert "EVENREACH_MAX_EDGES" in refusal(content, limits=Limits(max_edges=1, max_users=1))


def test_without_the_extra_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(layers, "find_spec", lambda name: None)
    assert "pip install 'evenreach[gis]'" in refusal(KML.format(PLACEMARK.format("a", 1)))


def graphml(crs, nodes, edges):
    keys = {"graph": ["crs"], "node": ["x", "y"], "edge": ["osmid", "length", "travel_time"]}

    def data(owner, values):
        return "".join(
            f'<data key="{k}">{v}</data>' for k, v in zip(keys[owner], values, strict=True)
        )

    return (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        + "".join(f'<key id="{k}" for="{o}" attr.name="{k}"/>' for o in keys for k in keys[o])
        + '<graph edgedefault="directed">'
        + "".join(f'<node id="{id_}">{data("node", xy)}</node>' for id_, *xy in nodes)
        + "".join(
            f'<edge source="{a}" target="{b}">{data("edge", (7, *c))}</edge>' for a, b, *c in edges
        )
        + data("graph", [crs])
        + "</graph></graphml>"
    )


NODES = [(1, 15, 50), (2, 15, 50.01), (3, 15.01, 50.01)]
EDGES = [(1, 2, 1100, 80), (2, 3, 700, 50), (2, 3, 900, 40), (3, 1, 1500, 100)]


def test_an_osmnx_graph_keeps_its_one_ways_and_its_units():
    text = graphml("epsg:4326", NODES, EDGES)
    problem = read(text, sites="name,lat,lon\nHQ,50.0101,15.0001\n")
    assert (travel(problem), problem.unit, ids(problem.users)) == (
        [[140, 0, 40]],
        "seconds",
        ["1", "2", "3"],
    )
    lengths = read(text, cost_column="length")
    assert (travel(lengths)[0], lengths.unit) == ([0, 1100, 1800], "m")


def test_a_projected_graph():
    nodes = [(1, 500_000, 5538630.7), (2, 500_000, 5539000), (3, 500_500, 5539000)]
    problem = read(graphml("EPSG:32633", nodes, EDGES), sites="name,lat,lon\nHQ,50,15\n")
    assert travel(problem) == [[0, 80, 120]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (graphml("epsg:4326", NODES, []), "3 nodes and no edges"),
        (graphml("epsg:4326", NODES, EDGES)[:-30], "cannot be read"),
        (graphml("epsg:4326", NODES, [(1, 2, 5, -3)]), "negative"),
        ('<!DOCTYPE g [<!ENTITY a "b">]>' + graphml("", NODES, EDGES), "entities"),
    ],
)
def test_faults_of_graphml(text, message):
    assert message in refusal(text)
