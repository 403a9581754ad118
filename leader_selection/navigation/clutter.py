"""What the robots' scans have shown beyond the map, as the master knows it.

It is a set of points, at most one to a cell. A summary adds its fixed echoes, and takes away the
points that it sees through. Where two views disagree the nearer one holds, since an error of
heading grows with range, and a thin leg slips between two rays.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from leader_selection.navigation.sizes import sizes_of
from leader_selection.protocol.config import SwarmConfig
from leader_selection.protocol.messages import Status
from leader_selection.protocol.sectors import REACH, Sectors, sector_of, unpack
from leader_selection.world.floor import Floor, floor_of
from leader_selection.world.grid import Array
from leader_selection.world.model import Disc
from leader_selection.world.planner import prepared
from leader_selection.world.work import Work

MOST_POINTS = 6000
"""Some 200 m of outline. Beyond it, those that were seen longest ago are forgotten."""

_CELL = 0.04
"""Metres. Between two points so far apart, a robot comes 1 mm nearer than to either."""

_NOISE = 0.08
"""Metres by which two ranges to one surface may differ."""

_NEARER = 0.7
"""A view is the better one if its range is under this share of the other's."""

_FRESH = 1.5
"""Seconds for which a better view outweighs one that sees through the point: three summaries."""

_SKIN = 0.03
"""Metres around a robot's body within which an echo is taken to be from it."""

_POINT = np.dtype([("place", complex), ("range", float), ("time", float)])
"""Where it is, from how far it was placed, and when so good a view last showed it."""


class Clutter:
    """Gathers the summaries that the statuses bring. A large map takes it 0.2 s to prepare."""

    def __init__(self, swarm: SwarmConfig) -> None:
        self.version = 0
        """Rises whenever something is seen anew, or seen to be gone."""
        self._robots = swarm.robots
        keep, middle = sizes_of(swarm).keep, np.mean(swarm.offsets, axis=0)
        width = max(math.dist(slot[:2], middle[:2]) for slot in swarm.offsets)
        self.known = prepared(floor_of(swarm.world), keep + _CELL, width + keep + _CELL)
        """The map and the known obstacles alone."""
        self._seen = np.zeros(0, _POINT)
        self._standoff = 0.0
        self._places = np.full(swarm.size, complex(math.nan))
        self._bodies = np.array([robot.radius + _SKIN for robot in swarm.robots])
        self._floors: dict[bool, tuple[object, Floor]] = {}

    def __bool__(self) -> bool:
        return bool(len(self._seen))

    @property
    def points(self) -> Array:
        """Rows of x and y."""
        return np.column_stack([self._seen["place"].real, self._seen["place"].imag])

    def hear(self, status: Status) -> None:
        """Take an agent's status, once it is screened."""
        self._places[status.sender] = place = complex(*status.position[:2])
        if not status.sectors:
            return
        scanner, sectors = complex(*status.scanner[:2]), unpack(status.sectors)
        if not (self or sectors.fixed.any()):
            return
        robot, seen = self._robots[status.sender], self._seen
        in_reach = abs(seen["place"] - scanner) < REACH + _NOISE
        near = seen[in_reach]
        gone, unwanted = _compare(near, scanner, sectors, status.time)
        gone &= abs(near["place"] - scanner) > (robot.scan.blind if robot.scan else 0.0)
        gone |= abs(near["place"] - place) < robot.radius
        new = self._echoes(scanner, sectors, sectors.fixed & ~unwanted, status.time)
        near, added = _merge(near, gone, new)
        seen = np.concatenate([seen[~in_reach], near])
        if len(seen) > MOST_POINTS:
            seen = seen[np.argsort(seen["time"], kind="stable")[-MOST_POINTS:]]
        self.version += added or len(seen) != len(self._seen) or status.standoff > self._standoff
        self._seen, self._standoff = seen, max(self._standoff, status.standoff)

    def blocks(self, points: Array, radius: float) -> bool:
        """Return whether anything seen lies within `radius` of one of the rows of x and y."""
        reach, rows = radius + self._standoff, np.asarray(points, float)
        if not (self and rows.size):
            return False
        seen = _within(self._seen["place"], rows, reach)
        for first in range(0, len(rows) if len(seen) else 0, 64):
            part = rows[first : first + 64]
            near = _within(seen, part, reach)
            dx, dy = near.real - part[:, :1], near.imag - part[:, 1:2]
            if (dx * dx + dy * dy < reach * reach).any():
                return True
        return False

    def floor(self, standing: Sequence[Disc] = ()) -> Work[Floor]:
        """Return the map and the known obstacles, with all that is seen and these discs."""
        if not (self or standing):
            return self.known
        yield 200.0 + 0.5 * len(self._seen) + 0.1 * len(self.known.pieces)
        key, slot = (self.version, tuple(standing)), bool(standing)
        if slot not in self._floors or self._floors[slot][0] != key:
            self._floors[slot] = key, self.known.plus(standing, self.points, self._standoff)
        return self._floors[slot][1]

    def _echoes(
        self, scanner: complex, sectors: Sectors, wanted: NDArray[np.bool_], time: float
    ) -> NDArray[np.void]:
        """Return those echoes as points, but for any from a robot that the sender cannot hear."""
        new = np.zeros(np.count_nonzero(wanted), _POINT)
        new["range"], new["time"] = sectors.ranges[wanted], time
        new["place"] = scanner + new["range"] * np.exp(1j * sectors.angles[wanted])
        near = abs(self._places - scanner) < REACH + self._bodies
        apart = abs(new["place"][:, None] - self._places[near]) > self._bodies[near]
        return np.asarray(new[apart.all(axis=1)])


def _compare(
    points: NDArray[np.void], scanner: complex, sectors: Sectors, time: float
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Return which points a summary does away with, and which sectors were seen better before.

    A point is seen through if the sectors on both sides reach past it too, as it may lie on an
    edge. One that is just short of a fixed echo gives way to it, or noise would thicken things.
    """
    away, sector = abs(points["place"] - scanner), sector_of(np.angle(points["place"] - scanner))
    ranges = sectors.ranges
    free = np.minimum(ranges, np.fmin(np.fmin(np.roll(ranges, 1), np.roll(ranges, -1)), ranges))
    better = points["range"] < _NEARER * away
    through = (away < free[sector] - _NOISE) & ~(better & (abs(time - points["time"]) < _FRESH))
    short = ranges[sector] - away
    same = sectors.fixed[sector] & (abs(short) <= _NOISE)
    unwanted = np.zeros(len(ranges), bool)
    unwanted[sector[same & better]] = True
    return through | (same & ~unwanted[sector] & (short > _CELL / 2)), unwanted


def _merge(
    old: NDArray[np.void], gone: NDArray[np.bool_], new: NDArray[np.void]
) -> tuple[NDArray[np.void], bool]:
    """Return the points that stay and the new ones, one to a cell, and whether any is new."""
    old = old[~gone]
    both = np.concatenate([old, new])
    cells = np.round(both["place"] / _CELL)
    rank = np.concatenate([_NEARER * old["range"], new["range"]])
    order = np.lexsort((rank, cells.real, cells.imag))
    first = np.flatnonzero(np.diff(cells[order], prepend=math.inf))
    kept = both[order[first]]
    if len(kept):
        kept["time"] = np.maximum.reduceat(both["time"][order], first)
    return kept, bool((order[first] >= len(old)).any())


def _within(places: NDArray[np.complex128], rows: Array, reach: float) -> NDArray[np.complex128]:
    """Return the places in the rectangle that holds all within `reach` of the rows."""
    (left, bottom), (right, top) = rows.min(axis=0)[:2] - reach, rows.max(axis=0)[:2] + reach
    x, y = places.real, places.imag
    return np.asarray(places[(x > left) & (x < right) & (y > bottom) & (y < top)])
