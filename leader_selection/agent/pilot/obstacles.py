"""`avoid_obstacles`: the barrier between this robot and the walls, by its map and its scans.

The obstacles near the body are fenced off by a few straight lines. What lies within them is convex,
so the body stays clear if its rest point does.
"""

import math

from leader_selection.agent.motion import Bearing
from leader_selection.agent.pilot.qp import Plane
from leader_selection.agent.sensing.surroundings import Surroundings
from leader_selection.scenario.motion.envelope import Envelope
from leader_selection.theory.vectors import Vector

_FURTHEST = 3.0
"""Metres for which it looks ahead at most. Its speed is limited to suit."""


class Obstacles:
    """Call `planes` on each tick, then `room`."""

    def __init__(self, own: Envelope, surroundings: Surroundings) -> None:
        self.touching = False
        self._own = own
        self._surroundings = surroundings
        self._gaps: list[tuple[float, float, float]] = []
        self._seen = 0.0

    def planes(self, bearing: Bearing, speed: float) -> list[Plane]:
        """Return nᵀu ≤ α(gap) for each obstacle that can matter at `speed`."""
        own, (ahead_x, ahead_y, _) = self._own, bearing.ahead
        keep = own.radius + own.margin + bearing.spread
        self._seen = min(own.horizon(speed), _FURTHEST + own.stopping(speed)) + own.cushion
        reach = self._seen + keep + math.hypot(ahead_x, ahead_y)
        fence = self._surroundings.fence(bearing.pose.position, reach)
        self.touching = any(distance < own.radius - own.cushion for distance, _, _ in fence)
        self._gaps = [(d - keep - x * ahead_x - y * ahead_y, x, y) for d, x, y in fence]
        return [((x, y, 0.0), own.approach(gap - own.cushion / 2)) for gap, x, y in self._gaps]

    def room(self, direction: Vector, spread: float) -> float:
        """Return how long a path may be, within `spread` radians of the unit `direction`."""
        room = self._seen
        for gap, x, y in self._gaps:
            closing = x * direction[0] + y * direction[1] + spread
            if closing > 0.0:
                room = min(room, max(gap, 0.0) / closing)
        return room
