"""When a group counts as being at its goal. The action and a run's summary go by this one rule."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from leader_selection.theory.vectors import Vector, mean, subtract
from leader_selection.vehicle.robot import Robot

STAY = 0.5
"""Seconds for which all must stay in place: a group that swings through has not arrived."""

_SIGMAS = 3.0
"""Standard deviations of declared pose noise that a place may be off by."""


class Placement(NamedTuple):
    """How some robots stand to their places."""

    strays: list[tuple[float, int]]
    """The distance and index of each that is over two tolerances off, the furthest first."""
    centred: bool
    """Whether their centre is within one tolerance."""

    @property
    def there(self) -> bool:
        """Whether they are at the goal."""
        return self.centred and not self.strays


def miss(position: Sequence[float], place: Vector, robot: Robot) -> Vector:
    """Return the way from `place` to `position`. A robot on wheels cannot choose its height."""
    x, y, z = subtract((position[0], position[1], position[2]), place)
    return (x, y, 0.0 if robot.kinematics.on_floor else z)


def allowance(robots: Sequence[Robot]) -> float:
    """Return the metres by which declared noise may move the centre that the leader reports."""
    return _SIGMAS * max(robot.pose_noise for robot in robots)


def placement(misses: Mapping[int, Vector], robots: Sequence[Robot], tolerance: float) -> Placement:
    """Judge the robots whose `misses` are given, of which there is at least one."""
    distances = ((math.hypot(*way), i) for i, way in misses.items())
    strays = [(d, i) for d, i in distances if d > 2 * tolerance + _SIGMAS * robots[i].pose_noise]
    off = math.hypot(*mean(list(misses.values())))
    return Placement(sorted(strays, reverse=True), off <= tolerance + allowance(robots))
