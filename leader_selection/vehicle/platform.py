"""The class from which a user derives the driver of a robot that has none of ours."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from leader_selection.theory.vectors import ZERO, Vector
from leader_selection.vehicle.robot import Robot


class Platform(ABC):
    """One robot's link, named in a scenario as `robots.platform: module:name`.

    The robot's agent builds one, and its watchdog another, in another process. No method may wait.
    """

    def __init__(self, node: Any, name: str, robot: Robot) -> None:
        self.node = node
        """The rclpy node, in the robot's namespace."""
        self.name = name
        """The robot's, as in the scenario."""
        self.robot = robot
        """Its keys, such as `robot.max_speed`."""

    @abstractmethod
    def pose(self) -> Sequence[float] | None:
        """Return a new measurement, or None if none has come since the last call.

        It is (x, y, z, yaw), in m and rad. A fifth number is its age, in s.
        """

    @abstractmethod
    def send(self, velocity: Vector, turn_rate: float) -> None:
        """Drive at `velocity`, in m/s in `robots.command.frame`, and at `turn_rate`, in rad/s."""

    def make_safe(self) -> None:
        """Stop the robot. It is called again and again, for as long as no agent commands it."""
        self.send(ZERO, 0.0)
