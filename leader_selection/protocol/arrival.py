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

_WANDER_REPORTED, _WANDER_TRUE = 1.5, 5.0
"""The same for declared wander. A robot steers its reported pose to its place, so that pose shows
only what wanders too quickly to follow. Its true position shows all of it."""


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


def sway(robots: Sequence[Robot]) -> float:
    """Return the metres by which declared wander keeps a reported pose off its place."""
    return _WANDER_REPORTED * max(robot.pose_wander for robot in robots)


def allowance(robots: Sequence[Robot], *, reported: bool = True) -> float:
    """Return the metres by which declared noise and wander may move any of `robots`.

    Unless its position is the `reported` one, it may be the true one.
    """
    sigmas = _WANDER_REPORTED if reported else _WANDER_TRUE
    return max(_SIGMAS * robot.pose_noise + sigmas * robot.pose_wander for robot in robots)


def placement(
    misses: Mapping[int, Vector],
    robots: Sequence[Robot],
    tolerance: float,
    *,
    reported: bool = False,
) -> Placement:
    """Judge the robots whose `misses` are given, of which there is at least one."""
    distances = ((math.hypot(*way), i) for i, way in misses.items())
    strays = [
        (distance, i)
        for distance, i in distances
        if distance > 2 * tolerance  # Most are not, and every tick of a run is judged.
        and distance > 2 * tolerance + allowance([robots[i]], reported=reported)
    ]
    off = math.hypot(*mean(list(misses.values())))
    centred = off <= tolerance + allowance(robots, reported=reported)
    return Placement(sorted(strays, reverse=True), centred)
