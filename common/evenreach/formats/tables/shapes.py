"""The point at which an area stands."""

from typing import Any

import numpy as np


def centroid(polygons: list[list[list[list[float]]]]) -> list[float]:
    """By the shoelace formula. A polygon's first ring is its outline and the others are holes."""
    area, moment = 0.0, np.zeros(2)
    origin: Any = None
    with np.errstate(all="ignore"):
        for index, ring in (each for polygon in polygons for each in enumerate(polygon)):
            corners = np.array([corner[:2] for corner in ring if len(corner) > 1]).reshape(-1, 2)
            if not len(corners):
                continue
            origin = corners[0] if origin is None else origin
            here = corners - origin
            following = np.roll(here, -1, axis=0)
            cross = here[:, 0] * following[:, 1] - following[:, 0] * here[:, 1]
            cross *= np.sign(cross.sum()) * (-1 if index else 1)
            area += cross.sum()
            moment += cross @ (here + following) / 3
        if origin is None:
            return []
        return list(np.round(origin + (moment / area if area > 0 else 0), 9).tolist())
