"""The clearance at the corners of a fine lattice, worked out in small steps."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from leader_selection.world.floor import Floor
from leader_selection.world.grid import FREE, Array, placed, unplaced
from leader_selection.world.work import Work

Bounds = Sequence[Sequence[float]]
"""The least and the greatest x, and y."""

STRIP = 65_536
"""Corners to a piece of work."""
_BIN = 24
"""Corners along the side of a square whose points are taken in together."""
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

    def fill(self, extra: Array, bounds: Bounds | None, radius: float) -> Work[None]:
        """Take in the floor, rows of (x, y, radius), and walls `radius` past `bounds`."""
        floor = self._floor
        yield from self.fill_map()
        for window in self._windows(256) if bounds is not None else ():
            yield 400.0
            part = self.values[window]
            for along, (least, greatest) in zip(self._places(*window), bounds or (), strict=False):
                inside = np.minimum(along - least, greatest - along) + radius
                np.minimum(part, np.maximum(inside, 0.0), out=part)
        yield from self._scatter(floor.points, floor.standoff)
        yield from self._scatter(extra[extra[:, 2] == 0.0, :2], 0.0)
        discs = np.vstack([floor.discs, floor.added, extra[extra[:, 2] > 0.0]])
        boxes = np.reshape([(*box.x, *box.y, 0.0) for box in floor.boxes], (-1, 5))
        shapes = np.vstack([boxes, discs[:, [0, 0, 1, 1, 2]]])
        corners = self.to_lattice(shapes[:, [0, 2, 0, 3, 1, 2, 1, 3]].reshape(-1, 2))
        corners, size = corners.reshape(-1, 4, 2), self.values.shape[::-1]
        margin = (shapes[:, 4:] + self.cap) / self.spacing + 1.0
        low = np.clip(corners.min(axis=1) - margin, 0, size).astype(int)
        high = np.clip(corners.max(axis=1) + margin, 0, size).astype(int)
        for k in np.flatnonzero((low < high).all(axis=1)).tolist():
            yield from self._stamp(shapes[k].tolist(), low[k].tolist(), high[k].tolist())

    def fill_map(self) -> Work[None]:
        """Start from the map alone, out of the floor's `walls` if those serve."""
        kept, reach = self._floor.walls, self._reach
        if self._floor.map is None:
            for window in self._windows(256):
                yield 3e-3 * self.values[window].size
                self.values[window] = self.cap
        elif kept is not None and kept.spacing == self.spacing and kept.cap >= self.cap:
            yield from self._copy(kept)
        else:
            for rows, columns in self._windows(max(64, 200 - reach)):
                part = self.values[rows, columns]
                yield 50.0 + 4e-3 * part.size
                if self._corners(rows, columns, 0).all():
                    part[:] = 0.0
                    continue
                yield 200.0 + (6e-3 + 2e-4 * reach) * np.add(part.shape, 2 * reach).prod()
                walls = _transform(self._corners(rows, columns, reach), reach)
                np.minimum(walls * np.float32(self.spacing), self.cap, out=part)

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

    def _windows(self, side: int) -> Iterator[tuple[slice, slice]]:
        """Yield the rows and columns of squares that cover the lattice."""
        rows, columns = self.values.shape
        for top in range(0, rows, side):
            for left in range(0, columns, side):
                yield slice(top, min(top + side, rows)), slice(left, min(left + side, columns))

    def _copy(self, kept: "Field") -> Work[None]:
        """Take the values of a field on the same lattice, outside which nothing is free."""
        left, top = np.subtract(self._first, kept._first).tolist()
        height = STRIP // self.values.shape[1] + 1
        for row in range(0, len(self.values), height):
            yield 250.0
            strip, first = self.values[row : row + height], top + row
            strip[:] = 0.0
            target, source = strip[max(-first, 0) :, max(-left, 0) :], kept.values[max(first, 0) :]
            source = source[: len(target), max(left, 0) :][:, : target.shape[1]]
            np.minimum(source, self.cap, out=target[: len(source), : source.shape[1]])

    def _scatter(self, points: Array, radius: float) -> Work[None]:
        """Take in many small discs of one radius."""
        if not len(points):
            return
        yield 50.0 + 0.2 * len(points)
        reach, (rows, columns) = math.ceil((self.cap + radius) / self.spacing), self.values.shape
        places = self.to_lattice(points)
        places = places[((places > -reach) & (places < (columns + reach, rows + reach))).all(1)]
        bins = np.floor(places / _BIN) @ (1.0, 1e6)
        order = bins.argsort(kind="stable")
        firsts = np.flatnonzero(np.diff(bins[order], prepend=math.inf)).tolist()
        places, most = places[order], 1 + 4 * STRIP // (_BIN + 2 * reach) ** 2
        for first, end in zip(firsts, [*firsts[1:], len(places)], strict=False):
            for start in range(first, end, most):
                u, v = places[start : min(start + most, end)].T[:, :, None]
                x = np.arange(max(int(u.min()) - reach, 0), min(int(u.max()) + reach + 2, columns))
                y = np.arange(max(int(v.min()) - reach, 0), min(int(v.max()) + reach + 2, rows))
                yield 65.0 + 9e-4 * (len(u) + 3) * len(x) * len(y)
                across, up = np.square(x - u, dtype="f"), np.square(y - v, dtype="f")
                away = np.sqrt((across[:, None] + up[:, :, None]).min(axis=0))
                part = self.values[y[0] : y[-1] + 1, x[0] : x[-1] + 1]
                np.minimum(part, np.maximum(self.spacing * away - radius, 0.0), out=part)

    def _corners(self, up: slice, across: slice, margin: int) -> NDArray[np.bool_]:
        """Return which corners of a window and of its margin touch an obstacle of the map."""
        grid = self._floor.map
        assert grid is not None
        columns, rows = (
            (np.arange(span.start - margin - 1, span.stop + margin) + first) // self._split
            for span, first in zip((across, up), self._first, strict=True)
        )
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

    def _stamp(self, shape: Sequence[float], low: Sequence[int], high: Sequence[int]) -> Work[None]:
        """Take in all within a radius of a rectangle, between two corners of the lattice."""
        (x0, x1, y0, y1, radius), (left, bottom), (right, top) = shape, low, high
        height = STRIP // (right - left) + 1
        for row in range(bottom, top, height):
            window = slice(row, min(row + height, top)), slice(left, right)
            yield 45.0 + 0.015 * self.values[window].size
            x, y = self._places(*window)
            dx, dy = x - np.clip(x, x0, x1), y - np.clip(y, y0, y1)
            away = np.maximum(np.sqrt(dx * dx + dy * dy) - radius, 0.0)
            self.values[window] = np.minimum(self.values[window], away)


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
