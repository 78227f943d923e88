"""From coordinates to positions on the paper."""

import math
from collections.abc import Sequence

import numpy as np

from evenreach.distances import EARTH_RADIUS_KM
from evenreach.numbers import Floats
from evenreach.places import Place

WIDTH = 720
_LEAST_HEIGHT = 220
_MARGIN = 30
_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
_ROUND_STEPS = (1, 2, 2.5, 3, 4, 5, 10)


def round_step(least: float) -> float:
    """The smallest round number that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in _ROUND_STEPS if step * power >= least * (1 - 1e-9))


def coordinates(places: Sequence[Place], axes: tuple[str, str]) -> Floats:
    """A row for each place, of NaN if it has none."""
    rows = [[getattr(place, axis) for axis in axes] for place in places]
    return np.array(rows, dtype=np.float64).reshape(-1, 2)


class Sheet:
    """Fits some points, north up and to one scale both ways."""

    def __init__(self, points: Floats, *, geographic: bool, most_height: int) -> None:
        self.geographic = geographic
        points = points[np.isfinite(points).all(axis=1)]
        if geographic:
            # A mean on the circle keeps a region whole that lies across the 180th meridian.
            self._meridian = float(np.angle(np.exp(1j * np.radians(points[:, 0])).mean(), deg=True))
            latitude = (points[:, 1].min() + points[:, 1].max()) / 2
            self._narrowing = max(0.01, math.cos(math.radians(latitude)))
        flat = self._flatten(points)
        low, high = flat.min(axis=0), flat.max(axis=0)
        room = np.array([WIDTH, most_height]) - 2 * _MARGIN
        self._units_per_dot = float(((high - low) / room).max()) or 0.01
        self._middle = (low + high) / 2
        tall = (high - low)[1] / self._units_per_dot + 2 * _MARGIN
        self.height = max(_LEAST_HEIGHT, round(tall))

    def place(self, points: Floats) -> Floats:
        offsets = (self._flatten(points) - self._middle) / self._units_per_dot
        return np.asarray(offsets * [1, -1] + [WIDTH / 2, self.height / 2]).round(1)

    def may_show(self, placed: Floats) -> bool:
        """Whether the box around some positions touches the paper."""
        return bool(
            (placed.max(axis=0) >= 0).all() and (placed.min(axis=0) <= [WIDTH, self.height]).all()
        )

    def scale_bar(self) -> tuple[float, float]:
        """A round number of km, and its length on the paper."""
        km = round_step(self._units_per_dot * WIDTH / 12)
        return km, round(km / self._units_per_dot, 1)

    def _flatten(self, points: Floats) -> Floats:
        if not self.geographic:
            return points
        east = ((points[:, 0] - self._meridian + 180) % 360 - 180) * self._narrowing
        return np.column_stack([east, points[:, 1]]) * _KM_PER_DEGREE
