"""The one rule for numbers: values closer than their tolerance are equal.

The tolerance is a share of the value, so no answer depends on the unit. Every other margin that
guards a comparison, here or in the solver, is derived from the constants below.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from evenreach.distances import Matrix, Metric
from evenreach.numbers import Flags, Floats, decimal_places
from evenreach.problem import Problem

#: What a few operations on doubles can lose, as a share of the largest number that they handle.
ROUNDING = 2.0**-49
#: Just over one unit of the 14th digit. Results give 14, and a figure typed back must be equal.
NOISE = 64 * ROUNDING
#: What a long sum can lose, as a share of its terms' sizes.
SUM_NOISE = 8 * NOISE
#: A proof counts only if it holds to this share of the objective.
FINE_ENOUGH = 1e-6

_CHUNK = 1 << 16
_MOST_STEPS = 2.0**100


@dataclass(frozen=True, eq=False)
class _FromCoordinates(Matrix):
    noise: float = 0.0


def as_plain(problem: Problem) -> Problem:
    """`with_plain_distances`, which keeps the noise of any coordinates that become a matrix."""
    plain = problem.with_plain_distances()
    if isinstance(problem.distances, Metric) and isinstance(matrix := plain.distances, Matrix):
        noise = coordinate_noise(problem)
        return replace(plain, distances=_FromCoordinates(matrix.values, noise=noise))
    return plain


def tolerance(values: ArrayLike, noise: float = 0.0) -> Floats:
    """How far from each of these values another is still equal to it."""
    sizes = np.asarray(values, dtype=np.float64)
    # A proof and the ties after it can each use the tolerance up, and must stay fine enough.
    return np.minimum(sizes * NOISE + noise, sizes * (FINE_ENOUGH / 4))


def at_most(problem: Problem, values: ArrayLike, limits: ArrayLike) -> Flags:
    """Which of these distances or disutilities are not above their limits."""
    highest = np.asarray(limits) + tolerance(limits, coordinate_noise(problem))
    return np.asarray(np.asarray(values) <= highest)


def coordinate_noise(problem: Problem) -> float:
    """Subtracting two coordinates loses the digits that their size takes up."""
    if not isinstance(metric := problem.distances, Metric):
        return metric.noise if isinstance(metric, _FromCoordinates) else 0.0
    size = max(np.abs(points).max() for points in (problem.site_points, problem.user_points))
    near, far = problem.in_unit(metric.from_straight_line(np.array([0, 2 * size * ROUNDING])))
    return float(far - near) * max(1.0, sum(problem.q))


def weighted_percentiles(values: Floats, weights: Floats, percents: ArrayLike) -> Floats:
    """For each percent, the least value that this much of the weight does not pass."""
    order = np.argsort(values, kind="stable")
    reached = np.cumsum(weights[order], dtype=np.longdouble)
    wanted = reached[-1] * np.asarray(percents) / 100 * (1 - NOISE)
    return np.asarray(values[order[np.searchsorted(reached, wanted)]])


def common_grid(values: Floats) -> float | None:
    """A step of which every finite value is a whole multiple, but for rounding. None if none is.

    Seconds that were turned into minutes have the step 1/60, and whole numbers times π have π.
    """
    flat = values.ravel(order="K")
    step, smallest, largest = 0.0, np.inf, 0.0
    for start in range(0, len(flat), _CHUNK):
        chunk = flat[start : start + _CHUNK]
        chunk = chunk[(chunk > 0) & (chunk < np.inf)]
        if not len(chunk):
            continue
        smallest, largest = min(smallest, chunk.min()), max(largest, chunk.max())
        base = step = step or float(smallest)
        parts = 1
        while smallest * NOISE < step > largest / _MOST_STEPS:
            steps = chunk / step
            chunk = chunk[np.abs(steps - np.rint(steps)) > steps * ROUNDING]
            if not len(chunk):
                break
            parts *= _denominator(chunk.min() / step)
            step = base / parts
        else:
            # Fractions can be recognised up to about seven digits, and decimals up to fifteen.
            places = decimal_places(values)
            return None if places is None else 10.0**-places
    return step or 1.0


def _denominator(ratio: float) -> int:
    """That of the first convergent of a continued fraction to come within rounding, at least 2."""
    rest, before, last = Fraction(ratio) % 1, 0, 1
    while rest:
        whole, rest = divmod(1 / rest, 1)
        before, last = last, whole * last + before
        if abs(ratio * last - round(ratio * last)) <= ratio * last * ROUNDING:
            break
    return max(2, last)
