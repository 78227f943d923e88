"""How large an input may be."""

from dataclasses import dataclass

# These keep every later sum and product finite, so no operator can raise them.
MAX_NUMBER = 1e15
MIN_Q = 1e-30
MAX_Q = 1_000_000
MIN_SPEED = 0.1
MAX_SPEED = 10_000
MAX_CENTERS = 1_000_000
MAX_CENTERS_AT_SITE = 1000
MAX_SEED = 2**31 - 1
MAX_STANDARDS = 50
MAX_ID_LENGTH = 200
MAX_NAME_LENGTH = 500
MAX_WARNINGS = 50
MAX_WARNING_LENGTH = 5000
MAX_WARNING_IDS = 100
MAX_URL_LENGTH = 2000


@dataclass(frozen=True)
class Limits:
    """The limits that an operator can change.

    `max_cells` bounds sites × users for a matrix or a network. `max_metric_cells` does so for
    coordinates, and is higher because no matrix is built from them.
    """

    max_body_bytes: int = 512 * 2**20
    max_depth: int = 16
    max_cells: int = 30_000_000
    max_metric_cells: int = 1_000_000_000
    max_sites: int = 100_000
    max_users: int = 250_000
    max_edges: int = 2_000_000
    max_road_points: int = 20_000_000
    max_r: int = 20
    max_time_limit: float = 3600.0


DEFAULT_LIMITS = Limits()
