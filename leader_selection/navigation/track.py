"""A way, measured by the distance along it."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate

from leader_selection.theory.vectors import Vector, add, dot, scale, subtract


class Track:
    """A polyline. Distances are on the level, and past either end it runs straight on."""

    def __init__(self, points: Sequence[Vector]) -> None:
        """Consecutive `points` that lie on each other are dropped; two must remain."""
        pairs = zip(points, points[1:], strict=False)  # noqa: RUF007
        self.points = (points[0], *(b for a, b in pairs if math.dist(a[:2], b[:2]) > 1e-9))
        level = [point[:2] for point in self.points]
        self._marks = [0.0, *accumulate(map(math.dist, level, level[1:]))]
        self.length = self._marks[-1]
        self.corners = self._marks[1:-1]
        """The distances at which it may bend."""

    def at(self, distance: float) -> Vector:
        """Return the place at `distance` from the start."""
        marks = self._marks
        k = min(max(bisect_right(marks, distance), 1), len(marks) - 1)
        a, b = self.points[k - 1 : k + 1]
        return add(a, subtract(b, a), (distance - marks[k - 1]) / (marks[k] - marks[k - 1]))

    def course(self, distance: float, span: float = 0.5) -> float:
        """Return the direction of travel in radians, smoothed over `span` on either side."""
        x, y, _ = subtract(self.at(distance + span), self.at(distance - span))
        return math.atan2(y, x)

    def until(self, distance: float) -> list[tuple[float, float]]:
        """Return the way, on the level, as far as `distance`."""
        count = min(bisect_left(self._marks, distance), len(self.points) - 1)
        end = self.points[-1] if distance >= self.length else self.at(distance)
        return [(x, y) for x, y, _ in (*self.points[:count], end)]

    def locate(self, place: Vector, until: float) -> float:
        """Return the distance along the way, up to about `until`, that is nearest to `place`."""
        marks = [0.1 * k for k in range(int(min(until, self.length) / 0.1) + 1)]
        mark = min(marks, key=lambda s: math.dist(self.at(s)[:2], place[:2]))
        along = scale(subtract(self.at(mark + 0.05), self.at(mark - 0.05)), 10.0)
        return mark + dot((along[0], along[1], 0.0), subtract(place, self.at(mark)))
