"""The ways of an extract that a vehicle can use, as arrays."""

import re
import tempfile
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np
import osmium

from evenreach.formats.readers.roads.stretches import MISSING, Ways
from evenreach.formats.readers.roads.tags import WAY_KEYS, Drive, Vehicle
from evenreach.formats.source import Source
from evenreach.numbers import Ints
from evenreach.roads.road_map import STEPS_PER_DEGREE, Points

_WAYS_AT_ONCE = 50_000
_AS_TEXT = "opl,add_metadata=false,locations_on_ways=true"
_TAG = re.compile(rb",(%s)=([^,]*)" % "|".join(WAY_KEYS).encode())
_ESCAPE = re.compile(r"%([0-9a-f]+)%")
_TO_SPACES = bytes.maketrans(b"nxy,", b"    ")
_NOWHERE = 1000


def read_ways(
    source: Source,
    found: Iterator[Any],
    vehicle: Vehicle,
    unindexed: Callable[[], Mapping[int, tuple[int, int]]],
) -> Ways:
    """`found` yields osmium's ways. `unindexed` gives the points of the nodes with negative ids."""
    drives: list[Drive] = []
    kind_of: dict[tuple[tuple[bytes, bytes], ...], int | None] = {}
    kinds: list[int] = []
    sizes: list[int] = []
    batches = [_parse_nodes([])]
    while lines := _as_text(islice(found, _WAYS_AT_ONCE)):
        members = []
        for line in lines:
            _, tags, nodes = line.split(b" ")
            telling = tuple(_TAG.findall(b"," + tags[1:]))
            if telling not in kind_of:
                drive = vehicle.drive({key.decode(): _unescape(value) for key, value in telling})
                kind_of[telling] = drive and len(drives)
                drives += [drive] if drive else []
            if (kind := kind_of[telling]) is not None and (size := nodes.count(b"n")) > 1:
                kinds.append(kind)
                sizes.append(size)
                members.append(nodes[1:])
        batches.append(_parse_nodes(members))
        source.check(sum(len(ids) for ids, _ in batches), "points on roads", "max_road_points")
    ids, points = map(np.concatenate, zip(*batches, strict=True))
    # An editor numbers the nodes of a new road from -1 down, and osmium's index omits those.
    if len(drawn := np.flatnonzero(ids < 0)):
        known = unindexed()
        points[drawn] = [known.get(id_, (MISSING, MISSING)) for id_ in ids[drawn].tolist()]
    return Ways(points, ids, np.array(sizes, np.int64), np.array(kinds, np.int64), drives)


def _as_text(ways: Iterator[Any]) -> list[bytes]:
    """Lines such as `w7 Thighway=primary Nn1x9.5y47.1,n2x9.6y47.1`, in osmium's format OPL.

    Asking osmium for each node and tag takes several times as long as parsing what it writes.
    """
    # The file has no name, so a killed process leaves nothing behind.
    with tempfile.TemporaryFile() as file:
        target = osmium.io.File(f"/dev/fd/{file.fileno()}", _AS_TEXT)
        with osmium.SimpleWriter(
            target, overwrite=True, thread_pool=osmium.io.ThreadPool(1)
        ) as writer:
            for way in ways:
                writer.add_way(way)
        file.seek(0)
        return file.read().splitlines()


def _parse_nodes(members: list[bytes]) -> tuple[Ints, Points]:
    text = b",".join(members).replace(b"xy", b"x%dy%d" % (_NOWHERE, _NOWHERE))
    ids, lon, lat = np.fromstring(text.translate(_TO_SPACES), sep=" ").reshape(-1, 3).T
    steps = np.rint(np.column_stack([lat, lon]) * STEPS_PER_DEGREE)
    steps[lat == _NOWHERE] = MISSING
    return ids.astype(np.int64), steps.astype(np.int32)


def _unescape(value: bytes) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value.decode(errors="replace"))
