"""A graph of places at which a robot can stand, and of straight moves between them.

Places may lie close together. So each move knows the places that must be empty for it, as bits.
"""

import heapq
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from leader_selection.navigation.sizes import Sizes
from leader_selection.world.floor import Floor
from leader_selection.world.grid import Array, Point
from leader_selection.world.work import LINE, Work

_LONGEST = 1.8
"""Spacings that a move may span. On a hexagonal lattice that takes in the second neighbours."""

_OFF_THE_WAY = 1.15
"""What a move beside the guiding ways costs, over its length. Robots then share one smooth way."""

_NEAR_A_WALL = 1.5
"""The same for a move that ends nearer to an obstacle than a robot likes."""


class Edge(NamedTuple):
    """A straight move."""

    to: int
    cost: float
    needs: int
    """Bit k is set if place k must be empty."""


class Roadmap:
    """Add all the places, and then run `connect`."""

    def __init__(self, floor: Floor, sizes: Sizes) -> None:
        self.places: list[Point] = []
        self.clearances: list[float] = []
        self.edges: list[list[Edge]] = []
        self.floor, self.sizes = floor, sizes
        self.sweep = 0.0
        """The microseconds that one `search` takes."""
        self._on_a_way: set[int] = set()
        self._companies: list[int] = []

    def add(self, points: Iterable[Sequence[float]], company: int = 0) -> list[int]:
        """Add places, and return their numbers.

        Those of one `company`, such as all the starts, are taken to be far enough from each other.
        """
        new = [(float(point[0]), float(point[1])) for point in points]
        self.clearances += self.floor.clearances(np.reshape(new, (-1, 2))).tolist()
        self.places += new
        self._companies += [company] * len(new)
        return list(range(len(self.places) - len(new), len(self.places)))

    def add_way(self, way: Sequence[Point]) -> Work[None]:
        """Add places along a way, so closely that the moves between them are clear."""
        points = resample(way, self.sizes.spacing / 8).tolist()
        kept, k = [points[0]], 0
        while k < len(points) - 1:
            reach = range(min(k + 8, len(points) - 1), k + 1, -1)
            k = next((j for j in reach if self._is_clear(points[k], points[j])), k + 1)
            kept.append(points[k])
            yield LINE / 2 * (len(reach) and reach.start - k + 2)
        for first in range(0, len(kept), 20):
            yield 10 * LINE
            self._on_a_way.update(self.add(kept[first : first + 20]))

    def add_lattice(self, origin: Point, around: Sequence[Point], radius: float) -> Work[None]:
        """Add the free places of a hexagonal lattice through `origin`, near those `around`."""
        spacing, cells = self.sizes.spacing, set[tuple[int, int]]()
        height, span = spacing * math.sqrt(0.75), math.ceil(radius / spacing / 0.8) + 1
        for x, y in around:
            yield 2.0 * span * span
            row, column = round((y - origin[1]) / height), round((x - origin[0]) / spacing)
            cells.update(
                (i, j)
                for i in range(row - span, row + span + 1)
                for j in range(column - span, column + span + 1)
                if math.hypot(origin[0] + (j + i % 2 / 2) * spacing - x, origin[1] + i * height - y)
                <= radius
            )
        points = [
            (origin[0] + (j + i % 2 / 2) * spacing, origin[1] + i * height)
            for i, j in sorted(cells)
        ]
        for first in range(0, len(points), 60):
            some = points[first : first + 60]
            yield 25.0 * len(some)
            free = self.floor.clearances(some) >= self.sizes.keep
            self.add(p for p, ok in zip(some, free, strict=True) if ok and self.sizes.holds(p))

    def connect(self) -> Work[None]:
        """Find the moves."""
        places, sizes = np.array(self.places), self.sizes
        companies = np.array(self._companies)
        self.edges = [[] for _ in self.places]
        for a, here in enumerate(places):
            away = np.hypot(*(places - here).T)
            near = np.flatnonzero(away <= _LONGEST * sizes.spacing + sizes.apart)
            ends = near[(near > a) & (away[near] <= _LONGEST * sizes.spacing)]
            tight = self.clearances[a] < sizes.keep + sizes.spacing
            yield LINE / 2 + len(ends) * (20.0 + tight * LINE / 3)
            ends = np.array([b for b in ends.tolist() if self._is_passable(a, b)], int)
            gaps = gaps_to_segments(places[near], here, places[ends])
            for b, row in zip(ends.tolist(), gaps, strict=True):
                # A robot may come as close to one of its company as it stands.
                limit = np.full(len(near), sizes.apart)
                for end in (a, b):
                    if companies[end]:
                        own = np.hypot(*(places[near] - places[end]).T) - 1e-6
                        limit = np.where(
                            companies[near] == companies[end], np.minimum(limit, own), limit
                        )
                needs = sum(1 << k for k in near[row < limit].tolist()) | 1 << a | 1 << b
                cost = float(away[b]) * self._toll(a, b)
                self.edges[a].append(Edge(b, cost, needs & ~(1 << a)))
                self.edges[b].append(Edge(a, cost, needs & ~(1 << b)))
        self.sweep = 0.4 * sum(map(len, self.edges))

    def search(self, source: int, taken: int = 0) -> tuple[dict[int, float], dict[int, int]]:
        """Return the cost of each place that is in reach past those `taken`, and its parent."""
        costs, parents, queue = {source: 0.0}, {source: source}, [(0.0, source)]
        while queue:
            cost, place = heapq.heappop(queue)
            if cost <= costs[place]:
                for to, more, needs in self.edges[place]:
                    if not needs & taken and cost + more < costs.get(to, math.inf):
                        costs[to], parents[to] = cost + more, place
                        heapq.heappush(queue, (cost + more, to))
        return costs, parents

    def flood(self, source: int, taken: int = 0) -> set[int]:
        """Return the places that are in reach past those `taken`."""
        found, queue = {source}, [source]
        for place in queue:
            for to, _, needs in self.edges[place]:
                if to not in found and not needs & taken:
                    found.add(to)
                    queue.append(to)
        return found

    def crowds(self, a: int, b: int) -> bool:
        """Return whether robots at the two places would stand too close to leave."""
        return math.dist(self.places[a], self.places[b]) < 0.98 * self.sizes.spacing

    def _toll(self, a: int, b: int) -> float:
        if a in self._on_a_way and b in self._on_a_way:
            return 1.0
        tight = min(self.clearances[a], self.clearances[b]) < self.sizes.comfort
        return _NEAR_A_WALL if tight else _OFF_THE_WAY

    def _is_clear(self, a: Point, b: Point) -> bool:
        ends = (self.floor.clearance(*a), self.floor.clearance(*b))
        return self.floor.is_clear(a, b, 0.9 * min(self.sizes.comfort, *ends))

    def _is_passable(self, a: int, b: int) -> bool:
        """A robot that stands too near an obstacle, or in one, may still leave it."""
        (p, q), ends = (self.places[a], self.places[b]), (self.clearances[a], self.clearances[b])
        length, least = math.dist(p, q), self.sizes.least
        if sum(ends) - length > 2 * self.sizes.keep:
            return True
        if not min(ends):
            return max(ends) >= least and length <= self.sizes.spacing
        return self.floor.is_clear(p, q, 0.9 * min(self.sizes.keep, *ends))


def bits(places: Iterable[int]) -> int:
    """Return the number whose bits are `places`, each of which comes once."""
    return sum(1 << place for place in places)


def resample(way: Sequence[Sequence[float]], spacing: float) -> Array:
    """Return points along a way, with both its ends, that are at most `spacing` apart."""
    points = np.array([point[:2] for point in way], float)
    marks = np.append(0.0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    at = np.linspace(0.0, marks[-1], math.ceil(marks[-1] / spacing) + 1)
    return np.column_stack([np.interp(at, marks, axis) for axis in points.T])


def gaps_to_segments(points: Array, start: Array, ends: Array) -> Array:
    """Return the distance of each point from each segment, of shape (segments, points)."""
    ways, offsets = ends.reshape(-1, 2) - start, points - start
    squares = np.maximum((ways * ways).sum(axis=1), 1e-18)
    along = np.clip(ways @ offsets.T / squares[:, None], 0.0, 1.0)
    return np.asarray(np.hypot(*(offsets - along[:, :, None] * ways[:, None]).transpose(2, 0, 1)))
