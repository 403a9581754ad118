"""On a wide open floor, the stretches of a straight line on which anything needs planning.

Obstacles near each other form a group, in a rectangle whose rim is free. Any way past the group
can be bent onto that rim. So a way exists if each group that the line crosses has one within its
own rectangle, and what lies between the groups costs nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from leader_selection.world.grid import Array, Point
from leader_selection.world.work import Work

WIDE = 40.0
"""Metres across, up to which one search of the whole floor is cheap, and gives a better way."""

_RUN_UP = 3.0
"""Metres before an obstacle, and its length more, at which a way may leave the line."""
_LONGEST_RUN_UP = 20.0


class Stretch(NamedTuple):
    """Where the line enters a group's rectangle and where it leaves, unless it ends within."""

    start: Point
    end: Point
    extent: tuple[Point, Point]
    """The least x and y of the group's obstacles, and the greatest."""


def stretches(pieces: Array, a: Point, b: Point, margin: float) -> Work[list[Stretch]]:
    """Return the stretches from `a` to `b`, in order. A rim keeps `margin` from all `pieces`."""
    yield 100.0 + 0.2 * len(pieces)
    ends, radii = np.ascontiguousarray(pieces[:, :4].T), pieces[:, 4]
    least, most = np.minimum(ends[:2], ends[2:]) - radii, np.maximum(ends[:2], ends[2:]) + radii
    rim = margin + np.minimum(_RUN_UP + (most - least).max(axis=0), _LONGEST_RUN_UP)
    low, high = least - rim, most + rim
    enters, leaves = _crossing(low, high, a, b)
    left, found, done = enters < leaves, [], 0.0

    def at(share: float) -> Point:
        return b if share == 1.0 else (a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]))

    while left.any():
        group, count = np.arange(len(pieces)) == np.where(left, enters, math.inf).argmin(), 0
        while count < (count := int(group.sum())):
            yield 50.0 + 0.06 * len(pieces)
            corner, opposite = (
                low[:, group].min(axis=1)[:, None],
                high[:, group].max(axis=1)[:, None],
            )
            group = ((low <= opposite) & (high >= corner)).all(axis=0)
        first, last = (float(share[0]) for share in _crossing(corner, opposite, a, b))
        if last > done:
            (x0, y0), (x1, y1) = least[:, group].min(1).tolist(), most[:, group].max(1).tolist()
            found.append(Stretch(at(max(first, done)), at(last), ((x0, y0), (x1, y1))))
        left, done = left & ~group, max(done, last)
    return found


def _crossing(low: Array, high: Array, a: Point, b: Point) -> tuple[Array, Array]:
    """Return the shares of the segment at which it enters and leaves each column's rectangle."""
    start, along = np.array(a)[:, None], np.subtract(b, a)[:, None]
    along = np.where(abs(along) > 1e-12, along, 1e-12)
    one, other = (low - start) / along, (high - start) / along
    enters, leaves = np.minimum(one, other).max(axis=0), np.maximum(one, other).min(axis=0)
    return np.maximum(enters, 0.0), np.minimum(leaves, 1.0)
