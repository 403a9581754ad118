"""The space in which one robot may move, and how points in it reach the roadmap."""

import copy
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from leader_selection.world.field import Bounds, Field
from leader_selection.world.floor import Floor
from leader_selection.world.grid import Array, Point
from leader_selection.world.pieces import circles, extent, gap
from leader_selection.world.roadmap import Roadmap
from leader_selection.world.smoothing import toll
from leader_selection.world.stretches import WIDE, Stretch, stretches
from leader_selection.world.work import Work

_NODES = 120_000
_MOST_NODES = 2_000_000
HEADROOM = 0.1
"""Metres beyond `comfort` up to which the field tells distances."""
_ESCAPE = 1.0
"""Metres beyond its radius within which a cramped start must find room."""


class Space:
    """A floor, more obstacles and bounds, as they are to a disc that travels between `ends`."""

    def __init__(
        self,
        floor: Floor,
        ends: Sequence[Point],
        radius: float,
        comfort: float,
        bounds: Bounds | None,
        extra: ArrayLike | None,
        window: float | None = None,
    ) -> None:
        self.floor, self.radius, self.comfort = floor, max(radius, 1e-3), comfort
        self._ends, self._bounds, self._window = np.array(ends), bounds, window
        rows = np.asarray(() if extra is None else extra, float)
        rows = rows if rows.size else np.zeros((0, 3))
        rows = rows[np.isfinite(rows).all(axis=1)]
        self._extra = rows if rows.shape[1] == 3 else np.column_stack([rows, np.zeros(len(rows))])
        self._extent = extent(circles(self._extra), floor.extent) if window is None else self._ends
        self.sweep = 300.0 + 0.03 * len(floor.pieces) + 0.1 * len(rows)
        """The microseconds that `gap` may take, for a long segment or at a new place."""

    @property
    def is_wide(self) -> bool:
        """Whether it is an open floor that is better searched stretch by stretch."""
        return self.floor.map is None and bool(np.ptp(self._area(), axis=0).max() > WIDE)

    def stretches(self, a: Point, b: Point) -> Work[list[Stretch]]:
        """Return the stretches of the straight line that lead past obstacles."""
        pieces = np.vstack([self.floor.pieces, circles(self._extra)])
        return stretches(pieces, a, b, self.comfort)

    def part(self, ends: Sequence[Point], obstacles: tuple[Point, Point]) -> "Space":
        """Return the space around these ends, and the obstacles between two corners."""
        part = copy.copy(self)
        part._ends, part._extent = np.array(ends), np.array(obstacles)
        return part

    def gap(self, a: Point, b: Point) -> float:
        """Return the clearance along a segment. It is exact up to `comfort`."""
        if self.floor.clearance(*a) == 0.0:
            return 0.0
        pieces = self.floor.along(a, b, self.comfort)
        return min(gap(pieces, a, b), gap(circles(self._extra), a, b))

    def admits(self, point: Point) -> bool:
        """Return whether the disc can stand at a point."""
        sides = zip(point, self._bounds or (), strict=False)
        within = all(least <= x <= greatest for x, (least, greatest) in sides)
        return within and self.gap(point, point) >= self.radius - 1e-9

    def roadmaps(self) -> Work[Iterator[Roadmap]]:
        """Return a coarse roadmap, and a fine one for gaps that barely fit; neither yet built."""
        yield 200.0
        field = Field(self.floor, self._area(), self.radius, self.comfort + HEADROOM)
        yield from field.fill(self._extra, self._bounds, self.radius)
        self.comfort = min(self.comfort, field.cap)
        side = min(0.2, field.spacing * math.sqrt(field.values.size / _NODES) + field.spacing / 2)
        side = max(side, self.radius / 2.0, 0.1 if self._window is None else 0.15)
        fine = math.ceil(math.sqrt(field.values.size / _MOST_NODES))
        blocks = sorted({max(fine, round(side / field.spacing)), fine}, reverse=True)
        return (Roadmap(field, block, self.radius) for block in blocks)

    def search(self, a: Point, b: Point, aversion: float) -> Work[tuple[Roadmap, Array] | None]:
        """Return the first roadmap that joins two points, and its cheapest route."""
        for roadmap in (yield from self.roadmaps()):
            yield from roadmap.build()
            weights = yield from self.tolls(roadmap, aversion)
            if (route := (yield from self.route(roadmap, a, b, weights))) is not None:
                return roadmap, route
            if not (yield from self._might_join(roadmap, a, [b])):
                break
        return None

    def reached(self, start: Point, goals: Sequence[Point]) -> Work[list[bool]]:
        """Return, for each goal, whether `search` would find a route to it."""
        reached = [False] * len(goals)
        left = [k for k, goal in enumerate(goals) if self.admits(goal)]
        for roadmap in (yield from self.roadmaps()):
            yield from roadmap.build()
            weights, sources = (yield from roadmap.even()), (yield from self._links(roadmap, start))
            costs = yield from roadmap.flood(weights, sources, np.zeros(0, np.intp))
            for k in left:
                joined = np.isfinite(costs[list((yield from self._links(roadmap, goals[k])))]).any()
                reached[k] = bool(joined) or self.gap(start, goals[k]) >= self.radius
            left = [k for k in left if not reached[k]]
            if not (
                left and (yield from self._might_join(roadmap, start, [goals[k] for k in left]))
            ):
                break
        return reached

    def tolls(self, roadmap: Roadmap, aversion: float) -> Work[Array]:
        """Return the weight of each node."""
        return roadmap.weigh(
            lambda nodes: toll(roadmap.clearance[nodes], self.comfort, aversion), 0.008
        )

    def route(self, roadmap: Roadmap, a: Point, b: Point, weights: Array) -> Work[Array | None]:
        """Return the cheapest route between two points, as places in the field."""
        sources = yield from self._links(roadmap, a)
        goals = yield from self._links(roadmap, b)
        if not (sources and goals):
            return None
        chain = yield from roadmap.route(weights, sources, np.array(list(goals)))
        first, last = roadmap.field.to_lattice(np.array([a, b]))
        return np.vstack([first, roadmap.places[chain], last]) if chain else None

    def _links(self, roadmap: Roadmap, point: Point) -> Work[dict[int, float]]:
        """Return the nearest nodes that a point reaches without coming nearer to an obstacle."""
        yield 500.0
        field, links = roadmap.field, dict[int, float]()
        side, least = roadmap.block * field.spacing, min(self.gap(point, point), self.radius)
        place = field.to_lattice(np.array([point]))[0]
        nodes, away = roadmap.nodes_near(place, self.radius + _ESCAPE + 2.0 * side)
        for node, distance in zip(nodes[:40].tolist(), away.tolist(), strict=False):
            yield 300.0
            x, y = field.to_world(roadmap.places[node : node + 1])[0].tolist()
            if self.gap(point, (x, y)) >= least - 1e-9:
                links[node] = distance
                if len(links) == (3 if least == self.radius else 1):
                    break
        return links

    def _might_join(self, roadmap: Roadmap, start: Point, goals: Sequence[Point]) -> Work[bool]:
        """Return whether a finer roadmap is worth building. This one is spoilt."""
        yield from roadmap.loosen()
        yield 600.0
        ends = []
        for place in roadmap.field.to_lattice(np.array([start, *goals])):
            nodes, away = roadmap.nodes_near(place, self.radius + _ESCAPE)
            ends.append(nodes[away <= away[:1] + roadmap.block * roadmap.field.spacing])
        targets = np.concatenate(ends[1:])
        if not len(targets):
            return False
        weights, sources = (yield from roadmap.even()), dict.fromkeys(ends[0].tolist(), 0.0)
        costs = yield from roadmap.flood(weights, sources, targets)
        return bool(np.isfinite(costs[targets]).any())

    def _area(self) -> Array:
        """Return the corners of a rectangle that holds every way worth taking."""
        margin = self.comfort + 0.5 if self._window is None else self._window
        held = np.vstack([self._ends, self._extent])
        low, high = held.min(axis=0) - margin, held.max(axis=0) + margin
        if self._bounds is not None:
            least, greatest = np.array(self._bounds[:2]).T
            low = np.minimum(np.maximum(low, least), self._ends.min(axis=0)) - 0.1
            high = np.maximum(np.minimum(high, greatest), self._ends.max(axis=0)) + 0.1
        return np.array([low, (low[0], high[1]), high, (high[0], low[1])])
