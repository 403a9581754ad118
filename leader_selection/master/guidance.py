"""Where the master's reference comes from: the scenario, waypoints, or an operator."""

import math
from collections import deque
from collections.abc import Sequence

from leader_selection.scenario.model import ReferenceSchedule
from leader_selection.theory.vectors import ZERO, Vector, clip, rotate, subtract

TELEOP_TIMEOUT = 0.5
"""Seconds after the operator's last input at which the velocity falls to zero."""

_ARRIVED = 0.05
"""Metres from a waypoint at which it counts as reached."""


class Guidance:
    """Follows the scenario until an operator steers. From then on the last input rules."""

    def __init__(self, schedule: ReferenceSchedule) -> None:
        self._schedule = schedule
        self._scheduled = True
        self._waypoints = deque(schedule.waypoints)
        self._input: tuple[Vector, float] = (ZERO, 0.0)
        self._input_left = 0.0
        self._heading = 0.0

    def steer(self, linear: Vector, turn_rate: float) -> None:
        """Take a joystick's input: `linear` is relative to the direction that `turn_rate` turns."""
        self.visit(())
        self._input, self._input_left = (linear, turn_rate), TELEOP_TIMEOUT

    def visit(self, waypoints: Sequence[Vector]) -> None:
        """Take the centre of the formation through `waypoints`, then stop."""
        self._scheduled = False
        self._waypoints = deque(waypoints)
        self._input_left = 0.0

    def velocity(self, time: float, step: float, centre: Vector | None) -> Vector:
        """Return u_r at `time`. `centre` is the formation's, or None if no leader is heard."""
        if self._input_left > 0.0:
            linear, turn_rate = self._input
            self._input_left -= step
            self._heading += turn_rate * step
            return rotate(linear, self._heading)
        if not self._waypoints:
            return self._schedule.velocity_at(time) if self._scheduled else ZERO
        if centre is None:
            return ZERO
        if math.dist(self._waypoints[0], centre) < _ARRIVED:
            self._waypoints.popleft()
            return self.velocity(time, step, centre) if self._waypoints else ZERO
        # Close by, the speed is the distance per second, so that the group glides in.
        return clip(subtract(self._waypoints[0], centre), self._schedule.speed)
