"""Which robots are near: those whose filters would feel it if a beacon were old.

The guard gives a robot a berth that grows with the age of its beacon. No guarantee depends on these
estimates. They only say when that berth would begin to slow somebody down.
"""

from typing import Final

from leader_selection.protocol.config import SwarmConfig
from leader_selection.theory.vectors import ZERO, Vector, dot, norm
from leader_selection.vehicle.envelope import Envelope

_IN_STEP: Final = 0.2
"""The share of its buffer that a robot needs from one that travels along with it."""


class Going:
    """A robot under way."""

    def __init__(self, limits: Envelope, speed: float, way: float) -> None:
        self.limits, self.speed = limits, speed
        self.way = way
        """How far it may yet coast, in m."""


def berth(robot: Going, age: float, closing: float = 1.0) -> float:
    """Return how far from its present place a robot may seem to reach, by a beacon of that `age`.

    `closing` is the share of its travel since then that has taken it away from the onlooker.
    """
    limits, speed, way = robot.limits, robot.speed, robot.way
    return limits.margin + limits.reach(speed, age) + closing * speed * age + way


def hinders(
    swarm: SwarmConfig, own: Going, other: Going, offset: Vector, age: float, travel: Vector = ZERO
) -> bool:
    """Return whether the `other` robot, at `offset`, would feel a beacon of that `age` in s.

    If both are known to `travel` one way, only one that follows needs room to stop. Otherwise the
    other may head for this one.
    """
    (x, y, z), ours, theirs = offset, own.limits, other.limits
    closing, buffer = 1.0, theirs.buffer
    if not swarm.range and (lengths := norm(travel) * norm(offset)):
        closing, buffer = max(-dot(offset, travel) / lengths, 0.0), _IN_STEP * buffer
    needed = berth(own, age, closing) + theirs.margin + other.way
    needed += max(closing * theirs.stopping(other.speed), buffer)
    if swarm.range and abs(norm(offset) - swarm.range) < needed:
        return True
    apart = ours.radius + theirs.radius
    height = max(abs(z) - max(max(ours.downwash, theirs.downwash) - apart, 0.0), 0.0)
    return swarm.safety.avoid_collisions and norm((x, y, height)) < apart + needed
