"""Lines on the globe, many at once. A position is a latitude and a longitude, in degrees."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenreach.distances import EARTH_RADIUS_KM
from evenreach.numbers import Flags, Floats, Ints
from evenreach.places import Place

METRES_PER_DEGREE = EARTH_RADIUS_KM * 1000 * np.pi / 180

Whole = NDArray[np.integer[Any]]


def positions_of(places: Sequence[Place]) -> Floats:
    """NaN for a place that has none."""
    return np.array([(place.lat, place.lon) for place in places], dtype=np.float64).reshape(-1, 2)


def metres_between(starts: Floats, ends: Floats) -> Floats:
    """Along the great circle, from each start to its own end."""
    north, east = np.sin(np.radians(ends - starts) / 2).T ** 2
    chord = north + east * np.cos(np.radians(starts[:, 0])) * np.cos(np.radians(ends[:, 0]))
    return np.asarray(2000 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1.0))))


def nearest_on_segments(positions: Floats, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """How far along its segment each position's nearest point lies (0 to 1), and how far away.

    The ground around each position is taken to be flat.
    """
    narrowing = np.cos(np.radians(positions[:, 0]))
    start_north, start_east = _offsets(positions, starts, narrowing)
    north, east = _offsets(starts, ends, narrowing)
    squares = np.maximum(north**2 + east**2, 1e-30)
    shares = np.clip(-(start_north * north + start_east * east) / squares, 0, 1)
    away = np.hypot(start_north + shares * north, start_east + shares * east)
    return shares, away * METRES_PER_DEGREE


def spans(firsts: Whole, counts: Whole) -> tuple[Ints, Ints]:
    """The `counts[i]` numbers from each `firsts[i]` on, all in a row, and the i of each."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owners)) + (firsts - np.cumsum(counts) + counts)[owners], owners


def least_of_each(values: Floats, owners: Ints) -> Ints:
    """Where each owner has its first least value. `owners` must be sorted."""
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    least = np.repeat(np.minimum.reduceat(values, starts), np.diff(starts, append=len(owners)))
    found = np.flatnonzero(values == least)
    return found[np.diff(owners[found], prepend=-1) > 0]


def simplified(positions: Floats, firsts: Ints, lasts: Ints, metres: float) -> Flags:
    """The points to keep so that no line moves by more than `metres` (Douglas and Peucker)."""
    kept = np.zeros(len(positions), dtype=np.bool_)
    kept[firsts] = kept[lasts] = True
    while (bent := lasts > firsts + 1).any():
        firsts, lasts = firsts[bent], lasts[bent]
        inner, lines = spans(firsts + 1, lasts - firsts - 1)
        chords = positions[firsts[lines]], positions[lasts[lines]]
        _, away = nearest_on_segments(positions[inner], *chords)
        farthest = least_of_each(-away, lines)
        split = away[farthest] > metres
        corners = inner[farthest[split]]
        kept[corners] = True
        firsts = np.concatenate([firsts[split], corners])
        lasts = np.concatenate([corners, lasts[split]])
    return kept


def _offsets(starts: Floats, ends: Floats, narrowing: Floats) -> tuple[Floats, Floats]:
    north, east = (ends - starts).T
    return north, (east - 360 * np.rint(east / 360)) * narrowing
