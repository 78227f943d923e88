import base64
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from evenreach.draft import Draft
from evenreach.formats import ReadOptions, Upload
from evenreach.jobs.codec import FormatError, decode_request, encode_request
from evenreach.schemas.limits import Limits
from evenreach.schemas.request import dump_request, load_request
from tests.jobs import TINY, endless

ROADS = {
    "sites": [{"id": "s", "node": "ž", "status": "required", "max_centers": 2, "current": 1}],
    "users": [{"id": "a", "name": "Alton", "weight": 0.5}],
    "distances": {"network": {"edges": [["ž", "a", 0.1], ["a", "b", 0]], "directed": True}},
    "p": 2,
    "standards": [8, 15],
}
TARGETS = TINY | {
    "users": [{"id": "a", "zone": "urban", "target": 8}, {"id": "b"}],
    "distances": TINY["distances"] | {"unit": "km"},
    "objective": "max_coverage",
    "target": 15,
    "speed": 50,
    "delay": 1.5,
    "normalize_q": True,
    "warnings": [{"code": "far_place", "message": "Far.", "ids": ["a"]}],
}


def matrix_request(values):
    return load_request({"distances": {"matrix": np.array(values, dtype=float)}, "p": 1})


@pytest.mark.parametrize("document", [TINY, ROADS, TARGETS, endless(seed=4, name="n", gap=0.1)])
def test_a_request_comes_back_unchanged(document):
    request = load_request(document)
    assert dump_request(decode_request(encode_request(request))) == dump_request(request)


@pytest.mark.parametrize(
    "value", [0, 0.1, 65534, 65535, 6553.5, 2**32 - 2, 2**32 - 1, 1 / 3, 1e15, 5e-324]
)
def test_every_distance_is_stored_exactly(value):
    values = [[value, np.inf], [0, 1]]
    stored = decode_request(encode_request(matrix_request(values)))
    assert stored.problem.distances.values.tolist() == values


def test_a_matrix_of_short_decimals_takes_two_bytes_a_cell():
    values = np.random.default_rng(0).integers(0, 9999, (700, 800)) / 10
    pieces = encode_request(matrix_request(values))
    assert sum(map(len, pieces)) < 2.1 * values.size
    assert np.array_equal(decode_request(pieces).problem.distances.values, values)


def test_a_later_format_asks_for_an_upgrade():
    stored = b"".join(encode_request(load_request(TINY)))
    with pytest.raises(FormatError, match="Upgrade"):
        decode_request([stored[:4], b"\xff\x7f", stored[6:]])


def test_a_request_of_format_1_keeps_its_bytes_and_so_its_idempotency_key():
    commands = json.loads(Path(__file__).with_name("format-1.json").read_text())
    stored = [list(map(base64.b64decode, rest)) for word, _, *rest in commands if word == "RPUSH"]
    assert [encode_request(decode_request(pieces)) for pieces in stored] == stored != []


def test_paths_are_stored_with_their_roads():
    request = load_request(ROADS)
    routed = replace(request, problem=request.problem.with_shortest_paths())
    stored = decode_request(encode_request(routed))
    assert (stored.needs_preparing, stored.problem.distances.values.tolist()) == (False, [[0.1]])
    assert dump_request(stored) == dump_request(request)


def test_unread_files_come_back_unchanged():
    uploads = {"distances": Upload("a.pbf", bytes(range(256)) * 10_000), "users": Upload("b", b"b")}
    draft = Draft("solve", uploads, ReadOptions(rows="users"), {"p": "4"}, Limits(max_r=3))
    assert decode_request(encode_request(draft)) == draft
