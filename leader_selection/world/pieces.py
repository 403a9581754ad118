"""Every outline is made of pieces: rows (ax, ay, bx, by, r), all within r of the segment a–b.

A wall's face has r = 0 and free space on its left. A circle has a = b.
"""

import math
from functools import lru_cache
from itertools import product

import numpy as np

from leader_selection.world.grid import Array, Point

TILE = 0.25
"""The side of the smallest tiles, in m. Each level's are four times as wide as the last's."""
_TOP = 4
SHARED_REACH = 4.0
"""Metres up to which all queries share the large tiles: those of the level `_SHARED` and above."""
_SHARED = 2
_MOST_LAID = 400
_FEW = 8


def circles(discs: Array) -> Array:
    """Return the pieces for rows of (x, y, radius)."""
    return discs[:, [0, 1, 0, 1, 2]]


def offsets(pieces: Array, x: Array | float, y: Array | float) -> tuple[Array, Array]:
    """Return the vector from (x, y) to the nearest point of each segment. Columns broadcast."""
    ax, ay = pieces[:, 0] - x, pieces[:, 1] - y
    dx, dy = pieces[:, 2] - pieces[:, 0], pieces[:, 3] - pieces[:, 1]
    along = -(ax * dx + ay * dy) / np.maximum(dx * dx + dy * dy, 1e-300)
    along = np.minimum(np.maximum(along, 0.0), 1.0)
    return ax + along * dx, ay + along * dy


def distances(pieces: Array, x: Array | float, y: Array | float) -> Array:
    """Return the distance from (x, y) to each piece, which is negative inside a circle."""
    dx, dy = offsets(pieces, x, y)
    result: Array = np.sqrt(dx * dx + dy * dy) - pieces[:, 4]
    return result


def gap(pieces: Array, a: Point, b: Point) -> float:
    """Return the least distance between the segment a–b and any piece; inf without one."""
    if not len(pieces):
        return math.inf
    dx, dy = b[0] - a[0], b[1] - a[1]
    xs, ys = pieces[:, 0:4:2], pieces[:, 1:4:2]
    sides = dx * (ys - a[1]) - dy * (xs - a[0])
    ends_x, ends_y = np.array([[a[0]], [b[0]]]), np.array([[a[1]], [b[1]]])
    own = (xs[:, 1] - xs[:, 0]) * (ends_y - ys[:, 0]) - (ys[:, 1] - ys[:, 0]) * (ends_x - xs[:, 0])
    if ((sides[:, 0] * sides[:, 1] < 0.0) & (own[0] * own[1] < 0.0)).any():
        return 0.0
    # Segments that do not cross are nearest at an end of one of them.
    to_segment = distances(np.array([[*a, *b, 0.0]]), xs, ys) - pieces[:, 4:]
    return max(0.0, float(min(to_segment.min(), distances(pieces, ends_x, ends_y).min())))


def beside(pieces: Array, a: Point, b: Point, reach: float) -> Array:
    """Return at least the pieces within `reach` of the segment a–b, by a quick sweep."""
    length = math.dist(a, b)
    ux, uy = ((b[0] - a[0]) / length, (b[1] - a[1]) / length) if length else (1.0, 0.0)
    for nx, ny, far in ((-uy, ux, 0.0), (ux, uy, length)):
        one, other = (nx * (pieces[:, k] - a[0]) + ny * (pieces[:, k + 1] - a[1]) for k in (0, 2))
        wide = pieces[:, 4] + reach + 1e-6
        pieces = pieces[(np.maximum(one, other) >= -wide) & (np.minimum(one, other) <= far + wide)]
    return pieces


def extent(pieces: Array, *points: Array) -> Array:
    """Return rows of the least and the greatest x and y of pieces and points; none of nothing."""
    rims = [pieces[:, k : k + 2] + side * pieces[:, 4:] for k in (0, 2) for side in (-1, 1)]
    x, y = (held := np.vstack([*points, *rims])).T
    return np.array([(x.min(), y.min()), (x.max(), y.max())]) if len(held) else held


class Tiles:
    """Finds the few pieces that matter around a place. A tile is worked out when first asked."""

    def __init__(self, pieces: Array, under: "Tiles | None" = None) -> None:
        """The pieces `under` count too, and keep the tiles that they have."""
        self._own, self._under = pieces, under
        self.pieces: Array = pieces if under is None else np.vstack([under.pieces, pieces])
        self.tile = lru_cache(maxsize=8192)(self._tile)

    def around(self, x: float, y: float, reach: float) -> Array:
        """Return at least the pieces within `reach` of the point, and the nearest one."""
        if len(self.pieces) <= _FEW or not reach < 1e6:
            return self.pieces
        level = 1 if reach <= 8.0 else 2
        side = TILE * 4**level
        return self.tile(level, math.floor(x / side), math.floor(y / side), math.ceil(reach))

    def lay(self, area: Array) -> None:
        """Work out the shared tiles between two corners, unless they are very many."""
        if len(area):
            (left, bottom), (right, top) = np.floor(area / (TILE * 4**_SHARED)).astype(int).tolist()
            if (right - left + 1) * (top - bottom + 1) <= _MOST_LAID:
                for i, j in product(range(left, right + 1), range(bottom, top + 1)):
                    self.tile(_SHARED, i, j, SHARED_REACH)

    def _tile(self, level: int, i: int, j: int, reach: float) -> Array:
        """Return what `around` needs for every point of a tile, out of the next larger tile's."""
        if level == _SHARED and reach < SHARED_REACH:
            return self.tile(level, i, j, SHARED_REACH)
        if self._under is not None and level == _SHARED:
            pieces = np.vstack([self._under.tile(level, i, j, reach), self._own])
        else:
            pieces = self.pieces if level == _TOP else self.tile(level + 1, i // 4, j // 4, reach)
        if not len(pieces):
            return pieces
        side = TILE * 4**level
        away, corner = distances(pieces, (i + 0.5) * side, (j + 0.5) * side), 0.7072 * side
        return np.asfortranarray(pieces[away <= max(away.min() + corner, reach) + corner])
