"""An occupancy grid as a value: it compares, hashes and pickles by its content."""

import base64
import hashlib
import math
import struct
import zlib
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Point = tuple[float, float]

FREE, OCCUPIED, UNKNOWN = 0, 100, -1
"""A cell's values, as in nav_msgs/OccupancyGrid."""
MOST_CELLS = 25_000_000


@dataclass(frozen=True)
class Grid:
    """A map. Every cell that is not free is an obstacle, and so is all outside it."""

    width: int
    height: int
    resolution: float
    """A cell's side, in m."""
    origin: tuple[float, float, float]
    """The x and y of the first cell's outer corner, and the yaw of the rows."""
    data: bytes = field(repr=False)
    """One signed byte per cell, row by row from the origin."""

    @property
    def cells(self) -> NDArray[np.int8]:
        """FREE, OCCUPIED or UNKNOWN by row and column. Row 0 is the bottom of the picture."""
        return np.frombuffer(self.data, np.int8).reshape(self.height, self.width)

    @cached_property
    def digest(self) -> str:
        """The same for equal grids, whatever files they came from."""
        place = struct.pack("<2q4d", self.width, self.height, self.resolution, *self.origin)
        return hashlib.sha256(place + self.data).hexdigest()[:16]

    @cached_property
    def packed(self) -> str:
        """The cells as lines of text: deflated, then in Base64."""
        return base64.encodebytes(zlib.compress(self.data)).decode("ascii")

    def to_world(self, places: Array) -> Array:
        """Turn rows of (column, row), counted in cells from the origin, into rows of (x, y)."""
        return placed(places, self.origin, self.resolution)

    def to_cells(self, points: Array) -> Array:
        """Undo `to_world`."""
        return unplaced(points, self.origin, self.resolution)

    def blocks(self, x: float, y: float) -> bool:
        """Return whether the point lies in an obstacle."""
        left, bottom, yaw = self.origin
        cos, sin, x, y = math.cos(yaw), math.sin(yaw), x - left, y - bottom
        column, row = (cos * x + sin * y) / self.resolution, (cos * y - sin * x) / self.resolution
        if 0.0 <= column < self.width and 0.0 <= row < self.height:
            return self.data[int(row) * self.width + int(column)] != FREE
        return True

    def blocks_each(self, points: Array) -> NDArray[np.bool_]:
        """Return `blocks` for rows of (x, y)."""
        places = self.to_cells(points)
        within = ((places >= 0.0) & (places < (self.width, self.height))).all(axis=1)
        columns, rows = places[within].astype(int).T
        blocked = np.ones(len(points), bool)
        blocked[within] = self.cells[rows, columns] != FREE
        return blocked

    def outline(self) -> Array:
        """Return the borders of the free cells as rows (ax, ay, bx, by), free on their left."""
        free = np.pad(self.cells == FREE, 1)
        below, above = free[:-1, 1:-1], free[1:, 1:-1]
        left, right = free[1:-1, :-1].T, free[1:-1, 1:].T
        ends = np.concatenate(
            [
                runs(above > below)[:, [1, 0, 2, 0]],
                runs(below > above)[:, [2, 0, 1, 0]],
                runs(left > right)[:, [0, 1, 0, 2]],
                runs(right > left)[:, [0, 2, 0, 1]],
            ]
        )
        return self.to_world(ends.reshape(-1, 2).astype(float)).reshape(-1, 4)


def unpack(text: str, count: int) -> bytes | None:
    """Undo `Grid.packed`, or return None unless that gives `count` valid cells."""
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(base64.b64decode(text), min(count, MOST_CELLS) + 1)
    except (ValueError, zlib.error):
        return None
    strange = data.translate(None, bytes([FREE, OCCUPIED, UNKNOWN % 256]))
    return data if inflater.eof and len(data) == count <= MOST_CELLS and not strange else None


def runs(mask: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return each run of true values along a row as (row, first column, last column + 1)."""
    padded = np.zeros((mask.shape[0], mask.shape[1] + 2), bool)
    padded[:, 1:-1] = mask
    flat = padded.ravel()
    rows, columns = np.divmod(np.flatnonzero(flat[1:] != flat[:-1]), padded.shape[1])
    return np.column_stack([rows[::2], columns[::2], columns[1::2]])


def placed(places: Array, origin: tuple[float, float, float], scale: float) -> Array:
    """Scale rows of two coordinates, turn them by the origin's yaw, and move them to it."""
    cos, sin = scale * math.cos(origin[2]), scale * math.sin(origin[2])
    u, v = places.T
    return np.column_stack([origin[0] + cos * u - sin * v, origin[1] + sin * u + cos * v])


def unplaced(points: Array, origin: tuple[float, float, float], scale: float) -> Array:
    """Undo `placed`."""
    cos, sin = math.cos(origin[2]), math.sin(origin[2])
    x, y = points[:, 0] - origin[0], points[:, 1] - origin[1]
    return np.column_stack([(cos * x + sin * y) / scale, (cos * y - sin * x) / scale])
