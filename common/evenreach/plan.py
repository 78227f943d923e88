"""A set of centers, and how it serves each user."""

from dataclasses import dataclass

from evenreach.numbers import Floats, Ints


@dataclass(frozen=True, eq=False)
class Plan:
    """Built by `evaluation.score_plan` alone.

    `centers` holds site positions in rising order, a site once for each of its centers.
    `nearest` and `distances` have a row per user and r + 1 columns: the last one is the center
    that steps in when another is lost. Where a user reaches no further center they hold -1 and
    infinity.

    A lower `objective` is always the better one: for `max_coverage` it is the share that is missed.
    It is infinite if every user needs r centers and some user reaches fewer. `covered` is each
    user's own coverage; it and `coverage` are None without a target.
    """

    centers: Ints
    nearest: Ints
    distances: Floats
    disutilities: Floats
    objective: float
    covered: Floats | None = None
    coverage: float | None = None
