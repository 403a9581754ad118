"""The clearance at the corners of a fine lattice, worked out in small steps."""

import math
from collections.abc import Generator, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from leader_selection.world.floor import Floor
from leader_selection.world.grid import FREE, Array, placed, unplaced

_T = TypeVar("_T")
Steps = Generator[None, None, _T]
"""Work that pauses every few milliseconds, and returns its result in the end."""
Bounds = Sequence[Sequence[float]]
"""The least and the greatest x, and y."""

STRIP = 65_536
"""Corners to a step."""
_SPACING = 0.05
_MOST_CORNERS = 2_000_000
_FARTHEST = 180
"""Spacings. Twice its square fits 16 bits."""


class Field:
    """Lower bounds on the clearance, up to `cap`, over the rectangle that holds `area`.

    On a map the lattice runs along the cells' borders. The nearest point of a cell to a corner is
    then a corner, so distances between corners are exact.
    """

    def __init__(self, floor: Floor, area: Array, radius: float, cap: float) -> None:
        self._floor = floor
        fine = min(_SPACING, max(radius / 2.0, 0.01))
        if (grid := floor.map) is None:
            self.spacing = max(fine, math.sqrt(np.ptp(area, axis=0).prod() / _MOST_CORNERS))
            self.spacing = max(self.spacing, float(np.ptp(area, axis=0).max()) / 20_000)
            origin = (0.0, 0.0, 0.0)
        else:
            allowed = math.isqrt(_MOST_CORNERS // (grid.width * grid.height))
            self._split = max(1, min(allowed, round(grid.resolution / fine)))
            self.spacing, origin = grid.resolution / self._split, grid.origin
        places = unplaced(area, origin, self.spacing)
        low, high = np.floor(places.min(axis=0)), np.ceil(places.max(axis=0))
        if grid is not None:
            size = np.array([grid.width, grid.height]) * self._split
            low, high = np.clip(low, 0, size - 1), np.clip(high, 1, size)
        self._first = int(low[0]), int(low[1])
        x, y = placed(low[None], origin, self.spacing)[0]
        self.origin = (float(x), float(y), origin[2])
        self._reach = min(_FARTHEST, math.ceil(cap / self.spacing))
        self.cap = cap if grid is None else min(cap, self._reach * self.spacing)
        columns, rows = np.maximum(high - low, 1).astype(int) + 1
        self.values = np.empty((rows, columns), np.float32)
        """By row and column, in m."""

    def to_world(self, places: Array) -> Array:
        """Turn rows of (column, row) into rows of (x, y)."""
        return placed(places, self.origin, self.spacing)

    def to_lattice(self, points: Array) -> Array:
        """Undo `to_world`."""
        return unplaced(points, self.origin, self.spacing)

    def fill(self, extra: Array, bounds: Bounds | None, radius: float) -> Steps[None]:
        """Take in the floor, rows of (x, y, radius), and walls `radius` past `bounds`."""
        (rows, columns), reach = self.values.shape, self._reach
        points = self.to_lattice(extra[extra[:, 2] == 0.0]) + reach
        snapped = np.rint(points)
        keep = ((snapped >= 0) & (snapped < (columns + 2 * reach, rows + 2 * reach))).all(axis=1)
        moved = self.spacing * np.hypot(*(points - snapped)[keep].T).max(initial=0.0)
        across, up = snapped[keep].astype(int).T
        height = max(STRIP // columns, reach)
        for top in range(0, rows, height):
            strip = self.values[top : top + height]
            shape = (len(strip) + 2 * reach, columns + 2 * reach)
            strip[:] = self.cap
            if self._floor.map is not None:
                walls = _transform(self._corners(top, shape), reach)
                np.minimum(strip, walls * np.float32(self.spacing), out=strip)
            if (here := (up >= top) & (up < top + shape[0])).any():
                marked = np.zeros(shape, bool)
                marked[up[here] - top, across[here]] = True
                np.minimum(strip, _transform(marked, reach) * self.spacing - moved, out=strip)
            if bounds is not None:
                x, y = self._places(slice(top, top + len(strip)), slice(0, columns))
                for along, (least, greatest) in zip((x, y), bounds, strict=False):
                    inside = np.minimum(along - least, greatest - along)
                    np.minimum(strip, inside + radius, out=strip)
            np.maximum(strip, 0.0, out=strip)
            yield
        yield from self._scatter(self._floor.points, self._floor.standoff, radius)
        discs = [*self._floor.discs.tolist(), *self._floor.added.tolist()]
        discs += extra[extra[:, 2] > 0.0].tolist()
        shapes = [(*box.x, *box.y, 0.0) for box in self._floor.boxes]
        for shape_ in shapes + [(x, x, y, y, r) for x, y, r in discs]:
            yield from self._stamp(*shape_)

    def at(self, places: Array) -> Array:
        """Return a lower bound on the clearance at rows of (column, row).

        A squared distance less |z|² is concave, which bounds what interpolation can overstate.
        """
        rows, columns = self.values.shape
        within = np.minimum(np.maximum(places, 0.0), (columns - 1.000001, rows - 1.000001))
        whole = within.astype(int)
        u, v = (within - whole).T
        first = whole[:, 1] * columns + whole[:, 0]
        a, b, c, d = self.values.take(first + np.array([[0], [1], [columns], [columns + 1]])) ** 2
        low = a + u * (b - a)
        square = low + v * (c + u * (d - c) - low) - self.spacing**2 * (u - u * u + v - v * v)
        result: Array = np.sqrt(np.maximum(square, 0.0))
        result[np.abs(places - within).max(axis=1) > 1e-5] = 0.0
        return result

    def _scatter(self, points: Array, standoff: float, radius: float) -> Steps[None]:
        """Take in points of radius `standoff`."""
        reach = math.ceil((self.cap + standoff) / self.spacing)
        dx, dy = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
        rows, columns = self.values.shape
        places = self.to_lattice(points)
        count = 1 + 2 * STRIP // len(dx)
        for first in range(0, len(places), count):
            u, v = places[first : first + count, :1], places[first : first + count, 1:]
            x = np.clip(np.rint(u).astype(int) + dx, 0, columns - 1)
            y = np.clip(np.rint(v).astype(int) + dy, 0, rows - 1)
            away = np.maximum(self.spacing * np.sqrt((x - u) ** 2 + (y - v) ** 2) - standoff, 0.0)
            np.minimum.at(self.values.ravel(), (y * columns + x).ravel(), away.ravel().astype("f"))
            yield

    def _corners(self, top: int, shape: tuple[int, int]) -> NDArray[np.bool_]:
        """Return which corners of a strip and of its margin touch an obstacle of the map."""
        grid = self._floor.map
        assert grid is not None
        columns = (np.arange(-1, shape[1]) + self._first[0] - self._reach) // self._split
        rows = (np.arange(-1, shape[0]) + self._first[1] + top - self._reach) // self._split
        blocked = grid.cells.take(rows, 0, mode="clip").take(columns, 1, mode="clip") != FREE
        blocked[(rows < 0) | (rows >= grid.height)] = True
        blocked[:, (columns < 0) | (columns >= grid.width)] = True
        blocked = blocked[1:] | blocked[:-1]
        return np.asarray(blocked[:, 1:] | blocked[:, :-1])

    def _places(self, rows: slice, columns: slice) -> tuple[Array, Array]:
        u = self.spacing * np.arange(columns.start, columns.stop, dtype=float)
        v = self.spacing * np.arange(rows.start, rows.stop, dtype=float)[:, None]
        x, y, yaw = self.origin
        if not yaw:
            return x + u, y + v
        return x + math.cos(yaw) * u - math.sin(yaw) * v, y + math.sin(yaw) * u + math.cos(yaw) * v

    def _stamp(self, x0: float, x1: float, y0: float, y1: float, radius: float) -> Steps[None]:
        """Take in all that is within `radius` of a rectangle."""
        corners = self.to_lattice(np.array([(x0, y0), (x0, y1), (x1, y0), (x1, y1)]))
        margin, size = (radius + self.cap) / self.spacing + 1.0, self.values.shape[::-1]
        left, bottom = np.clip(corners.min(axis=0) - margin, 0, size).astype(int)
        right, top = np.clip(corners.max(axis=0) + margin, 0, size).astype(int)
        height = STRIP // max(right - left, 1) + 1
        for row in range(bottom, top if right > left else 0, height):
            window = slice(row, min(row + height, top)), slice(left, right)
            x, y = self._places(*window)
            dx, dy = x - np.clip(x, x0, x1), y - np.clip(y, y0, y1)
            away = np.maximum(np.sqrt(dx * dx + dy * dy) - radius, 0.0)
            self.values[window] = np.minimum(self.values[window], away)
            yield


def _transform(marked: NDArray[np.bool_], reach: int) -> NDArray[np.float32]:
    """Return the distance to the nearest mark, up to `reach`, without a margin of that width.

    For so short a reach this is several times as fast as SciPy's transform, and needs no import
    that would hold up a tick.
    """
    upright = np.where(marked, np.uint16(0), np.uint16(reach))
    step = 1
    while step < reach:
        np.minimum(upright[step:], upright[:-step] + np.uint16(step), out=upright[step:])
        np.minimum(upright[:-step], upright[step:] + np.uint16(step), out=upright[:-step])
        step *= 2
    squares, width = upright[reach:-reach] ** 2, marked.shape[1] - 2 * reach
    least = squares[:, reach:-reach].copy()
    for step in range(1, reach):
        sides = np.minimum(
            squares[:, reach - step :][:, :width], squares[:, reach + step :][:, :width]
        )
        sides += np.uint16(step * step)
        np.minimum(least, sides, out=least)
    return np.sqrt(least.astype(np.float32))


def waist(first: Array, second: Array, length: Array) -> Array:
    """Return a lower bound on the clearance along segments, from that at their two ends.

    The discs around the ends are free, so no obstacle is nearer than where their rims cross.
    """
    along = (length * length + first * first - second * second) / np.maximum(2.0 * length, 1e-9)
    crossing = np.sqrt(np.maximum(first * first - along * along, 0.0))
    ends = np.minimum(first, second)
    return np.where((along > 0.0) & (along < length), crossing, ends)
