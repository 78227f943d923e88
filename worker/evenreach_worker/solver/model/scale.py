"""The numbers that the solver works in, and what "better" means for them.

Distances and q that lie on a common grid are counted in its steps. Doubles add and multiply such
whole numbers without error, so "better than U" is exactly "at most U − 1". Other input stays as it
is, and "better" means by more than the tolerance of `evenreach.resolution`. Either way no digit is
lost to a huge distance or a tiny weight.
"""

import math
from dataclasses import dataclass

import numpy as np

from evenreach.distances import Matrix
from evenreach.numbers import Floats, tidy
from evenreach.problem import Problem
from evenreach.resolution import NOISE, common_grid, coordinate_noise, tolerance

# Every real disutility is below CEILING.
CEILING = 1e100
UNREACHABLE = math.inf


@dataclass(frozen=True, eq=False)
class Levels:
    """The values that an objective can take: whole numbers, or any."""

    whole: bool = True
    noise: float = 0.0

    def tolerance(self, level: float) -> float:
        """0 where levels are exact."""
        margin = float(tolerance(level, self.noise))
        return self._floor(margin)

    def below(self, level: float) -> float:
        """The highest level that is better."""
        return self._floor(math.nextafter(level - self.tolerance(level), -math.inf))

    def above(self, level: float) -> float:
        """The next level up."""
        return -self._floor(-math.nextafter(level, math.inf))

    def between(self, low: float, high: float, share: float = 0.5) -> float:
        return max(low, self._floor(low + share * (high - low)))

    def _floor(self, level: float) -> float:
        return float(math.floor(level)) if self.whole else level


COUNTS = Levels()


@dataclass(frozen=True, eq=False, kw_only=True)
class Scale(Levels):
    """A scaled disutility times `unit` is a real one. `step` is the distances' grid, if any."""

    q: Floats
    step: float | None
    unit: float

    def real(self, level: float) -> float:
        return tidy(level * self.unit)

    def at_most(self, real: float | None) -> float:
        """The highest level that keeps a cap. Any plan within it passes `resolution.at_most`."""
        if real is None:
            return CEILING
        level = min(real / self.unit, CEILING)
        return self._floor(level + 0.75 * float(tolerance(level, self.noise)))

    def distance_at_most(self, real: float) -> float:
        """The longest scaled distance that keeps a target, as `resolution.at_most` has it."""
        return (real + float(tolerance(real, self.noise))) / (self.step or 1)

    def at_least(self, real: float) -> float:
        """A reported bound as a level, less what printing it may have added."""
        return -self._floor(-max(real, 0.0) / self.unit * (1 - NOISE / 2))


def choose_scale(problem: Problem) -> Scale:
    q, distances = np.array(problem.q, dtype=np.float64), problem.distances
    q_step = common_grid(q)
    noise = coordinate_noise(problem)
    step = common_grid(distances.values) if isinstance(distances, Matrix) and not noise else None
    if step is None or q_step is None:
        return Scale(whole=False, noise=noise, q=q, step=None, unit=1.0)
    return Scale(q=np.rint(q / q_step), step=step, unit=step * q_step)
