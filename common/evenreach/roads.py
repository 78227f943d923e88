"""Roads with their places on the globe, as a map extract or a layer of lines gives them."""

from dataclasses import dataclass

from evenreach.numbers import Floats, Ints


@dataclass(frozen=True, eq=False)
class RoadMap:
    """One-way stretches between junctions. Places join it by their `lat` and `lon`.

    Only a worker finds paths on it. `junctions` has a row of latitude and longitude for each.
    """

    junctions: Floats
    tails: Ints
    heads: Ints
    seconds: Floats
    credit: str | None = None
