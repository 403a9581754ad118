"""A smooth curve through timed points, and how much it must be slowed for robots to follow it."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from leader_selection.theory.vectors import Vector

_GRAIN, _MOST_GRAINS = 0.02, 20_000
"""Seconds between the places that are kept, and their greatest number."""

_BLUR = 3
"""Grains over which rounding in a file is smoothed away. At 3 m/s² that costs 5 mm."""

_Array = NDArray[np.float64]


class Trajectory:
    """Cubic between the points, which it passes. Where one is repeated, it stands."""

    def __init__(self, rows: Sequence[Sequence[float]]) -> None:
        """`rows` hold a time, from 0 and rising, and x, y and z."""
        table = np.array(rows, float)
        self.duration = float(table[-1, 0])
        count = min(max(math.ceil(self.duration / _GRAIN), 8 * _BLUR), _MOST_GRAINS)
        self._grain = self.duration / count
        places = _cubic(table[:, 0], table[:, 1:], np.linspace(0.0, self.duration, count + 1))
        self.places = _blurred(places)
        self._velocities = np.gradient(self.places, self._grain, axis=0)
        self._accelerations = np.gradient(self._velocities, self._grain, axis=0)
        strides = np.linalg.norm(np.diff(self.places, axis=0), axis=1)
        self._left = np.append(strides[::-1].cumsum()[::-1], 0.0)
        self.speed = float(np.linalg.norm(self._velocities, axis=1).max())
        """The greatest, in m/s."""

    def at(self, time: float) -> tuple[Vector, Vector, Vector]:
        """Return the place, the velocity and the acceleration, as at the nearest end outside."""
        k, share = self._locate(time)
        place, velocity, acceleration = (
            tuple((rows[k] + share * (rows[k + 1] - rows[k])).tolist())
            for rows in (self.places, self._velocities, self._accelerations)
        )
        return place, velocity, acceleration

    def left(self, time: float) -> float:
        """Return the metres from `time` to the end."""
        k, share = self._locate(time)
        return float(self._left[k] + share * (self._left[k + 1] - self._left[k]))

    def slowing(self, speed: float, acceleration: float, lag: float) -> float:
        """Return by what its times must be multiplied, at least 1, for these limits.

        A robot that lags is told more than it does: v + lag·a.
        """
        v, a = self._velocities, self._accelerations
        factor = max(1.0, math.sqrt(float(np.linalg.norm(a, axis=1).max()) / acceleration))
        factor = max(factor, self.speed / speed)
        while np.linalg.norm(v / factor + lag * a / factor**2, axis=1).max() > speed * 1.001:
            factor *= 1.01
        return factor

    def _locate(self, time: float) -> tuple[int, float]:
        at = min(max(time, 0.0), self.duration) / self._grain
        k = min(int(at), len(self.places) - 2)
        return k, at - k


def _cubic(times: _Array, points: _Array, at: _Array) -> _Array:
    """Return Hermite's curve, with the slope of the parabola through each three points."""
    spans = np.diff(times)
    slopes = np.gradient(points, times, axis=0, edge_order=2 if len(spans) > 1 else 1)
    stands = ~np.diff(points, axis=0).any(axis=1)
    slopes[np.append(stands, False) | np.append(False, stands)] = 0.0
    k = np.minimum(np.searchsorted(times, at, "right") - 1, len(spans) - 1)
    s, span = ((at - times[k]) / spans[k])[:, None], spans[k, None]
    ends = points[k] + s * s * (3 - 2 * s) * (points[k + 1] - points[k])
    return np.asarray(ends + span * s * (1 - s) * ((1 - s) * slopes[k] - s * slopes[k + 1]))


def _blurred(places: _Array) -> _Array:
    """Return them smoothed by a bell curve. Both ends stay."""
    reach = 4 * _BLUR
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / _BLUR) ** 2)
    padded = np.pad(places, ((reach, reach), (0, 0)), "reflect", reflect_type="odd")
    return np.column_stack([np.convolve(axis, bell / bell.sum(), "valid") for axis in padded.T])
