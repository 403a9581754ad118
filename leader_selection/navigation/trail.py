"""The track that a convoy's head leaves behind, and the slots along it."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import groupby, pairwise

from leader_selection.theory.vectors import ZERO, Vector, add, mean, rotate, subtract

_CRUMB = 0.02
"""Metres between the points that are kept."""

_SPARE = 2.0
"""Metres of it that are kept behind the last slot, for a formation that grows."""


class Trail:
    """Past either end it runs straight on. Marks are metres along it, and 0 is anywhere."""

    def __init__(self, places: Sequence[Vector], slots: Sequence[Vector], heading: float) -> None:
        """Lay it through the `places` of robots with these `slots`, which head for `heading`."""
        rows = sorted(zip(slots, places, strict=True))
        self._marks, self._points = list[float](), list[Vector]()
        for x, abreast in groupby(rows, lambda row: round(row[0][0], 6)):
            feet = [subtract(p, rotate((0.0, y, z), heading)) for (_, y, z), p in abreast]
            self._marks.append(x)
            self._points.append(mean(feet))
        self._courses = [heading]
        for a, b in pairwise(self._points):
            course, last = math.atan2(b[1] - a[1], b[0] - a[0]), self._courses[-1]
            self._courses.append(last + math.remainder(course - last, math.tau))
        self._courses[0] = self._courses[:2][-1]
        self.centre = 0.0
        """The mark of the formation's centre."""
        self.lead = self._marks[-1]
        """Metres from there to the head."""
        self._tail = self._marks[0]
        self.fit(slots)

    @property
    def head(self) -> Vector:
        """Where it ends."""
        return self._points[-1]

    @property
    def course(self) -> float:
        """The head's, in radians."""
        return self._courses[-1]

    @property
    def bend(self) -> float:
        """The radians between the least and the greatest course, from the last slot on."""
        courses = self._courses[max(bisect_right(self._marks, self.centre + self._tail) - 1, 0) :]
        return max(courses) - min(courses)

    def fit(self, slots: Sequence[Vector]) -> None:
        """Put the head at the foremost of `slots`. The centre stays."""
        lead, self._tail = max(0.0, *(x for x, _, _ in slots)), min(x for x, _, _ in slots)
        if lead != self.lead:
            mark, (point, course) = self.centre + lead, self.at(self.centre + lead)
            kept = bisect_right(self._marks, mark - _CRUMB / 2)
            self._marks[kept:], self._points[kept:], self._courses[kept:] = (
                [mark],
                [point],
                [course],
            )
            self.lead = lead

    def advance(self, distance: float, turn: float, climb: float) -> None:
        """Move the head, and all with it, by `distance` on an arc of `turn` radians."""
        marks, points, courses = self._marks, self._points, self._courses
        if distance <= 0.0:
            self._points = [add(point, (0.0, 0.0, climb)) for point in points] if climb else points
            return
        point = add(self.head, rotate((distance, 0.0, climb), self.course + turn / 2))
        self.centre += distance
        kept = len(marks) - (len(marks) > 1 and marks[-1] - marks[-2] < _CRUMB)
        marks[kept:], points[kept:], courses[kept:] = (
            [self.centre + self.lead],
            [point],
            [self.course + turn],
        )
        if (old := bisect_right(marks, self.centre + self._tail - _SPARE)) > _SPARE / _CRUMB:
            del marks[: old - 1], points[: old - 1], courses[: old - 1]

    def at(self, mark: float) -> tuple[Vector, float]:
        """Return the point and the course."""
        marks, k = self._marks, bisect_right(self._marks, mark)
        if k in (0, len(marks)):
            end = -bool(k)
            onward = rotate((mark - marks[end], 0.0, 0.0), self._courses[end])
            return add(self._points[end], onward), self._courses[end]
        share = (mark - marks[k - 1]) / (marks[k] - marks[k - 1])
        (a, b), (first, second) = self._points[k - 1 : k + 1], self._courses[k - 1 : k + 1]
        return add(a, subtract(b, a), share), first + share * (second - first)

    def ahead_of_centre(self, place: Vector, within: float) -> float | None:
        """Return how far the centre must go to `place`, if that lies `within` the track so far."""
        marks = [self.centre + _CRUMB * k for k in range(int(self.lead / _CRUMB) + 1)]
        gap, mark = min((math.dist(self.at(mark)[0], place), mark) for mark in marks)
        return mark - self.centre if gap < within else None

    def places(self, slots: Sequence[Vector], origin: Vector = ZERO) -> list[Vector]:
        """Return where the slots lie, from `origin`."""
        feet = ((self.at(self.centre + x), y, z) for x, y, z in slots)
        return [subtract(add(p, rotate((0.0, y, z), course)), origin) for (p, course), y, z in feet]
