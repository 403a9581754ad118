"""An agent's way along the path that the master has cleared for its robot, by pure pursuit."""

import math
from collections.abc import Sequence
from itertools import pairwise

from leader_selection.theory.vectors import ZERO, Vector, add, dot, scale, subtract
from leader_selection.vehicle.cruise import CRUISE_SHARE
from leader_selection.vehicle.envelope import Envelope

THERE = 0.06
"""Metres from a point of its path within which a robot has reached it."""

_PURSUIT = 1.1
"""Seconds ahead of the robot at which it aims, but two radii at least."""

_GLIDE, _HEADWAY = 2.0, 1.0
"""Per second: the speed is at most this times the distance to the end, or to the cleared end."""

_RESTS = 0.01
"""Metres from the end within which a robot stands."""

_SHARP = 1.0
"""A bend of one radian, in the path just ahead, divides the speed by one plus this."""


def facing(path: Sequence[Vector], here: Vector, limits: Envelope) -> tuple[Vector, bool] | None:
    """Return the way in which `path` goes on, and whether the robot waits; None at its last end.

    Only one that waits at the cleared end looks past it: the path may double back there.
    """
    waiting = math.dist(here[:2], path[-2][:2]) < 0.8 * THERE
    way = subtract(_along(_ahead(path if waiting else path[:-1], here), 2 * limits.radius), here)
    return (way, waiting) if math.hypot(*way) > limits.radius else None


def pursue(path: Sequence[Vector], here: Vector, speed: float, limits: Envelope) -> Vector:
    """Return the velocity that follows `path` at `speed`, and stops at its last point but one."""
    ahead = _ahead(path[:-1], here)
    speed = top = min(speed, CRUISE_SHARE * limits.speed)
    reach = max(1.8 * limits.radius, _PURSUIT * speed)
    aim, beyond = _along(ahead, reach), _along(ahead, 2.2 * reach)
    way, onward = subtract(aim, here), subtract(beyond, aim)
    gap, more = math.hypot(*way), math.hypot(*onward)
    left = max(sum(map(math.dist, ahead, ahead[1:])), math.dist(here, ahead[-1]))
    if gap and more > reach / 2:
        bend = math.acos(max(-1.0, min(dot(way, onward) / (gap * more), 1.0)))
        speed /= 1.0 + _SHARP * bend * bend
    gain = _GLIDE if path[-1] == path[-2] else _HEADWAY
    speed = min(speed, gain * left, math.sqrt(1.4 * limits.braking * left)) * (left > _RESTS)
    climb = max(-top, min(_GLIDE * (path[-1][2] - here[2]), top)) if limits.flies else 0.0
    return add(scale(way, speed / gap) if gap else ZERO, (0.0, 0.0, climb))


def _ahead(path: Sequence[Vector], here: Vector) -> list[Vector]:
    """Return the rest of `path`, from its point that is nearest to the robot, at its height."""
    level = [(x, y, here[2]) for x, y, _ in path]
    legs = [(a, b) for a, b in pairwise(level) if a != b] or [(level[0], level[0])]
    feet = [_foot(here, a, b) for a, b in legs]
    first = min(range(len(legs)), key=lambda k: math.dist(feet[k], here) - 0.005 * k)
    return [feet[first], *(b for _, b in legs[first:])]


def _foot(point: Vector, a: Vector, b: Vector) -> Vector:
    way = subtract(b, a)
    return add(a, way, max(0.0, min(dot(subtract(point, a), way) / (dot(way, way) or 1.0), 1.0)))


def _along(points: Sequence[Vector], distance: float) -> Vector:
    for a, b in pairwise(points):
        if distance < (length := math.dist(a, b)):
            return add(a, subtract(b, a), distance / length)
        distance -= length
    return points[-1]
