"""From laser scans to the points at which something stands, in the fixed frame."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from leader_selection.world.model import Disc

_FAR = 4.0
"""Metres beyond which an echo is of no use."""

_MEMORY, _SHORT_MEMORY = 8.0, 1.0
"""Seconds for which a point is kept while it is out of sight, and while its ray says nothing."""

_CELL = 0.04
_MOST = 600


class Scan(NamedTuple):
    """One sweep, as a LaserScan has it. Angles are in the sensor's frame, and may run backwards."""

    stamp: float
    """In s, on the clock that ticks the agent."""
    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    ranges: ArrayLike
    """+inf is no echo, and −inf one that is too near. NaN and zero say nothing."""


def scan_fault(scan: Scan) -> str | None:
    """Return why a scan cannot be read, or None."""
    count = np.size(scan.ranges)
    if not count:
        return "it holds no ranges"
    if not math.isfinite(scan.angle_min + scan.angle_increment + scan.range_min):
        return "its angles or its range_min are not finite"
    if count > 1 and not scan.angle_increment:
        return "its angle_increment is zero"
    return None if scan.range_max > scan.range_min else "its range_max is not above its range_min"


def covers(scan: Scan, angle: float) -> bool:
    """Return whether the sweep takes in this direction of the sensor's frame."""
    step = abs(scan.angle_increment)
    turned = math.copysign(1.0, scan.angle_increment) * (angle - scan.angle_min)
    return (turned + step) % math.tau <= (np.size(scan.ranges) + 1) * step


class Echoes:
    """The newest scan's points, and those of earlier ones that it could not see."""

    def __init__(self) -> None:
        self.points = np.zeros((0, 2))
        self._times = np.zeros(0)

    def add(
        self,
        scan: Scan,
        time: float,
        sensor: tuple[float, float, float],
        body: Disc,
        robots: Sequence[Disc],
    ) -> None:
        """Take a scan from the `sensor`'s x, y and yaw. Echoes from `body` or `robots` go."""
        x, y, yaw = sensor
        ranges = np.asarray(scan.ranges, float)
        ranges = np.where(ranges == -math.inf, max(scan.range_min, 1e-3), ranges)
        valid = ranges >= max(scan.range_min, 1e-3)
        hit = np.flatnonzero(valid & (ranges < min(scan.range_max, _FAR)))
        angles = yaw + scan.angle_min + scan.angle_increment * hit
        new = np.column_stack([x + ranges[hit] * np.cos(angles), y + ranges[hit] * np.sin(angles)])
        for cx, cy, radius in (body, *robots):
            new = new[np.hypot(new[:, 0] - cx, new[:, 1] - cy) > radius]

        dx, dy = self.points[:, 0] - x, self.points[:, 1] - y
        away, age = np.hypot(dx, dy), time - self._times
        turned = math.copysign(1.0, scan.angle_increment) * (
            np.arctan2(dy, dx) - yaw - scan.angle_min
        )
        step = abs(scan.angle_increment) or 1e-3
        ray = ((turned + step / 2) % math.tau / step).astype(int)
        blind = (ray >= len(ranges)) | (away < scan.range_min)
        ray = np.minimum(ray, len(ranges) - 1)
        hidden = valid[ray] & (ranges[ray] < away - 2 * _CELL)
        kept = np.where(blind | hidden, age < _MEMORY, ~valid[ray] & (age < _SHORT_MEMORY))
        old, times = self.points[kept], self._times[kept]
        cells = np.round(old / _CELL)
        first = np.sort(np.unique(cells[:, 0] * 1e6 + cells[:, 1], return_index=True)[1])[:_MOST]
        self.points = np.vstack([new, old[first]])
        self._times = np.concatenate([np.full(len(new), time), times[first]])

    def is_clear(self, a: Sequence[float], b: Sequence[float], radius: float) -> bool:
        """Return whether the segment from `a` to `b` keeps `radius` from every point."""
        xs, ys, dx, dy = (
            self.points[:, 0] - a[0],
            self.points[:, 1] - a[1],
            b[0] - a[0],
            b[1] - a[1],
        )
        along = np.clip((xs * dx + ys * dy) / (dx * dx + dy * dy or 1.0), 0.0, 1.0)
        return not (np.hypot(xs - along * dx, ys - along * dy) < radius).any()
