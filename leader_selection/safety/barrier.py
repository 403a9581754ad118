"""The seam for a thing to keep clear of, or inside."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from leader_selection.protocol.beacon import Beacon
from leader_selection.protocol.causes import Cause, Code
from leader_selection.safety.qp import Plane
from leader_selection.theory.vectors import ZERO, Vector
from leader_selection.vehicle.envelope import Envelope
from leader_selection.vehicle.layout import Layout
from leader_selection.vehicle.motion import MotionState

_FURTHEST = 3.0
"""Metres for which a barrier looks ahead at most. The robot's speed is limited to suit."""


@dataclass(slots=True)
class Situation:
    """What the filter knows on one tick. Velocities are in m/s, along the world's axes."""

    motion: MotionState
    speed: float
    desired: Vector
    group_velocity: Vector
    urgency: float
    """Seconds for which the robot has been blocked."""
    layout: Layout


class Barrier:
    """One that stands still needs only `gaps`. On each tick come `look`, `planes`, `free_path`."""

    encloses: ClassVar[bool] = False
    """No detour leads round it."""
    among_robots: ClassVar[bool] = False
    """It is made of other robots, which a detour may get past."""
    overrules: ClassVar[bool] = False
    """It has the last word on the formation's scale."""

    def __init__(self, limits: Envelope) -> None:
        self.limits = limits
        self.breach: Cause | None = None
        """The guarantee that did not hold at the last `planes`."""
        self._gaps: list[tuple[float, float, float, float]] = []
        self._seen = 0.0

    def gaps(self, position: Vector, reach: float) -> Sequence[tuple[float, Vector]]:
        """Return planes that part `position` from all that is within `reach` of it.

        Each is its distance, and the unit vector toward it. What lies on this side of them all is
        convex, so the body stays clear if its rest point does.
        """
        raise NotImplementedError("a barrier must define gaps")

    def planes(self, situation: Situation) -> list[Plane]:
        """Return nᵀu ≤ α(gap) for each thing that can matter, for the QP to steer by."""
        own, motion = self.limits, situation.motion
        speed, (ax, ay, az) = max(situation.speed, math.hypot(*situation.desired)), motion.ahead
        keep = own.radius + own.margin + motion.spread
        self._seen = min(own.horizon(speed), _FURTHEST + own.stopping(speed)) + own.buffer
        near = self.gaps(motion.pose.position, self._seen + keep + math.hypot(ax, ay, az))
        touching = any(distance < own.radius - own.buffer for distance, _ in near)
        self.breach = Cause(Code.IN_OBSTACLE) if touching else None
        self._gaps = [(d - keep - x * ax - y * ay - z * az, x, y, z) for d, (x, y, z) in near]
        return [((x, y, z), own.approach(gap - own.buffer / 2)) for gap, x, y, z in self._gaps]

    def free_path(self, direction: Vector, cone: float) -> float:
        """Return how long a path may be, within `cone` radians of the unit `direction`."""
        free_path = self._seen
        for gap, x, y, z in self._gaps:
            closing = x * direction[0] + y * direction[1] + z * direction[2] + cone
            if closing > 0.0:
                free_path = min(free_path, max(gap, 0.0) / closing)
        return free_path

    # The rest is for barriers that move, or that act on the whole group.

    def doubt(self) -> Cause | None:
        """Return why the robot must not move at all, if it must not."""
        return None

    def look(self, situation: Situation) -> bool:
        """Return whether something stands in the way of travelling with the group."""
        return False

    def update(self, position: Vector, layout: Layout) -> bool:
        """Take in where the robot is, also while it is held. Return whether `cruise` changed."""
        return False

    def cruise(self, layout: Layout, factor: float) -> float:
        """Return the group's greatest speed at which it does not bind, in a scaled formation."""
        return math.inf

    def scale(
        self, layout: Layout, urgency: float, least: float, wanted: float
    ) -> tuple[float, float]:
        """Return the least scale of the formation and the one to make for, given those so far."""
        return least, wanted

    def fit(self, layout: Layout, shifts: Sequence[Vector], factor: float) -> None:
        """Take in the formation as it is now."""

    def confine(self, anchor: Vector, velocity: Vector, group: Envelope) -> tuple[Vector, Vector]:
        """Return the group's `velocity` as far as it is allowed, and a pull on p̃."""
        return velocity, ZERO

    def sign(self, beacon: Beacon) -> Beacon:
        """Return `beacon` with what the other agents' barriers need to know."""
        return beacon
