"""The weights q that a simulated load implies."""

import numpy as np

from evenreach.numbers import Floats

# Each further weight slows a solve, so the long tail of rare ranks is left out.
_SHARE_KEPT = 0.99
_MOST_WEIGHTS = 10
_DECIMALS = 3


def weights_from_ranks(shares: Floats, most: int) -> list[float]:
    """The nearest weights that are positive, never increase and add up to 1; at most `most`."""
    falling = _falling(shares)
    count = int(np.searchsorted(falling.cumsum(), _SHARE_KEPT)) + 1
    kept = falling[: min(count, most, _MOST_WEIGHTS)]
    parts = np.floor(kept / kept.sum() * 10**_DECIMALS)
    # What rounding down left over goes to the first weights, which keeps their order.
    parts[: int(10**_DECIMALS - parts.sum())] += 1
    return [part / 10**_DECIMALS for part in parts.tolist() if part]


def _falling(shares: Floats) -> Floats:
    # Importing this takes a while, and a solver process may never simulate.
    from scipy.optimize import isotonic_regression

    return np.asarray(isotonic_regression(shares, increasing=False).x)
