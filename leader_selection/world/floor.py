"""Distances and rays among the obstacles that stand still. Lengths are in m, angles in radians."""

import copy
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from leader_selection.world.grid import Array, Point
from leader_selection.world.half_planes import HalfPlane, fence_pieces
from leader_selection.world.model import Box, Circle, Disc, World
from leader_selection.world.pieces import (
    SHARED_REACH,
    TILE,
    Tiles,
    beside,
    circles,
    distances,
    extent,
    gap,
    offsets,
)
from leader_selection.world.rays import cast

if TYPE_CHECKING:
    from leader_selection.world.field import Field

_Rows = list[list[float]]

_PROBES = np.array([(x, y) for x in (-0.2, 0.0, 0.2) for y in (-0.2, 0.0, 0.2)])

_MANY = 20
"""Pieces near a point from which NumPy is faster than a loop."""

_SPECK = 1e-3
"""The least radius of a point, in m. A piece without one would count as a face."""


@lru_cache(maxsize=8)
def floor_of(world: World) -> "Floor":
    """Return the floor of a world. Equal worlds share one."""
    return Floor(world)


class Floor:
    """A world's map, boxes and standing circles. A cell counts as its whole square."""

    def __init__(self, world: World) -> None:
        self.map = world.map
        self.boxes = tuple(shape for shape in world.obstacles if isinstance(shape, Box))
        circular = [s for s in world.obstacles if isinstance(s, Circle) and not s.moves]
        faces = [np.zeros((0, 4)) if world.map is None else world.map.outline()]
        for box in self.boxes:
            corners = np.array([(box.x[i], box.y[j]) for i, j in ((0, 0), (0, 1), (1, 1), (1, 0))])
            faces.append(np.hstack([corners, np.roll(corners, -1, axis=0)]))
        self.discs = np.array([circle.disc_at(0.0) for circle in circular]).reshape(-1, 3)
        self.pieces = np.vstack([np.pad(np.vstack(faces), ((0, 0), (0, 1))), circles(self.discs)])
        self.pieces = np.asfortranarray(self.pieces)
        self.extent = extent(self.pieces)
        """Rows of the least x and y of all obstacles, and of the greatest; no rows if none."""
        self.walls: Field | None = None
        """The distances to the map, on a floor that `planner.prepared` returned."""
        self.added = np.zeros((0, 3))
        self.points, self.standoff = np.zeros((0, 2)), 0.0
        self._tiles = Tiles(self.pieces)
        self._nearby = lru_cache(maxsize=4096)(self._list_tile)

    def plus(self, discs: Sequence[Disc], points: Array, standoff: float) -> "Floor":
        """Return a world's floor with a few more discs, and many points of radius `standoff`."""
        floor = copy.copy(self)
        floor.added = np.array(discs, float).reshape(-1, 3)
        floor.points, floor.standoff = points, max(standoff, _SPECK)
        specks = np.column_stack([points, np.full(len(points), floor.standoff)])
        more = circles(np.vstack([floor.added, specks]))
        floor.extent = extent(more, self.extent)
        floor._tiles = Tiles(more, floor._tiles)
        floor.pieces = floor._tiles.pieces
        floor._nearby = lru_cache(maxsize=4096)(floor._list_tile)
        return floor

    def __bool__(self) -> bool:
        return self.map is not None or bool(len(self.pieces))

    def around(self, x: float, y: float, reach: float) -> Array:
        """Return at least the pieces of outline within `reach` of the point, and the nearest."""
        return self._tiles.around(x, y, reach)

    def clearance(self, x: float, y: float) -> float:
        """Return the distance to the nearest obstacle: 0 inside one, inf if there is none."""
        i, j = math.floor(x / TILE), math.floor(y / TILE)
        faces, discs, boxes = self._nearby(i, j, 0.0)
        if self._holds(x, y, (), boxes):
            return 0.0
        if len(faces) + len(discs) > _MANY:
            return max(float(distances(self._tiles.tile(0, i, j, 0.0), x, y).min()), 0.0)
        least = math.inf
        for ax, ay, ux, uy, length in faces:
            along = min(max((x - ax) * ux + (y - ay) * uy, 0.0), length)
            least = min(least, math.hypot(ax + along * ux - x, ay + along * uy - y))
        for cx, cy, radius in discs:
            least = min(least, math.hypot(cx - x, cy - y) - radius)
        return max(least, 0.0)

    def clearances(self, points: ArrayLike) -> Array:
        """Return `clearance` for an array whose last axis is x, y and perhaps z. NaN gives NaN."""
        given = np.asarray(points, float)
        if not given.size:
            return np.zeros(given.shape[:-1] if given.ndim > 1 else 0)
        rows = given[..., :2].reshape(-1, 2)
        result = np.full(len(rows), math.nan)
        finite = np.flatnonzero(np.isfinite(rows).all(axis=1))
        tiles = np.floor(rows[finite] / (4 * TILE))
        order = np.lexsort(tiles.T)
        changes = np.flatnonzero(np.diff(tiles[order], axis=0).any(axis=1)) + 1
        for group in np.split(finite[order], changes) if len(finite) else ():
            pieces = self.around(rows[group[0], 0], rows[group[0], 1], 0.0)
            for part in np.array_split(group, 1 + len(group) * len(pieces) // 200_000):
                away = distances(pieces, rows[part, :1], rows[part, 1:])
                result[part] = np.maximum(away.min(axis=1, initial=math.inf), 0.0)
        result[finite[self._hold_each(rows[finite])]] = 0.0
        return result.reshape(given.shape[:-1])

    def touches(self, points: Array, margins: Array) -> NDArray[np.bool_]:
        """Return which rows of x and y lie within their margin of an obstacle.

        It is quick if most do, as the echoes of a scan.
        """
        if not self:
            return np.zeros(len(points), bool)
        probes = points[:, None] + margins[:, None, None] * _PROBES
        held = self._hold_each(probes.reshape(-1, 2)).reshape(-1, len(_PROBES))
        touching = np.asarray(held.any(axis=1))
        touching[~touching] = self.clearances(points[~touching]) <= margins[~touching]
        return touching

    def near(self, x: float, y: float, reach: float) -> list[HalfPlane]:
        """Return a few half-planes whose common free side holds no obstacle within `reach`.

        They come nearest first, and the first one's distance is the clearance. Inside an obstacle
        there is one, of distance ≤ 0, whose free side begins at the nearest way out.
        """
        rounded = math.ceil(min(reach, 1e9) / TILE) * TILE
        faces, discs, boxes = self._nearby(math.floor(x / TILE), math.floor(y / TILE), rounded)
        if self._holds(x, y, discs, boxes):
            return [self._way_out(x, y)]
        return fence_pieces(faces, discs, x, y, reach)

    def rays(
        self, x: float, y: float, angles: ArrayLike, max_range: float, discs: Sequence[Disc] = ()
    ) -> Array:
        """Return the range to the first obstacle or disc at each angle from the world's +x.

        It is inf where nothing lies within `max_range`, as in a LaserScan, and 0 from inside.
        """
        angles = np.asarray(angles, float)
        boxes = self._nearby(math.floor(x / TILE), math.floor(y / TILE), 0.0)[2]
        if self._holds(x, y, (), boxes) or not len(angles):
            return np.zeros(len(angles))
        pieces = self.around(x, y, max_range)
        if len(discs):
            pieces = np.vstack([pieces, circles(np.asarray(discs, float))])
        ranges = cast(pieces, x, y, angles)
        ranges[ranges > max_range] = math.inf
        return ranges

    def is_clear(self, a: Point, b: Point, radius: float) -> bool:
        """Return whether the segment keeps `radius` from every obstacle, and touches none."""
        (ax, ay), (bx, by) = a[:2], b[:2]
        first, last = self.clearance(ax, ay), self.clearance(bx, by)
        if min(first, last) < radius or min(first, last) == 0.0:
            return False
        length = math.hypot(bx - ax, by - ay)
        if first + last - length > 2.0 * radius:
            return True
        return gap(self.along((ax, ay), (bx, by), radius), (ax, ay), (bx, by)) >= max(radius, 1e-12)

    def along(self, a: Point, b: Point, reach: float) -> Array:
        """Return at least the pieces within `reach` of the segment."""
        if (around := math.dist(a, b) / 2.0 + reach) <= SHARED_REACH:
            return self.around((a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0, around)
        return beside(self.pieces, a, b, reach)

    def lay_tiles(self) -> None:
        """Work out the large tiles now, as each takes a while on a map with a long outline."""
        self._tiles.lay(self.extent)

    def _list_tile(self, i: int, j: int, reach: float) -> tuple[_Rows, _Rows, list[Box]]:
        """Return a tile's faces, discs and boxes as lists: so few are faster without NumPy."""
        pieces, x, y = self._tiles.tile(0, i, j, reach), (i + 0.5) * TILE, (j + 0.5) * TILE
        ax, ay, bx, by, radius = pieces.T
        length = np.hypot(bx - ax, by - ay)
        ux, uy = (bx - ax) / np.maximum(length, 1e-300), (by - ay) / np.maximum(length, 1e-300)
        facing = (length > 0.0) & (ux * (y - ay) - uy * (x - ax) > -TILE)
        return (
            np.column_stack([ax, ay, ux, uy, length])[facing].tolist(),
            np.column_stack([ax, ay, radius])[radius > 0.0].tolist(),
            [
                box
                for box in self.boxes
                if box.x[0] - TILE < x < box.x[1] + TILE and box.y[0] - TILE < y < box.y[1] + TILE
            ],
        )

    def _holds(
        self, x: float, y: float, discs: Sequence[Sequence[float]], boxes: list[Box]
    ) -> bool:
        for box in boxes:
            if box.x[0] < x < box.x[1] and box.y[0] < y < box.y[1]:
                return True
        for cx, cy, radius in discs:
            if math.hypot(cx - x, cy - y) < radius:
                return True
        return self.map is not None and self.map.blocks(x, y)

    def _hold_each(self, points: Array) -> NDArray[np.bool_]:
        """Return which points lie in a box or in the map's obstacles."""
        held = np.zeros(len(points), bool) if self.map is None else self.map.blocks_each(points)
        x, y = points.T
        for box in self.boxes:
            held |= (box.x[0] < x) & (x < box.x[1]) & (box.y[0] < y) & (y < box.y[1])
        return held

    def _way_out(self, x: float, y: float) -> HalfPlane:
        """Leave by the nearest piece behind which there is free space: obstacles may overlap."""
        pieces = self.around(x, y, 2.0)
        if not len(pieces):  # a map without a free cell
            return 0.0, 1.0, 0.0
        dx, dy = offsets(pieces, x, y)
        away, radius = np.hypot(dx, dy), pieces[:, 4]
        depth = np.abs(away - radius)
        # Out of a circle is away from its centre. On a face, out is to its left.
        out = np.column_stack([dx, dy]) * np.where(away < radius, -1.0, 1.0)[:, None]
        left = np.column_stack([pieces[:, 1] - pieces[:, 3], pieces[:, 2] - pieces[:, 0]])
        out[away < 1e-9] = np.where(radius[:, None] > 0.0, (1.0, 0.0), left)[away < 1e-9]
        out /= np.hypot(*out.T)[:, None]
        order = depth.argsort()[:64].tolist()
        beyond = (x, y) + out * (depth[:, None] + 1e-6)
        best = next((k for k in order if self.clearance(*beyond[k].tolist()) > 0.0), order[0])
        return -float(depth[best]), -float(out[best, 0]), -float(out[best, 1])
