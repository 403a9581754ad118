"""Straight legs with rounded corners, and the speed from which each bend can still be taken."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

from leader_selection.theory.vectors import ZERO, Vector, add, dot, scale, subtract

_CHORD = math.radians(10)
"""By this a rounded corner turns from one chord to the next, at most."""

_CREEP = 0.05
"""The speed in m/s with which it comes to its end, or to a point where it turns back."""

_SAME = 1e-6
"""Metres within which two points are one."""


class Course:
    """It starts and ends at rest. Distances are in m along it."""

    def __init__(
        self, points: Sequence[Vector], speed: float, acceleration: float, cut: float, climb: float
    ) -> None:
        """It passes within `cut` metres of each of the `points`, and rises or sinks at `climb`."""
        self.acceleration = acceleration
        self.places, caps, nearest = [points[0]], [0.0], [0]
        corners = [points[0]]
        for point in points[1:]:
            corners += [point] * (math.dist(point, corners[-1]) > _SAME)
            nearest.append(len(corners) - 1)
        middles = [0]
        for last, corner, then in zip(corners, corners[1:], corners[2:], strict=False):
            arc, radius = _rounded(last, corner, then, cut)
            middles.append(len(self.places) + len(arc) // 2)
            self.places += arc
            caps += [math.sqrt(acceleration * radius)] * len(arc)
        middles.append(len(self.places))
        self.places.append(corners[-1])
        self._lengths = [math.dist(a, b) for a, b in pairwise(self.places)]
        self._marks = [0.0, *accumulate(self._lengths)]
        self.length = self._marks[-1]
        self.passes = [self._marks[middles[k]] for k in nearest]
        """Where it is nearest to each of the points."""
        rises = (abs(b[2] - a[2]) for a, b in pairwise(self.places))
        self._tops = [
            min(speed, climb * length / rise) if rise > _SAME else speed
            for length, rise in zip(self._lengths, rises, strict=True)
        ]
        self._speeds = speeds = [*caps, 0.0]
        for k, (length, top) in reversed(
            list(enumerate(zip(self._lengths, self._tops, strict=True)))
        ):
            speeds[k] = min(speeds[k], top, self._reached(speeds[k + 1], length))

    @property
    def duration(self) -> float:
        """The seconds that it takes."""
        seconds = speed = 0.0
        for length, top, cap in zip(self._lengths, self._tops, self._speeds[1:], strict=True):
            end = min(cap, top, self._reached(speed, length))
            peak = min(top, self._reached(math.hypot(speed, end) / math.sqrt(2), length / 2))
            lost = ((peak - speed) ** 2 + (peak - end) ** 2) / (2 * self.acceleration)
            seconds, speed = seconds + (length + lost) / max(peak, _CREEP), end
        return seconds

    def at(self, distance: float) -> tuple[Vector, Vector, float]:
        """Return the place, the unit vector onward, and the greatest speed there."""
        k = min(bisect_right(self._marks, distance), len(self._lengths)) - 1
        (a, b), length = self.places[k : k + 2], self._lengths[k]
        onward = scale(subtract(b, a), 1.0 / length) if length else ZERO
        left = max(self._marks[k + 1] - distance, 0.0)
        braking = max(self._reached(self._speeds[k + 1], left), _CREEP)
        return add(b, onward, -left), onward, min(self._tops[k], braking)

    def _reached(self, speed: float, distance: float) -> float:
        return math.sqrt(speed**2 + 2 * self.acceleration * distance)


def _rounded(last: Vector, corner: Vector, then: Vector, cut: float) -> tuple[list[Vector], float]:
    """Return an odd number of points on an arc that takes the corner, and its radius."""
    lengths = math.dist(last, corner), math.dist(corner, then)
    before = scale(subtract(corner, last), 1.0 / lengths[0])
    after = scale(subtract(then, corner), 1.0 / lengths[1])
    turn = math.acos(max(-1.0, min(dot(before, after), 1.0)))
    if not 1e-3 < turn < math.pi - 1e-3:
        return [corner], math.inf if turn < 1.0 else 0.0
    # The arc leaves each leg at `tangent` from the corner, which it misses by tangent·tan(turn/4).
    tangent = min(cut / math.tan(turn / 4), min(lengths) / 2)
    radius, start = tangent / math.tan(turn / 2), add(corner, before, -tangent)
    inward = scale(add(after, before, -math.cos(turn)), 1.0 / math.sin(turn))
    chords = 2 * math.ceil(turn / _CHORD / 2)
    angles = (turn * k / chords for k in range(chords + 1))
    return [
        add(add(start, before, radius * math.sin(a)), inward, radius * (1.0 - math.cos(a)))
        for a in angles
    ], radius
