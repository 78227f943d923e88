"""A map of roads, as arrays."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from evenreach.numbers import Flags, Floats

Indices = NDArray[np.int32]
#: A row of latitude and longitude for each point, in whole steps, as OpenStreetMap keeps them.
Points = NDArray[np.int32]
#: The lines of each class of road, as GeoJSON writes them.
Drawing = dict[str, list[list[list[float]]]]

STEPS_PER_DEGREE = 10_000_000
OSM_CREDIT = "© OpenStreetMap contributors"


@dataclass(frozen=True, eq=False)
class RoadMap:
    """Stretches of road between junctions. Places join it by their `lat` and `lon`.

    Stretch i follows `points` from number `firsts[i]` to `lasts[i]`, and leads from junction
    `tails[i]` to `heads[i]`. It costs `forward[i]` that way and `backward[i]` the other, in `unit`,
    or infinity if that way is closed. A place may join it if it is `joinable`, and pays `off_road`
    for each metre to get there. `bounds` are south, west, north and east.

    Only a worker finds paths on a map. It then lists in `remote` the places that it found far from
    the roads: a row of latitude, longitude and metres for each.
    """

    points: Points
    firsts: Indices
    lasts: Indices
    metres: NDArray[np.float32]
    tails: Indices
    heads: Indices
    forward: NDArray[np.float32]
    backward: NDArray[np.float32]
    joinable: Flags
    off_road: float
    unit: Literal["seconds", "km"]
    bounds: tuple[float, ...]
    drawing: Drawing
    credit: str | None = None
    remote: Floats = field(default_factory=lambda: np.empty((0, 3)))

    @property
    def junction_count(self) -> int:
        return int(max(self.tails.max(), self.heads.max())) + 1

    def covers(self, positions: Floats) -> Flags:
        """Whether each row of latitude and longitude lies within the bounds."""
        inside = (positions >= self.bounds[:2]) & (positions <= self.bounds[2:])
        return np.asarray(inside.all(axis=1))
