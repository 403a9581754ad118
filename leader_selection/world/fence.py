"""Upright walls without a top: polygons to stay inside, and polygons to stay out of."""

import cmath
import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from leader_selection.theory.metric import Array
from leader_selection.theory.vectors import Vector
from leader_selection.world.polygon import (
    Polygon,
    Spots,
    area,
    nearest_on,
    segment_gaps,
    sides,
    spots,
)
from leader_selection.world.work import LINE, Work, finish

_BEND = math.pi / 6
"""The most by which a way turns at one point, as it goes round a corner."""

_AT_ONCE = 100_000
"""Pairs of a place and a side, which bounds the memory."""

_HAIR = 1e-6
"""Metres by which rounding may take a way nearer than it should be."""


@dataclass(frozen=True)
class Fence:
    """A place is allowed if it is in every polygon of `inside`, and in none of `outside`.

    The polygons are simple, and of either winding. There is at least one.
    """

    inside: tuple[Polygon, ...] = ()
    outside: tuple[Polygon, ...] = ()

    @property
    def polygons(self) -> tuple[Polygon, ...]:
        """All of them."""
        return self.inside + self.outside

    def about(self, slots: Sequence[Sequence[float]]) -> "Fence":
        """Return the fence for the centre of a formation that does not turn."""

        def moved(polygons: tuple[Polygon, ...]) -> tuple[Polygon, ...]:
            shifts = dict.fromkeys((slot[0], slot[1]) for slot in slots)
            return tuple(tuple((x - a, y - b) for x, y in p) for p in polygons for a, b in shifts)

        return Fence(moved(self.inside), moved(self.outside))

    def clearances(self, places: Sequence[Sequence[float]] | Array) -> Array:
        """Return how far each place is from the fence, in m; negative where it is not allowed."""
        points = spots(places)[:, None]
        parts = np.array_split(points, 1 + len(points) * len(self._owners) // _AT_ONCE)
        return np.concatenate([self._signed(p, np.abs(self._toward(p))).min(axis=1) for p in parts])

    def clearance(self, place: Sequence[float]) -> float:
        """Return the same for one place."""
        return float(self.clearances([place])[0])

    def gaps(self, places: Spots, reach: float) -> list[tuple[float, Vector]]:
        """Return the distance and the direction from each place to each side within `reach`.

        Of a polygon on whose wrong side it is, only the nearest side counts: with a negative
        distance, and the direction that leads further astray.
        """
        (starts, ends), toward = self._sides, self._toward(places[:, None])
        distances = np.abs(toward)
        signed = self._signed(places[:, None], distances)[:, self._owners]
        counts = np.where(signed < 0.0, distances == -signed, distances < reach)
        found = []
        for i, k in np.argwhere(counts).tolist():
            distance = math.copysign(distances[i, k], signed[i, k])
            way = toward[i, k] / distance if abs(distance) > _HAIR else -1j * (ends[k] - starts[k])
            way = complex(way / abs(way))
            found.append((distance, (way.real, way.imag, 0.0)))
        return found

    def is_clear(self, start: Vector, end: Vector, clearance: float) -> bool:
        """Return whether the straight line is a `way`."""
        ends = spots([start, end])
        allowed = self.clearances([start, end]).min() > 0.0
        return bool(allowed) and self._keeps(ends[0], ends[1], self._least(ends, clearance))

    def way(self, start: Vector, end: Vector, clearance: float) -> list[Vector] | None:
        """Return the points of a short way, with both ends, that keeps `clearance` m; or None.

        Where an end is nearer than that to a side, the way may be as near to that side. There is
        none from or to a place that is not allowed. The height changes evenly along it.
        """
        return finish(self.searching(start, end, clearance))

    def searching(self, start: Vector, end: Vector, clearance: float) -> Work[list[Vector] | None]:
        """Find that `way` in steps: by A* among points round the corners that jut in."""
        if self.clearances([start, end]).min() <= 0.0:
            return None
        ends = spots([start, end])
        least = self._least(ends, clearance)
        round_corners = self._round_corners(max(clearance, 2 * _HAIR))
        nodes, normals = np.array([(ends[0], 0j), (ends[1], 0j), *round_corners]).T
        to_go, before = np.abs(nodes - nodes[1]), {0: 0}
        queue: list[tuple[float, int, int]] = []

        def reach(node: int, length: float) -> None:
            ways = (nodes - nodes[node]).conj()
            across = np.maximum(np.abs((ways * normals).real), np.abs((ways * normals[node]).real))
            taut = across * bool(node) <= np.abs(ways) * (1.0 + _HAIR)
            taut[1] = True
            guesses = (length + np.abs(ways) + to_go).tolist()
            for k in np.flatnonzero(taut).tolist():
                if k not in before:
                    heapq.heappush(queue, (guesses[k], k, node))

        for k, node in enumerate(nodes[2:], 2):
            if (np.abs(self._toward(node)) < least).any():
                before[k] = k  # No way leads through it.
            yield LINE
        reach(0, 0.0)
        while queue and 1 not in before:
            guess, node, last = heapq.heappop(queue)
            if node not in before:
                if self._keeps(nodes[last], nodes[node], least):
                    before[node] = last
                    reach(node, guess - to_go[node])
                yield LINE
        if 1 not in before:
            return None
        order = [1]
        while order[-1]:
            order.append(before[order[-1]])
        return _climbing(nodes[order[::-1]], start[2], end[2])

    @cached_property
    def _rings(self) -> list[Spots]:
        """The polygons, wound so that what is allowed is on the left."""
        wanted = [True] * len(self.inside) + [False] * len(self.outside)
        pairs = zip(self.polygons, wanted, strict=True)
        return [spots(p if (area(p) > 0.0) == left else p[::-1]) for p, left in pairs]

    @cached_property
    def _sides(self) -> tuple[Spots, Spots]:
        starts, ends = zip(*map(sides, self._rings), strict=True)
        return np.concatenate(starts), np.concatenate(ends)

    @cached_property
    def _owners(self) -> NDArray[np.intp]:
        """Of each side, its polygon."""
        return np.repeat(np.arange(len(self._rings)), [len(ring) for ring in self._rings])

    @cached_property
    def _firsts(self) -> NDArray[np.intp]:
        """Of each polygon, its first side."""
        return np.flatnonzero(np.diff(self._owners, prepend=-1))

    def _toward(self, points: Spots) -> Spots:
        return nearest_on(*self._sides, points) - points

    def _signed(self, points: Spots, distances: Array) -> Array:
        """Return each point's clearance from each polygon, by a ray's crossings."""
        a, b = (side - points for side in self._sides)
        crosses = ((a.imag > 0) != (b.imag > 0)) & (((a.conj() * b).imag > 0) == (b.imag > 0))
        within = np.logical_xor.reduceat(crosses, self._firsts, axis=1)
        nearest = np.minimum.reduceat(distances, self._firsts, axis=1)
        allowed = within == (np.arange(len(self._rings)) < len(self.inside))
        return np.where(allowed, nearest, -nearest)

    def _least(self, ends: Spots, clearance: float) -> Array:
        """Return how near a way between these `ends` may come to each side."""
        least = np.minimum(np.abs(self._toward(ends[:, None])).min(axis=0), clearance)
        return np.asarray(np.maximum(least - _HAIR, least / 2))

    def _keeps(self, a: complex, b: complex, least: Array) -> bool:
        return bool((segment_gaps(a, b, *self._sides) > least).all())

    def _round_corners(self, clearance: float) -> Iterator[tuple[complex, complex]]:
        """Yield points whose chords keep `clearance` from each corner that juts in.

        Each comes with a normal, so long that a taut way's direction has at most 1 along it.
        """
        for ring in self._rings:
            for last, corner, then in zip(np.roll(ring, 1), ring, np.roll(ring, -1), strict=True):
                turn = -cmath.phase((then - corner) / (corner - last))
                count = math.ceil(turn / _BEND - _HAIR)
                for k in range(count):
                    angle = cmath.phase(corner - last) + math.pi / 2 - (k + 0.5) * turn / count
                    half, outward = turn / count / 2, cmath.rect(1.0, angle)
                    yield corner + outward * clearance / math.cos(half), outward / math.sin(half)


def _climbing(way: Spots, low: float, high: float) -> list[Vector]:
    marks = np.cumsum([0.0, *(abs(b - a) for a, b in pairwise(way))])
    heights = np.interp(marks, [0.0, marks[-1]], [low, high]).tolist()
    return [(p.real, p.imag, z) for p, z in zip(way.tolist(), heights, strict=True)]
