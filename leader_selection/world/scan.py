"""From laser scans to the points at which something stands, in the fixed frame."""

import cmath
import math
from collections import deque
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from leader_selection.world.model import Disc

_FAR = 4.0
"""Metres beyond which an echo is of no use."""

_MEMORY, _SHORT_MEMORY = 8.0, 1.0
"""Seconds for which a point is kept while it is out of sight, and while its ray says nothing."""

_CELL = 0.04
_MOST = 600

_ZERO = 1e-3
"""A range under this, in m, is a driver's word for no reading."""

_LONGEST_SWEEP = 1.0
"""In s. A `time_increment` that gives more is in another unit."""

_WHOLE_SWEEP = 0.75
"""The share of a sweep that passes for all of it, as drivers only estimate its duration."""

_SWEEPS = 20
"""How many scans are remembered, so that a few late ones do not change what the stamps mean."""


class Mount(NamedTuple):
    """How a lidar sits on the body, whose x is ahead and whose y is to the left."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0
    """The direction of the sensor's zero angle."""
    upside_down: bool = False


class Scan(NamedTuple):
    """One sweep, as a LaserScan has it. Angles are in the sensor's frame, and may run backwards."""

    stamp: float
    """The middle of the sweep, in s, on the clock that ticks the agent."""
    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    ranges: ArrayLike
    """+inf is no echo, and −inf one that is too near. NaN and zero say nothing."""
    mount: Mount | None = None
    """Where the driver's transforms have had a say in it; else the scenario's holds."""


class Sweep(NamedTuple):
    """A scan placed in the fixed frame, with one entry per ray in each array."""

    x: float
    """Where the sensor was."""
    y: float
    angles: NDArray[np.float64]
    """Evenly spaced, either way round, and not wrapped."""
    ranges: NDArray[np.float64]
    """inf is nothing within `reach`, and NaN is no news."""
    from_robots: NDArray[np.bool_]
    """The echoes from robots of the swarm, or from the sensor's own."""
    reach: float
    """The sensor's greatest range."""
    time: float
    """In s, on the clock of the robot's response model."""
    points: NDArray[np.float64]
    """Where the other echoes are, as far as they are near enough to be of use, in rays' order."""
    rays: NDArray[np.intp]
    """The ray of each of `points`."""


class SweepClock:
    """Finds the middle of each sweep, whether its driver stamps the first ray or the last.

    A scan cannot come before its last ray. So if scans come sooner after their stamps than a sweep
    takes, those are of the end.
    """

    def __init__(self) -> None:
        self._ages: deque[float] = deque(maxlen=_SWEEPS)

    def age(self, stamp_age: float, duration: float) -> float:
        """Return the age of the middle ray, given that of the stamp as the scan came, in s."""
        if not 0.0 < duration < _LONGEST_SWEEP:
            return stamp_age
        self._ages.append(stamp_age)
        at_end = min(self._ages) < _WHOLE_SWEEP * duration
        return stamp_age + (duration if at_end else -duration) / 2


def seen_from_above(scan: Scan, mount: Mount) -> Scan:
    """Return the scan with its angles counted from the body's x, counterclockwise from above."""
    sign = -1.0 if mount.upside_down else 1.0
    return scan._replace(
        angle_min=mount.yaw + sign * scan.angle_min, angle_increment=sign * scan.angle_increment
    )


def is_blank(scan: Scan, blind: float = 0.0) -> bool:
    """Return whether no ray says anything, as from a lidar that is dead or covered."""
    ranges = np.asarray(scan.ranges, float)
    return not ((ranges >= max(scan.range_min, blind, _ZERO)) | np.isinf(ranges)).any()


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


@lru_cache(maxsize=8)
def _fan(
    first: float, step: float, count: int
) -> tuple[NDArray[np.float64], NDArray[np.complex128]]:
    """Return the angle of each ray, and its direction as x + iy."""
    angles = first + step * np.arange(count, dtype=float)
    return angles, np.exp(1j * angles)


def _rows(spots: NDArray[np.complex128]) -> NDArray[np.float64]:
    return spots.view(float).reshape(-1, 2)


class Echoes:
    """The newest scan's points, and those of earlier ones that it could not see."""

    def __init__(self, blind: float = 0.0) -> None:
        """The sensor may miss what is nearer than `blind`, whatever its `range_min` says."""
        self._blind = blind
        self.points = np.zeros((0, 2))
        self._times = np.zeros(0)
        self._empty: Disc = (0.0, 0.0, math.inf)  # It holds no point.

    def add(
        self,
        scan: Scan,
        time: float,
        sensor: tuple[float, float, float],
        body: Disc,
        robots: Sequence[Disc],
    ) -> Sweep:
        """Take a scan from the `sensor`'s x, y and yaw. Echoes from `body` or `robots` go."""
        x, y, yaw = sensor
        ranges = np.array(scan.ranges, float)
        least = max(scan.range_min, self._blind, _ZERO)
        ranges[ranges == -math.inf] = least
        ranges[ranges < max(scan.range_min, _ZERO)] = math.nan
        news = ranges.copy()
        news[ranges >= scan.range_max] = math.inf
        offsets, directions = _fan(scan.angle_min, scan.angle_increment, len(ranges))
        hit = (news < math.inf).nonzero()[0]
        spots = (news[hit] * directions[hit]) * cmath.rect(1.0, yaw) + complex(x, y)
        discs = np.array([(complex(cx, cy), radius) for cx, cy, radius in (body, *robots)])
        theirs = (abs(spots - discs[:, :1]) <= discs[:, 1:].real).any(axis=0)
        from_robots = np.zeros(len(ranges), bool)
        from_robots[hit] = theirs
        useful = ~theirs & (news[hit] < _FAR)
        new = spots[useful]
        kept = self._out_of_sight(scan._replace(ranges=ranges), time, sensor, body, least)
        self.points = _rows(np.concatenate([new, self._spots[kept]]))
        self._times = np.concatenate([np.full(len(new), time), self._times[kept]])
        self._empty = (x, y, float(abs(self._spots - complex(x, y)).min(initial=math.inf)))
        return Sweep(
            x, y, yaw + offsets, news, from_robots, scan.range_max, time, _rows(new), hit[useful]
        )

    def move(self, shift: complex, rotor: complex) -> None:
        """Take each point z, as x + iy, to `shift` + `rotor`·z."""
        x, y, radius = self._empty
        centre = shift + rotor * complex(x, y)
        self.points = _rows(shift + rotor * self._spots)
        self._empty = (centre.real, centre.imag, radius)

    def all_beyond(self, x: float, y: float, reach: float) -> bool:
        """Return true only if no point is within `reach`. It is quick, and may miss that."""
        cx, cy, radius = self._empty
        return radius - math.hypot(x - cx, y - cy) > reach

    @property
    def _spots(self) -> NDArray[np.complex128]:
        return self.points.view(complex)[:, 0]

    def _out_of_sight(
        self, scan: Scan, time: float, sensor: tuple[float, float, float], body: Disc, least: float
    ) -> NDArray[np.intp]:
        """Return which points to keep, one to a cell. `scan` has NaN wherever it says nothing."""
        x, y, yaw = sensor
        spots, step = self._spots, scan.angle_increment or 1e-3
        seen = (spots - complex(x, y)) * -cmath.rect(1.0, step / 2 - yaw - scan.angle_min)
        rays = (np.arctan2(seen.imag, seen.real) + math.copysign(math.pi, step)) / step
        # Beyond the sweep's end, all is hidden.
        ranges = np.concatenate([scan.ranges, [-math.inf]]).take(rays.astype(int), mode="clip")
        away, age = abs(seen), time - self._times
        near = away < least
        kept = (near | (ranges < away - 2 * _CELL)) & (age < _MEMORY)
        kept |= np.isnan(ranges) & (age < _SHORT_MEMORY)
        if np.count_nonzero(near):
            # What is too near to be seen does not go away by waiting. Only an echo from behind it,
            # or the body in its place, shows that it is gone.
            through = (ranges > least + 2 * _CELL) & (ranges < scan.range_max)
            kept |= near & ~through & (abs(spots - complex(body[0], body[1])) > body[2])
        found = kept.nonzero()[0]
        cells = np.rint(spots[found] / _CELL).tolist()
        first = dict(zip(reversed(cells), reversed(found.tolist()), strict=True))
        return np.array(sorted(first.values())[:_MOST], np.intp)

    def is_clear(self, a: Sequence[float], b: Sequence[float], radius: float) -> bool:
        """Return whether the segment from `a` to `b` keeps `radius` from every point."""
        if self.all_beyond(a[0], a[1], radius + math.hypot(b[0] - a[0], b[1] - a[1])):
            return True
        xs, ys, dx, dy = (
            self.points[:, 0] - a[0],
            self.points[:, 1] - a[1],
            b[0] - a[0],
            b[1] - a[1],
        )
        along = np.clip((xs * dx + ys * dy) / (dx * dx + dy * dy or 1.0), 0.0, 1.0)
        return not (np.hypot(xs - along * dx, ys - along * dy) < radius).any()
