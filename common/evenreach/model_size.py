"""How large the paper's models are, known before any is built."""

from dataclasses import dataclass

import numpy as np

from evenreach.errors import Fault, InputError
from evenreach.options import Options, Resources
from evenreach.problem import Problem

# The peak memory of building a model and of CBC's copies of it, from runs on the printed models.
_BYTES_PER_NONZERO = 200
_BYTES_PER_ROW_OR_COLUMN = 2000
_BYTES_PER_DISTANCE = 32


@dataclass(frozen=True)
class ModelSize:
    rows: int
    columns: int
    nonzeros: int

    @property
    def megabytes(self) -> int:
        lines = self.rows + self.columns
        return (self.nonzeros * _BYTES_PER_NONZERO + lines * _BYTES_PER_ROW_OR_COLUMN) // 2**20


def check_model_fits(problem: Problem, options: Options, resources: Resources) -> None:
    """Raise InputError if one of the paper's methods would pass the memory limit.

    A network's printed model is checked only once it has become a matrix.
    """
    if options.method == "auto":
        return
    limit = f"the memory limit is {resources.memory_mb:,} MB"
    pairs = len(problem.sites) * len(problem.users)
    if (needed := pairs * _BYTES_PER_DISTANCE // 2**20) > resources.memory_mb:
        message = (
            f"Method {options.method} keeps all {pairs:,} distances, which takes about "
            f"{needed:,} MB; {limit}. Use method `auto`, or fewer sites or users."
        )
        raise InputError(Fault("method", message))
    if options.accelerate or problem.needs_routing:
        return
    size = printed_size(problem, options.method)
    if size.megabytes > resources.memory_mb:
        message = (
            f"As printed, the model of {options.method} has up to {size.rows:,} rows, "
            f"{size.columns:,} columns and {size.nonzeros:,} nonzeros, which takes about "
            f"{size.megabytes:,} MB; {limit}. Leave `accelerate` on, which solves the same "
            "formulation with far fewer rows, or use method `auto`."
        )
        raise InputError(Fault("accelerate", message))


def printed_size(problem: Problem, method: str) -> ModelSize:
    """An upper bound on each model of the method. It takes a sort of the distances at most."""
    sites, users, r = len(problem.sites), len(problem.users), problem.r
    distances = problem.travel(np.flatnonzero(problem.capacity))
    reachable = np.isfinite(distances)
    pairs = int(reachable.sum())
    if method == "initial_phase":
        rows, columns, nonzeros = 0, 0, pairs
    elif method.startswith("la_"):
        rows, columns, nonzeros = (r + 1) * pairs + r * users, r * pairs, 5 * r * pairs
    else:
        # A site stands in the row of each radius from its own distance on.
        counts = np.unique(distances[reachable], return_counts=True)[1]
        rows, columns = len(counts) * users, (len(counts) - 1) * users * r
        nonzeros = int(counts.cumsum().sum()) + 2 * columns
    # Every model also has the limit p, and a row and perhaps a slack for each user.
    return ModelSize(rows + users + 1, columns + sites + users, nonzeros + sites + users)
