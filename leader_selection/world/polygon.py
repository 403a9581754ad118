"""Polygons and segments on the level. In arrays a place is the complex number x + iy."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from leader_selection.theory.metric import Array
from leader_selection.world.grid import Point

Polygon = tuple[Point, ...]
"""Its corners in order, the first not repeated."""

Spots = NDArray[np.complex128]

_TOUCHING = 1e-7
"""Metres within which two sides meet."""

_CIRCLE_CORNERS = 32
"""The polygon for a circle is then off by 0.5% of the radius at most."""


def spots(places: Sequence[Sequence[float]] | Array) -> Spots:
    """Return the x and y of each place."""
    return np.array([complex(place[0], place[1]) for place in places], complex)


def sides(corners: Spots) -> tuple[Spots, Spots]:
    """Return where each side starts and ends."""
    return corners, np.roll(corners, -1)


def area(polygon: Polygon) -> float:
    """Return it in m², negative if the corners go clockwise."""
    starts, ends = sides(spots(polygon) - complex(*polygon[0]))
    return float((starts.conj() * ends).imag.sum() / 2)


def nearest_on(starts: Spots | complex, ends: Spots | complex, points: Spots | complex) -> Spots:
    """Return the place on each segment that is nearest to each point. They are broadcast."""
    along = np.subtract(ends, starts)
    share = (np.subtract(points, starts) * along.conj()).real / (np.abs(along) ** 2 + 1e-300)
    nearest: Spots = starts + along * np.minimum(np.maximum(share, 0.0), 1.0)
    return nearest


def segment_gaps(a: complex, b: complex, starts: Spots, ends: Spots) -> Array:
    """Return the distance between the segment from `a` to `b` and each of the others."""
    gaps = [np.abs(nearest_on(starts, ends, p) - p) for p in (a, b)]
    gaps += [np.abs(nearest_on(a, b, p) - p) for p in (starts, ends)]
    own, other = np.conj(b - a), np.conj(ends - starts)
    astride = (own * (starts - a)).imag * (own * (ends - a)).imag < -_TOUCHING
    astride &= (other * (a - starts)).imag * (other * (b - starts)).imag < 0.0
    return np.where(astride, 0.0, np.min(gaps, axis=0))


def crossing(polygon: Polygon) -> tuple[int, int] | None:
    """Return the first corners of two sides that cross or touch, and are no neighbours."""
    starts, ends = sides(spots(polygon))
    for i in range(len(polygon) - 2):
        later = slice(i + 2, len(polygon) - (i == 0))
        gaps = segment_gaps(starts[i], ends[i], starts[later], ends[later])
        for k in np.flatnonzero(gaps < _TOUCHING).tolist():
            return i, i + 2 + k
    return None


def circle(centre: Sequence[float], radius: float, *, within: bool) -> Polygon:
    """Return a polygon that lies just `within` the circle, or else just holds it."""
    step = math.tau / _CIRCLE_CORNERS
    radius /= 1.0 if within else math.cos(step / 2)
    return tuple(
        (centre[0] + radius * math.cos(k * step), centre[1] + radius * math.sin(k * step))
        for k in range(_CIRCLE_CORNERS)
    )
