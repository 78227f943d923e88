"""The public min-sum and coverage cases, each with its best known value."""

import csv
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.instances import PAPER_Q, from_matrix, load
from evenreach.distances import EARTH_RADIUS_KM, Metric
from evenreach.places import Site, User
from evenreach.problem import Problem, busy_weights

# The authors of the city cases measure great circles in metres, on a sphere of this radius.
_CITY_RADIUS = 6_378_100
_UTRECHT = {20: 0.852089, 23: 0.879357, 24: 0.886632}
# Region, p, cap, and the best sum that a separate annealer found.
_CAPPED = (("ZA", 36, 19.5, 3130.8), ("ZA", 36, 22, 3049.2), ("PO", 44, 24, 8250.1))


class Case(NamedTuple):
    """`known` is a sum, or for coverage the weight that is covered."""

    suite: str
    name: str
    known: float
    build: Callable[[], Problem]


def cases(data: Path) -> Iterator[Case]:
    for p, known in _UTRECHT.items():
        yield Case("utrecht", f"Utrecht/{p}", known, partial(_utrecht, data, p))
    for row in _table(data / "reference_coverage.csv"):
        path, p = data / row["instance"], int(row["p"])
        suite = "sjc" if path.stem.startswith("SJC") else "cities"
        build = partial(_covering, path, p, float(row["radius"]))
        yield Case(suite, f"{path.stem}/{p}", float(row["covered"]), build)
    for region, p, cap, known in _CAPPED:
        build = partial(_capped, data / "slovakia" / f"{region}.txt", p, cap)
        yield Case("capped", f"{region}/{p}/{cap}", known, build)
    for row in _table(data / "reference_minsum.csv"):
        path, p = data / row["instance"], int(row["p"])
        suite = "pmed" if path.parent.name == "orlib" else path.stem
        yield Case(suite, f"{path.stem}/{p}", float(row["value"]), partial(_median, path, p))


def _table(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def _utrecht(data: Path, p: int) -> Problem:
    """The published plans read the matrix's rows as users."""
    folder = data / "ems" / "utrecht"
    places, minutes, bases = (
        np.loadtxt(folder / f"{name}.csv", delimiter=",", skiprows=1)
        for name in ("places", "minutes", "bases")
    )
    columns = [1 + minutes[:, 0].tolist().index(base) for base in bases]
    problem = from_matrix(minutes[:, columns].T.copy(), p, (1.0,))
    weights = places[:, 3].tolist()
    return replace(
        problem,
        sites=tuple(replace(site, max_centers=p) for site in problem.sites),
        users=tuple(replace(u, weight=w) for u, w in zip(problem.users, weights, strict=True)),
        q=busy_weights(0.6, 20),
        objective="max_coverage",
        target=12,
    )


def _covering(path: Path, p: int, radius: float) -> Problem:
    metric = Metric("euclidean" if path.stem.startswith("SJC") else "haversine")
    if metric.kind == "haversine":
        radius *= EARTH_RADIUS_KM / _CITY_RADIUS
    rows = np.loadtxt(path, skiprows=1).tolist()
    points = [dict(zip(metric.coordinate_names, row, strict=False)) for row in rows]
    sites = tuple(Site(str(index), **point) for index, point in enumerate(points))
    users = tuple(User(str(i), weight=rows[i][2], **point) for i, point in enumerate(points))
    return Problem(sites, users, metric, p, objective="max_coverage", target=radius)


def _capped(path: Path, p: int, cap: float) -> Problem:
    return replace(load(path, p, PAPER_Q[0]), objective="minsum", max_disutility=cap)


def _median(path: Path, p: int) -> Problem:
    """The published values for TSPLIB round distances down."""
    problem = load(path, p, (1.0,))
    if isinstance(problem.distances, Metric):
        problem = from_matrix(np.floor(problem.travel(np.arange(len(problem.sites)))), p, (1.0,))
    return replace(problem, objective="minsum")
