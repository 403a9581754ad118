"""What stands around the robot, by its own map and its own scans."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from leader_selection.localisation.hearsay import Hearsay
from leader_selection.localisation.movers import Mover, Movers
from leader_selection.protocol.causes import Cause, Code
from leader_selection.protocol.config import AgentConfig
from leader_selection.theory.vectors import ZERO, Vector, add, rotate, subtract
from leader_selection.vehicle.motion import Pose
from leader_selection.vehicle.response import LEVER, ResponseModel
from leader_selection.world.floor import floor_of
from leader_selection.world.half_planes import HalfPlane, fence_points
from leader_selection.world.model import Disc
from leader_selection.world.scan import (
    Echoes,
    Mount,
    Scan,
    Sweep,
    covers,
    is_blank,
    scan_fault,
    seen_from_above,
)

SCAN_TIMEOUT = 0.65
"""The age in s at which a scan is stale, unless `pose_timeout` is longer. A lidar of 5 Hz may lose
a scan, and the operator still hears of a dead one within a second."""

_SLIP = 0.02
"""Metres by which what echoes may be nearer: for noise, and for what lies between two rays."""

_KEPT = 1.25
"""The radii that the filter keeps between the centre and a fence: the body, and half a buffer."""


class Surroundings:
    """Call `look` on every tick on which the pose is known."""

    def __init__(self, config: AgentConfig, model: ResponseModel) -> None:
        self.floor = floor_of(config.swarm.world)
        link = config.robot.scan
        self.echoes = Echoes(link.blind if link else 0.0)
        self.sweep: Sweep | None = None
        """The last good scan. Each is a new object."""
        self.problem: Cause | None = None
        """Why the robot must not move, if so."""
        self.blind_behind = False
        self.hearsay = Hearsay()
        self._robot = config.robot
        self._movers = self._new_movers()
        self._model = model
        self._timeout = max(SCAN_TIMEOUT, config.robot.pose_timeout)
        self._scanned_at: float | None = None
        self._refused: Cause | None = None
        self._mount = link.mount if link else Mount()
        self._sensor = ZERO  # From the centre to the scanner, along the world's axes.
        self._least_range = 0.0

    @property
    def standoff(self) -> float:
        """The most, in m, by which the fence stands short of an echo."""
        return self._short(math.hypot(*self._sensor))

    def look(self, now: float, pose: Pose, scan: Scan | None, robots: Sequence[Disc]) -> None:
        """Take the scan that arrived, if any. `robots` are the others, whom it may show."""
        if self._robot.scan is None:
            return
        if scan is not None:
            self._refused = self._take(scan, now - scan.stamp, pose, robots)
        self.problem = None
        if self._scanned_at is None:
            self.problem = self._refused or Cause(Code.NO_SCAN)
        elif self._model.time - self._scanned_at > self._timeout:
            self.problem = self._refused or Cause(Code.STALE_SCAN, (self._timeout,))

    def fence(self, position: Vector, reach: float) -> list[HalfPlane]:
        """Return half-planes whose common free side holds no obstacle within `reach`."""
        x, y, _ = position
        planes = self.floor.near(x, y, reach) if self.floor else []
        if not self.echoes.all_beyond(x, y, reach + self.standoff):
            seen = fence_points(self.echoes.points, x, y, reach + self.standoff)
            sx, sy, _ = self._sensor
            planes = planes + [(d - self._short(nx * sx + ny * sy), nx, ny) for d, nx, ny in seen]
        return planes

    def is_clear(self, a: Sequence[float], b: Sequence[float], radius: float) -> bool:
        """Return whether the segment from `a` to `b` keeps `radius` from all that is known."""
        if self.floor and not self.floor.is_clear((a[0], a[1]), (b[0], b[1]), radius):
            return False
        return not len(self.echoes.points) or self.echoes.is_clear(a, b, radius + _SLIP)

    def moving(self, points: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Return which of these echoes are from things that move, or lately did."""
        return self._movers.explain(points)

    def movers(self, run_time: float) -> list[Mover]:
        """Return those things, any that may just have appeared, and those that others see."""
        now = self._model.time
        told = self.hearsay.besides(self.walkers_in_sight(), run_time)
        return self._movers.at(now) + self._movers.glimpsed(now) + told

    def walkers_in_sight(self) -> list[Mover]:
        """Return those that surely walk, and were just seen."""
        return self._movers.in_sight(self._model.time)

    def standing(self) -> list[Disc]:
        """Return the last scan's other echoes, as discs without a radius."""
        if self.sweep is None:
            return []
        points = self.sweep.points
        return [(x, y, 0.0) for x, y in points[~self.moving(points)].tolist()]

    def _new_movers(self) -> Movers:
        return Movers(self.floor, self._robot.pose_noise)

    def _driven_since(self, time: float) -> Vector:
        travelled = self._model.travelled
        return subtract(travelled.at(self._model.time), travelled.at(time))

    def _short(self, nearer: float) -> float:
        """Return how far short of an echo the fence stands, if the scanner is `nearer` to it.

        That keeps it in sight, at the cost of one radius at most. What a blinder scanner loses from
        sight, `Echoes` remembers.
        """
        radius = self._robot.radius
        return max(_SLIP, min(self._least_range + nearer - _KEPT * radius, radius))

    def _take(self, scan: Scan, age: float, pose: Pose, robots: Sequence[Disc]) -> Cause | None:
        robot, model = self._robot, self._model
        assert robot.scan is not None
        if fault := scan_fault(scan):
            return Cause(Code.BAD_SCAN, (fault,))
        if is_blank(scan, robot.scan.blind):
            return Cause(Code.BLANK_SCAN)
        if not -0.1 <= age <= self._timeout:
            side = "old" if age > 0 else "ahead of this computer's clock"
            return Cause(Code.SCAN_STAMP, (abs(age), side))
        self._scanned_at = then = model.time - max(age, 0.0)
        driven = self._driven_since(then)
        centre = subtract(pose.position, driven)
        heading = pose.heading - (driven[2] / LEVER if model.steers else 0.0)
        if scan.mount not in (None, self._mount):  # What it saw until now was misplaced.
            self._mount, self.echoes = scan.mount or self._mount, Echoes(robot.scan.blind)
            self._movers = self._new_movers()
        scan = seen_from_above(scan, self._mount)
        self._sensor = rotate((self._mount.x, self._mount.y, 0.0), heading)
        x, y, _ = add(centre, self._sensor)
        body = (*centre[:2], robot.radius * 0.95)
        self.sweep = self.echoes.add(scan, then, (x, y, heading), body, robots)
        self._movers.see(self.sweep, robots)
        self.blind_behind = covers(scan, 0.0) and not covers(scan, math.pi)
        self._least_range = max(scan.range_min, robot.scan.blind)
        return None
