"""Seeded trials: a reader is right or raises InputError, and does nothing else."""

import csv
import io
import json
import random
from contextlib import suppress
from dataclasses import fields

import numpy as np
import pytest

from evenreach.errors import InputError
from evenreach.formats import ReadOptions
from tests.common.formats import (
    test_layers,
    test_long_table,
    test_network,
    test_places,
    test_routers,
)
from tests.common.formats.files import MATRIX, PARTS, ids, read, travel, workbook
from tests.common.formats.test_research_files import PMED, tsplib

SAMPLES = [
    {"distances": MATRIX, "sites": "id,status,capacity\nnorth,required,2\nsouth,,1\neast,,1\n"},
    {"distances": ";1;2;3;demand\n1;0;4,5;6;10\n2;4;0;1.200,5;20\n"},
    {"distances": "t1,t2,t3,name,lon,lat\n0,4,5,A,18.7,49.2\n4,0,6,B,18.8,49.3\n5,6,0,C,19,49\n"},
    {"distances": "2\n2\n0\n4\n5\n0\n", "sites": "2\n1\n1\n", "users": "3\n1 24 A b\n2 9 C\n3\n"},
    {"distances": "4\n3 1 2\n3 2 5\n4 3 1\n2 4 1\n"},
    {"distances": test_long_table.ARCGIS.replace(",Total_Distance", ",demand")},
    {"distances": test_long_table.QNEAT3, "users": "name,pop\na,1\nb,2\n"},
    {"distances": test_network.EDGES, "nodes": test_network.NODES, "sites": test_network.STATIONS},
    {"distances": "u,v,oneway,cost,reverse_cost\n1,2,no,4,4\n3,2,-1,1,2\n"},
    {"distances": test_places.TOWNS, "sites": "WKT,name\nPOINT (18.739 49.223),A\n"},
    {"distances": PMED},
    {"distances": 'name,at\nA,"(49.2, 18.7)"\nB,"POLYGON ((1 1, 2 1, 2 2))"\nC,49°1′N 18°2′E\n'},
    {"distances": "k,a,b,c\n1,11,21,4.5\n2,11,22,6\n3,12,21,7\n4,12,22,1\n5,13,21,2\n6,13,22,3\n"},
    {"distances": test_layers.graphml("epsg:4326", test_layers.NODES, test_layers.EDGES)},
    {"distances": json.dumps([test_routers.route(0, 0, 4), test_routers.route(0, 1, 5)])},
    {"distances": '{"matrix": {"numOrigins": 1, "numDestinations": 2, "travelTimes": [4, 5]}}'},
    {"distances": tsplib("GEO", "NODE_COORD_SECTION\n1 0 0\n2 1.5 1\n3 3 4")},
    {"distances": tsplib("EXPLICIT", "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n4 5 6")},
    {
        "distances": json.dumps(
            {"distances": {"matrix": [[1, 2]]}, "users": [{"id": "a"}, {"id": 2}]}
        )
    },
    {"distances": json.dumps(test_routers.OSRM), "sites": "id,lon,lat\nn,18.7,49.2\ns,18.9,49.1\n"},
    {"distances": json.dumps(test_routers.ANSWERS[3])},
    {
        "users": json.dumps(
            test_places.collection(
                test_places.point(18.7, 49.2),
                {"type": "Polygon", "coordinates": [[[18, 49], [19, 49], [19, 50], [18, 49]]]},
            )
        )
    },
]
VALUES = {"columns": ("id=none", "lat=x,lon=y", "location=name", "x=1,y=2"), "crs": ("3857",)}
PIECES = [
    *(bytes([byte]) for byte in b',;\t\n\r "-.0[]{}:\0\xe8\xff'),
    *(b"", b"NA", b"inf", b"1e999", b"1e300", b"-1", b"null", b"[]", b"{}", b"9" * 30, b"id", b"x"),
    *("²".encode(), "١".encode(), b"\\ud800", b"total", b"lat", b"EOF", b"\n\n", b",,"),
]


def mutate(content, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        start = rng.randrange(len(content) + 1)
        lines = content.split(b"\n")
        match rng.randrange(6):
            case 0:
                content = content[:start]
            case 1:
                lines.insert(rng.randrange(len(lines)), lines.pop(rng.randrange(len(lines))))
                content = b"\n".join(lines[rng.randrange(2) :])
            case _:
                end = start + rng.choice([0, 1, 1, 3, 8])
                content = content[:start] + rng.choice(PIECES) + content[end:]
    return content


def random_options(rng):
    options = {}
    for option in rng.sample(fields(ReadOptions), rng.choice([0, 0, 1, 2])):
        names = option.metadata["choices"] or ("id", "a", "demand", "none", "1", "-1", "north")
        names = VALUES.get(option.name.rpartition("_")[2], names)
        options[option.name] = rng.choice([True, False] if "bool" in str(option.type) else names)
    return options


def damaged_files(sample, rng):
    files = {part: text.encode() for part, text in sample.items()}
    part = rng.choice(list(files))
    files[part] = mutate(files[part], rng)
    if rng.random() < 0.15:
        files[rng.choice(PARTS)] = rng.choice(list(rng.choice(SAMPLES).values()))
    return files


@pytest.mark.parametrize("sample", range(len(SAMPLES)))
def test_damaged_files_raise_only_input_errors(sample):
    rng = random.Random(sample)
    accepted = 0
    for _ in range(200):
        with suppress(InputError):
            problem = read(**damaged_files(SAMPLES[sample], rng), **random_options(rng))
            accepted += bool(problem.users)
    assert accepted < 200


def test_damaged_workbooks_raise_only_input_errors():
    rng = random.Random(0)
    book = workbook(s=[[None, "a"], ["n", 1]])
    for _ in range(15):
        with suppress(InputError):
            assert travel(read(mutate(book, rng))) == [[1]]


TOWNS = {"S": "Ely,Hull,St Ives,Čadca,Rye,Wem,Looe", "U": "Bath,Deal,Ware,Hove,Martin,Diss,Leek"}
LABELS = [
    lambda prefix, count, rng: None,
    lambda prefix, count, rng: [f"{prefix}{n}" for n in range(count)],
    lambda prefix, count, rng: [str(n + 1) for n in range(count)],
    lambda prefix, count, rng: [str(n) for n in rng.sample(range(10_000, 99_999), count)],
    lambda prefix, count, rng: [f"0{n}.01" for n in rng.sample(range(10**7, 10**8), count)],
    lambda prefix, count, rng: rng.sample(TOWNS[prefix].split(","), count),
]


def random_matrix(rng):
    height, width, places = rng.randint(4, 7), rng.randint(4, 7), rng.randint(0, 2)
    values = [[round(rng.uniform(1, 60), places) for _ in range(width)] for _ in range(height)]
    values[rng.randrange(1, height)][rng.randrange(width)] = np.inf
    sites, users = rng.choice(LABELS)("S", height, rng), rng.choice(LABELS)("U", width, rng)
    delimiter = rng.choice(",;\t ")
    blank = rng.choice(["NA", "inf", *[""] * (delimiter != " ")])
    mark = rng.choice("." if delimiter == "," else ".,")
    rows = [[f"{v:g}".replace("inf", blank).replace(".", mark) for v in row] for row in values]
    if sites:
        rows = [[site, *row] for site, row in zip(sites, rows, strict=True)]
    if users:
        corner = rng.choice(["id", "Stanica", "from/to", *[""] * (delimiter != " ")])
        rows.insert(0, [corner] * bool(sites) + users)
    rows = rng.choice([[], [["Minutes"], []], [["Made by", "GIS"], ["Year", "2024"], []]]) + rows
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    labels = [["none", "columns"], ["rows", "both"]][bool(sites)][bool(users)]
    return text.getvalue(), values, sites, labels


def test_a_matrix_is_read_rightly_or_its_labels_are_asked_for():
    rng = random.Random(1)
    asked = []
    for _ in range(800):
        text, values, sites, labels = random_matrix(rng)
        try:
            problem = read(text)
        except InputError as error:
            asked.append(str(error))
            problem = read(text, labels=labels)
        assert travel(problem) == values, text
        assert sites is None or ids(problem.sites) == sites, text
    assert len(asked) < 220
    assert all("--labels" in message for message in asked)
