"""The whole numbers that CBC sees in place of q_k × distance."""

import math

import numpy as np

from evenreach.numbers import Floats, Ints
from evenreach_worker.solver.model.scale import Scale

# CBC takes a value within about 1e-6 of a whole number for whole. With coefficients this small,
# that cannot add up to one unit of a row.
_MOST_UNITS = 10_000
_LARGEST_COEFFICIENT = 5 * _MOST_UNITS


class Grid:
    """Rounds down, so that every plan within `threshold` stays within `limit`.

    An "infeasible" on the grid is therefore true. A plan may slip through, and has to be checked.
    Most inputs need no rounding: `unit` is 1. It is a power of two, which divides without error.
    """

    def __init__(self, scale: Scale, threshold: float) -> None:
        self.q, self.threshold = scale.q, threshold
        self.unit = max(math.ldexp(1.0, math.frexp(threshold / _MOST_UNITS)[1]), scale.whole)
        self.limit = threshold // self.unit

    def contributions(self, ranks: Ints | int, distances: Floats) -> Floats:
        return np.minimum(np.floor(self.q[ranks] * distances / self.unit), _LARGEST_COEFFICIENT)
