"""A made-up country as an extract: a bent grid of streets and main roads, with villages.

A grid is harder to route on than real roads, which have many dead ends and few equal routes.
"""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import osmium

BLOCK_DEGREES = np.array([0.0027, 0.004])
CORNER = np.array([47.0, 10.0])
BLOCKS_IN_WAY = 2
# Nodes between two junctions, eastward and northward: with the junction, ten for each.
BENDS = (5, 4)
EVERY = {100: "trunk", 50: "primary", 20: "secondary", 10: "tertiary"}


def write_country(path: Path, junctions: int, places: int, *, flat: bool) -> int:
    """Unless the file is there already. Returns the number of its nodes."""
    side = math.isqrt(junctions)
    if not path.exists():
        unfinished = path.with_name(f"unfinished-{path.name}")
        with osmium.SimpleWriter(str(unfinished), overwrite=True) as writer:
            for text in _as_text(side, places, flat):
                content = text.encode()
                osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(content, "opl")), writer)
        unfinished.rename(path)
    return side * side + side * (side - 1) * sum(BENDS) + places


def _as_text(side: int, places: int, flat: bool) -> Iterator[str]:
    """In osmium's format OPL, a road at a time."""
    random = np.random.default_rng(0)
    grid = np.stack(np.mgrid[:side, :side], axis=-1) + random.uniform(-0.3, 0.3, (side, side, 2))
    ids = 1 + np.arange(side * side).reshape(side, side)
    yield from map(_nodes, ids, grid)

    roads, next_id = [], ids.size + 1
    for bends, positions, numbers in zip(
        BENDS, (grid, grid.swapaxes(0, 1)), (ids, ids.T), strict=True
    ):
        shares = np.arange(1, bends + 1)[:, np.newaxis] / (bends + 1)
        for line, (points, crossings) in enumerate(zip(positions, numbers, strict=True)):
            inner = points[:-1, np.newaxis] + np.diff(points, axis=0)[:, np.newaxis] * shares
            inner_ids = next_id + np.arange((side - 1) * bends).reshape(side - 1, bends)
            next_id += inner_ids.size
            yield _nodes(inner_ids, inner + random.normal(0, 0.03, inner.shape))
            nodes = np.append(np.column_stack([crossings[:-1], inner_ids]), crossings[-1])
            roads.append((line, nodes, BLOCKS_IN_WAY * (bends + 1)))

    villages = CORNER + random.uniform(0, side - 1, (places, 2)) * BLOCK_DEGREES
    yield "".join(
        f"n{next_id + n} Tplace=village,name=V{n},population={100 + n} x{lon:.7f} y{lat:.7f}\n"
        for n, (lat, lon) in enumerate(villages)
    )

    way = 0
    for line, nodes, step in roads:
        kind = next((name for n, name in EVERY.items() if not (flat or line % n)), "residential")
        names, lines = [f"n{node}" for node in nodes.tolist()], []
        for start in range(0, len(names) - 1, step):
            way += 1
            one_way = ",oneway=yes" * (kind == "residential" and random.random() < 0.05)
            members = ",".join(names[start : start + step + 1])
            lines.append(
                f"w{way} Thighway={kind},name=R{way},surface=asphalt{one_way} N{members}\n"
            )
        yield "".join(lines)


def _nodes(ids: np.ndarray, blocks: np.ndarray) -> str:
    lat, lon = (CORNER + blocks.reshape(-1, 2) * BLOCK_DEGREES).T
    fields = np.column_stack([ids.ravel(), lon, lat]).ravel().tolist()
    return "n%d x%.7f y%.7f\n" * ids.size % tuple(fields)
