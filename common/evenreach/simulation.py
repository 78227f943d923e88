"""The load under which to try a plan: its calls, and what each asks of a vehicle."""

from dataclasses import dataclass

import numpy as np

from evenreach.distances import Matrix
from evenreach.numbers import Ints
from evenreach.problem import Problem

# These bound a simulation's memory and the size of its result.
MAX_GENERATED_CALLS = 5_000_000
MAX_LISTED_CALLS = 1_000_000
MAX_CALLS_PER_HOUR = 100_000
MAX_DAYS = 100_000
MAX_VEHICLES = 5_000
MAX_HOSPITALS = 1_000
MAX_CELLS = 30_000_000

TIME_LIMIT = 600.0
DAY_MINUTES = 1440.0
#: Stands in for a mean time on scene or of handover that is not given. The result says so.
ASSUMED_MINUTES = 20.0


@dataclass(frozen=True)
class CallList:
    """Calls to replay, a column for each field. `users` holds positions among the users."""

    minutes: tuple[float, ...]
    users: tuple[int, ...]
    scene_minutes: tuple[float | None, ...]
    handover_minutes: tuple[float | None, ...]

    @property
    def names_transports(self) -> bool:
        return self.handover_minutes.count(None) < len(self.minutes)


@dataclass(frozen=True)
class Simulation:
    """Has either `calls_per_hour` or `calls`. `hospitals` holds positions among the users."""

    calls_per_hour: float | None = None
    days: float = 365.0
    hourly_profile: tuple[float, ...] | None = None
    scene_minutes: float | None = None
    handover_minutes: float | None = None
    variability: float = 0.5
    hospitals: tuple[int, ...] = ()
    transport_share: float | None = None
    return_speed: float = 1.0
    calls: CallList | None = None


def knows_times_between_users(problem: Problem) -> bool:
    """The full model needs them. Coordinates, roads and a square matrix give them."""
    is_bare = isinstance(problem.distances, Matrix) and problem.roads is None
    return not is_bare or sites_of_users(problem) is not None


def sites_of_users(problem: Problem) -> Ints | None:
    """For a matrix with the same places on both sides: the site that each user is."""
    assert isinstance(problem.distances, Matrix)
    values, ids = problem.distances.values, [user.id for user in problem.users]
    if len(problem.sites) != len(ids):
        return None
    rows = {site.id: row for row, site in enumerate(problem.sites)}
    # Stations 1 to n and districts 1 to n share their ids, and are different places all the same.
    is_counted = all(str(number) in rows for number in range(1, len(ids)))
    same_id = [np.array([rows[id_] for id_ in ids])] if rows.keys() == set(ids) else []
    if same_id and not is_counted:
        return same_id[0]
    columns = np.arange(len(ids))
    return next((sites for sites in (*same_id, columns) if not values[sites, columns].any()), None)
