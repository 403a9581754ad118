"""A pose that stays the same to the last bit, though the robot is told to move.

Either the pose is frozen, or the robot is stuck, or it ignores low speeds. Faster pulses tell the
last from the others, and then get the robot through.
"""

from leader_selection.theory.vectors import ZERO, Vector, add, norm
from leader_selection.vehicle.robot import Robot

_STEP = 0.03
"""Metres of ignored travel between two rises of the dead band."""

_PATIENCE = 0.5
"""Seconds for which the stillness may be a delay that nobody declared."""


class Stillness:
    """Adds up the way that the robot was told to go since its pose last changed."""

    def __init__(self, robot: Robot) -> None:
        self.dead_band = robot.dead_band
        """The declared one, or a wider one that the robot has shown."""
        self._widest = max(robot.dead_band, min(robot.max_speed or 1.0, 1.0) / 2)
        self.clear()

    def clear(self) -> None:
        """Note that the pose has changed."""
        self.way = self.seconds = self._fastest = 0.0
        self._told = ZERO
        self._mark = _STEP

    def add(self, told: Vector, span: float) -> None:
        """Note that the pose stayed while the robot should have gone `told` in `span` seconds."""
        self._told = add(self._told, told)
        self.way = norm(self._told)
        self.seconds += span * (self.way > 0.002)
        self._fastest = max(self._fastest, norm(told) / span)
        if self.way > self._mark and self.seconds > _PATIENCE and self._fastest < self._widest:
            self._mark = self.way + _STEP
            self.dead_band = min(max(2 * self._fastest, 2 * self.dead_band, 0.04), self._widest)
