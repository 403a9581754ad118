"""A simulated odometer with steady errors."""

import math

from leader_selection.scenario.model import Scenario
from leader_selection.theory.vectors import Vector, add, rotate, scale, subtract
from leader_selection.vehicle.sensing import OdometryError

TRUTH = "truth"
"""The topic on which a built-in robot whose pose may drift says where it truly is."""


class Odometer:
    """Counts on from the pose at which it is told that it starts, wherever the body truly is."""

    def __init__(
        self, error: OdometryError, position: Vector, heading: float, *, steers: bool
    ) -> None:
        self.position, self.heading = position, heading
        self._error = error
        self._steers = steers

    def count(self, start: Vector, heading: float, end: Vector, turn: float) -> None:
        """Add a step of the body, which began with `heading` and turned by `turn`."""
        error, way = self._error, rotate(subtract(end, start), -heading)
        # Unlike wheels that make up a left turn going forward make up a right one in reverse.
        driven = math.copysign(math.hypot(*way[:2]), way[0] if self._steers else 1.0)
        made_up = error.turn * driven + error.rotation * turn
        x, y, _ = scale(rotate(way, self.heading + made_up / 2), 1.0 + error.scale)
        self.position = add(self.position, (x, y, way[2]))
        self.heading = math.remainder(self.heading + turn + made_up, math.tau)


def tells_truth(scenario: Scenario) -> list[int]:
    """Return the built-in robots, if any robot's pose may be other than true."""
    errs = any(robot.actual.drifts or robot.actual.wander.size for robot in scenario.robots)
    if not (errs or scenario.has_sightings):
        return []
    return [i for i, robot in enumerate(scenario.robots) if robot.driver == "built-in"]
