"""Array types, and decimals as people write them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# Below this, a float holds every whole number with room for the error of one multiplication.
_EXACT_WHOLE_NUMBERS = 2.0**50
_CHUNK = 1 << 16
SHARE_DECIMALS = 12


def tidy(value: float) -> float:
    """Drop the noise of binary arithmetic: 18.400000000000002 becomes 18.4."""
    return float(f"{value:.14g}")


def complement(share: float) -> float:
    """The share covered from the share missed, or the other way round."""
    return round(1 - share, SHARE_DECIMALS)


def decimal_places(values: Floats) -> int | None:
    """The fewest decimals that write every finite value exactly, or None if none do."""
    flat = values.ravel(order="K")
    places = 0
    largest = 0.0
    for start in range(0, len(flat), _CHUNK):
        chunk = flat[start : start + _CHUNK]
        chunk = chunk[np.isfinite(chunk)]
        largest = max(largest, float(chunk.max(initial=0.0)))
        while not np.array_equal(np.rint(chunk * 10.0**places) / 10.0**places, chunk):
            places += 1
            if places > 22 or largest * 10.0**places > _EXACT_WHOLE_NUMBERS:
                return None
    return places if places == 0 or largest * 10.0**places <= _EXACT_WHOLE_NUMBERS else None
