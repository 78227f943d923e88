"""The question to answer: places, distances, weights and limits."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Literal

import numpy as np

from evenreach.distances import Distances, Matrix, Metric, Network
from evenreach.events import InputWarning
from evenreach.numbers import Floats, Ints, tidy
from evenreach.places import Place, Site, User
from evenreach.problem_faults import check_problem
from evenreach.roads import RoadMap
from evenreach.units import Unit, conversion

Objective = Literal["minmax", "lexicographic", "minsum", "fewest_centers", "max_coverage"]
Travel = Literal["matrix", "haversine", "euclidean", "network", "map"]
#: Finds the shortest paths on some roads, from each of some places to each of some others.
Router = Callable[[Network | RoadMap, Sequence[Place], Sequence[Place]], Floats]

_CELLS_AT_ONCE = 1 << 20


def busy_weights(busy_fraction: float, r: int) -> tuple[float, ...]:
    """q from the chance b that a center is busy: q_k = (1 − b) b^(k−1)."""
    busy = Decimal(repr(busy_fraction))
    return tuple(tidy(float((1 - busy) * busy**rank)) for rank in range(r))


def roads_of(distances: Distances) -> Network | RoadMap | None:
    """What the distances are shortest paths on, whether or not those have been found."""
    if isinstance(distances, Matrix):
        return distances.roads
    return None if isinstance(distances, Metric) else distances


def network_paths(
    roads: Network | RoadMap, origins: Sequence[Place], destinations: Sequence[Place]
) -> Floats:
    assert isinstance(roads, Network), "Paths on a map are found by a worker."
    starts, ends = ([place.network_node for place in side] for side in (origins, destinations))
    return roads.between(starts, ends)


@dataclass(frozen=True, eq=False)
class Problem:
    """Checks when built that its parts agree; the schemas check each value by itself.

    `p` is None for `fewest_centers`, and may be for a problem that only scores a given plan.
    `distances` are as they were given, in `input_unit`; every other figure is in `unit`.
    If `q` was normalised, `given_q` is what it was before. With `counts_every_center`, r was not
    given, and follows the size of the plan. `warnings` are the readers' doubts.
    """

    sites: tuple[Site, ...]
    users: tuple[User, ...]
    distances: Distances
    p: int | None
    q: tuple[float, ...] = (1.0,)
    objective: Objective = "minmax"
    max_disutility: float | None = None
    max_relocations: int | None = None
    standards: tuple[float, ...] = ()
    target: float | None = None
    min_coverage: float | None = None
    given_q: tuple[float, ...] | None = None
    counts_every_center: bool = False
    input_unit: Unit | None = None
    wanted_unit: Unit | None = None
    speed: float | None = None
    delay: float = 0.0
    warnings: tuple[InputWarning, ...] = ()

    def __post_init__(self) -> None:
        check_problem(self)

    @property
    def r(self) -> int:
        return len(self.q)

    @property
    def distance_unit(self) -> Unit | None:
        """The unit of `distances`: the one stated, or the one that their kind implies."""
        if isinstance(self.distances, Metric) and self.distances.kind == "haversine":
            return self.input_unit or "km"
        return self.input_unit

    @property
    def unit(self) -> Unit | None:
        return self.wanted_unit or self.distance_unit

    @property
    def converts(self) -> bool:
        """Whether a trip is anything other than the distance as it was given."""
        return self.unit != self.distance_unit or bool(self.delays.any())

    @property
    def seeks_coverage(self) -> bool:
        return self.objective == "max_coverage" or self.min_coverage is not None

    @property
    def serves_all(self) -> bool:
        """Whether a plan must give every user r centers. For coverage alone it need not."""
        return not self.seeks_coverage or self.max_disutility is not None

    @property
    def coverage_q(self) -> Floats:
        """The share of a user that its nearest center covers, its second nearest and so on."""
        q = self.given_q or self.q
        return np.array(q, dtype=np.float64) / max(1.0, math.fsum(q))

    @property
    def busy_fraction(self) -> float | None:
        """The busy fraction that gives this q, if there is one."""
        q = self.given_q or self.q
        busy = tidy(1 - q[0])
        # One such as 1/3 has lost its last digits in q.
        fits = 0 < busy < 1 and np.allclose(q, busy_weights(busy, self.r), rtol=1e-9, atol=0)
        return busy if fits else None

    @cached_property
    def weights(self) -> Floats:
        return np.array([user.weight for user in self.users], dtype=np.float64)

    @cached_property
    def targets(self) -> Floats | None:
        if self.target is None and self.users[0].target is None:
            return None
        own = [self.target if user.target is None else user.target for user in self.users]
        return np.array(own, dtype=np.float64)

    @cached_property
    def zones(self) -> dict[str | None, Ints]:
        """The users of each zone, and last those who have none. Empty if nobody has one."""
        members: dict[str | None, list[int]] = {}
        for index, user in enumerate(self.users):
            members.setdefault(user.zone, []).append(index)
        zones = sorted(members, key=lambda zone: zone is None)
        return {} if zones == [None] else {zone: np.array(members[zone]) for zone in zones}

    @cached_property
    def delays(self) -> Floats:
        """What is added to every trip from each site."""
        return np.array([self.delay + site.delay for site in self.sites], dtype=np.float64)

    @cached_property
    def capacity(self) -> Ints:
        return np.array([site.capacity for site in self.sites], dtype=np.int64)

    @cached_property
    def minimum(self) -> Ints:
        return np.array([site.minimum for site in self.sites], dtype=np.int64)

    @cached_property
    def current(self) -> Ints:
        return np.array([site.current for site in self.sites], dtype=np.int64)

    @cached_property
    def site_points(self) -> Floats:
        return self._points(self.sites)

    @cached_property
    def user_points(self) -> Floats:
        return self._points(self.users)

    @property
    def roads(self) -> Network | RoadMap | None:
        return roads_of(self.distances)

    @property
    def travel_kind(self) -> Travel:
        """What the distances came from."""
        if self.roads is not None:
            return "network" if isinstance(self.roads, Network) else "map"
        return self.distances.kind if isinstance(self.distances, Metric) else "matrix"

    @property
    def needs_routing(self) -> bool:
        return len(self._unrouted_sites) > 0

    def in_unit(self, distances: Floats) -> Floats:
        """Distances as they were given, in the unit of the result. No delay is added."""
        given, wanted = self.distance_unit, self.unit
        if given is None or wanted is None or given == wanted:
            return distances
        # Dividing last rounds once: 540 seconds are exactly 9 minutes.
        factor = conversion(given, wanted, self.speed)
        return distances * float(factor.numerator) / float(factor.denominator)

    def travel(self, sites: Ints, users: slice | Ints = slice(None)) -> Floats:
        """Trips from the given sites, a row each, to the given users: in `unit`, with delays."""
        match self.distances:
            case Matrix(values):
                cells = (sites, users) if isinstance(users, slice) else np.ix_(sites, users)
                given = np.asarray(values[cells])
            case Metric() as metric:
                given = metric.between(self.site_points[sites], self.user_points[users])
            case roads:
                ends = [self.users[user] for user in np.arange(len(self.users))[users]]
                given = network_paths(roads, [self.sites[site] for site in sites], ends)
        delays, trips = self.delays[sites], self.in_unit(given)
        return trips + delays[:, np.newaxis] if delays.any() else trips

    def with_shortest_paths(self, router: Router = network_paths) -> "Problem":
        """The same problem with a matrix in place of its roads. Slow: the worker's job."""
        roads, missing = self.roads, self._unrouted_sites
        if roads is None or not len(missing):
            return self
        values = found = router(roads, [self.sites[site] for site in missing], self.users)
        if isinstance(self.distances, Matrix):
            values = self.distances.values.copy()
            values[missing] = found
        return replace(self, distances=Matrix(values, roads))

    def with_plain_distances(self) -> "Problem":
        """The same problem as the solver takes it: its matrix or metric gives whole trips."""
        if not self.converts:
            return self
        distances: Distances
        if isinstance(self.distances, Metric) and np.ptp(self.delays) == 0:
            stretch = float(self.in_unit(np.ones(1))[0])
            distances = Metric(self.distances.kind, stretch, float(self.delays[0]))
        else:
            sites = np.arange(len(self.sites))
            distances = Matrix(np.empty((len(sites), len(self.users))))
            for rows in np.array_split(sites, 1 + distances.values.size // _CELLS_AT_ONCE):
                distances.values[rows] = self.travel(rows)
        return replace(
            self,
            sites=tuple(replace(site, delay=0.0) if site.delay else site for site in self.sites),
            distances=distances,
            input_unit=self.unit,
            speed=None,
            delay=0.0,
        )

    @cached_property
    def _unrouted_sites(self) -> Ints:
        if isinstance(self.distances, Matrix):
            return np.flatnonzero(np.isnan(self.distances.values[:, 0]))
        return np.arange(0 if self.roads is None else len(self.sites))

    def _points(self, places: Sequence[Place]) -> Floats:
        assert isinstance(self.distances, Metric)
        first, second = self.distances.coordinate_names
        coordinates = [(getattr(place, first), getattr(place, second)) for place in places]
        return self.distances.points(np.array(coordinates, dtype=np.float64))
