"""`avoid_obstacles`: the barrier between this robot and the walls, by its map and its scans.

The obstacles near the body are fenced off by a few straight lines. What lies within them is convex,
so the body stays clear if its rest point does.
"""

import math

from leader_selection.localisation.surroundings import Surroundings
from leader_selection.safety.qp import Plane
from leader_selection.theory.vectors import Vector
from leader_selection.vehicle.envelope import Envelope
from leader_selection.vehicle.motion import MotionState

_FURTHEST = 3.0
"""Metres for which it looks ahead at most. Its speed is limited to suit."""


class Obstacles:
    """Call `planes` on each tick, then `free_path`."""

    def __init__(self, own: Envelope, surroundings: Surroundings) -> None:
        self.touching = False
        self._own = own
        self._surroundings = surroundings
        self._gaps: list[tuple[float, float, float]] = []
        self._seen = 0.0

    def planes(self, motion: MotionState, speed: float) -> list[Plane]:
        """Return nᵀu ≤ α(gap) for each obstacle that can matter at `speed`."""
        own, (ahead_x, ahead_y, _) = self._own, motion.ahead
        keep = own.radius + own.margin + motion.spread
        self._seen = min(own.horizon(speed), _FURTHEST + own.stopping(speed)) + own.buffer
        reach = self._seen + keep + math.hypot(ahead_x, ahead_y)
        fence = self._surroundings.fence(motion.pose.position, reach)
        self.touching = any(distance < own.radius - own.buffer for distance, _, _ in fence)
        self._gaps = [(d - keep - x * ahead_x - y * ahead_y, x, y) for d, x, y in fence]
        return [((x, y, 0.0), own.approach(gap - own.buffer / 2)) for gap, x, y in self._gaps]

    def free_path(self, direction: Vector, cone: float) -> float:
        """Return how long a path may be, within `cone` radians of the unit `direction`."""
        free_path = self._seen
        for gap, x, y in self._gaps:
            closing = x * direction[0] + y * direction[1] + cone
            if closing > 0.0:
                free_path = min(free_path, max(gap, 0.0) / closing)
        return free_path
