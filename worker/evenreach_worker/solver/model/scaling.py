"""Turns q and distances into 64-bit integers, so that "better than U" is exactly "at most U − 1".

Decimals as people type them scale exactly. Longer numbers are rounded down, which keeps every
lower bound true for the unrounded input.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from evenreach.distances import Matrix, Metric
from evenreach.numbers import Floats, Ints, decimal_places, tidy
from evenreach.problem import Problem

# Every real disutility is below CEILING. UNREACHABLE is a mark and never enters a sum.
CEILING = 2**61
UNREACHABLE = 2**62

_ROUNDED_SPAN = 1e13


@dataclass(frozen=True, eq=False)
class Scale:
    """A scaled disutility times `unit` is a real one, or at most `resolution` below it."""

    q: Ints
    factor: float
    exact_distances: bool
    longest: float
    unit: Fraction
    resolution: float

    def distances(self, values: Floats) -> Ints:
        scaled = np.minimum(values, self.longest) * self.factor
        whole = np.rint(scaled) if self.exact_distances else np.floor(scaled)
        return np.where(np.isinf(values), UNREACHABLE, whole.astype(np.int64))

    def real(self, scaled: int) -> float:
        return tidy(float(int(scaled) * self.unit))

    def at_most(self, real: float) -> int:
        """The largest scaled disutility that is not above `real`."""
        return min(math.floor(_decimal(real) / self.unit), CEILING)


def choose_scale(problem: Problem, worst: float | None = None) -> Scale:
    """Given a `worst` disutility that no wanted plan passes, huge distances use up no digits."""
    longest, places = _distance_range(problem, problem.max_disutility if worst is None else worst)
    span = _ROUNDED_SPAN if places is None else max(1.0, longest * 10.0**places)

    q = [_decimal(weight) for weight in problem.q]
    q_unit = Fraction(
        math.gcd(*(weight.numerator for weight in q)), math.lcm(*(w.denominator for w in q))
    )
    q_room = max(CEILING / span, math.sqrt(CEILING)) / 2
    if sum(q) / q_unit > q_room:
        q_unit = 1 / _power_of_ten(q_room / sum(problem.q))
    whole_q = [math.floor(weight / q_unit) for weight in q]

    distance_room = CEILING / sum(whole_q) / 1.01
    if places is not None and span <= distance_room:
        factor, exact = Fraction(10**places), True
    else:
        room = min(distance_room, _ROUNDED_SPAN)
        factor, exact = _power_of_ten(room / max(longest, 1e-200)), False

    lost_q = sum(q) - sum(whole_q) * q_unit
    resolution = float(lost_q) * longest + (0.0 if exact else float(sum(q) / factor))
    return Scale(np.array(whole_q), float(factor), exact, longest, q_unit / factor, resolution)


def _decimal(value: float) -> Fraction:
    """The number as it was typed: 0.1 is one tenth."""
    return Fraction(repr(float(value)))


def _power_of_ten(most: float) -> Fraction:
    return Fraction(10) ** math.floor(math.log10(most))


def _distance_range(problem: Problem, worst: float | None) -> tuple[float, int | None]:
    """The longest distance to tell apart from longer ones, and the decimals that write all."""
    useless = math.inf
    if worst is not None:
        # A center this far away breaks `worst` on its own, and so does any farther one.
        useless = float(10 * _power_of_ten(min(max(2 * worst / problem.q[-1], 1e-6), 1e100)))
    if isinstance(problem.distances, Metric):
        points = np.vstack([problem.site_points, problem.user_points])
        diagonal = np.linalg.norm(np.ptp(points, axis=0), axis=0, keepdims=True)
        longest = float(problem.distances.from_straight_line(diagonal * 1.001)[0])
        return min(longest, useless), None if longest else 0
    assert isinstance(problem.distances, Matrix)
    values = problem.distances.values
    longest = float(values.max(where=np.isfinite(values), initial=0.0))
    if longest > useless:
        return useless, decimal_places(np.minimum(values, useless))
    return longest, decimal_places(values)
