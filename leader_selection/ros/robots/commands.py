"""Velocity commands, in the form that a robot's driver takes."""

import contextlib
import importlib
import math
import time
from typing import Any

from rclpy.duration import Duration

from leader_selection.agent.motion import Command
from leader_selection.errors import RunError
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.scenario.model import CommandLink
from leader_selection.theory.vectors import rotate

_PACKAGES = {
    "VelocityWorld": "crazyflie_interfaces",
    "Odometry": "nav_msgs",
    "TFMessage": "tf2_msgs",
}


def message_class(name: str) -> Any:
    """Import the class of a driver's message; some are not in every installation."""
    package = _PACKAGES.get(name, "geometry_msgs")
    try:
        return getattr(importlib.import_module(f"{package}.msg"), name)
    except ImportError:
        raise RunError(f"{name} needs the ROS package {package}; install and source it") from None


class Commander:
    """Publishes commands. It is reliable, which matches a driver's subscription of either kind."""

    def __init__(self, node: TickingNode, link: CommandLink) -> None:
        self._node = node
        self._link = link
        self._kind = message_class(link.type)
        self.publisher = node.create_publisher(self._kind, link.topic, 1)

    def send(self, command: Command) -> None:
        """Publish `command`, or zero if it is not finite."""
        link, message = self._link, self._kind()
        if not math.isfinite(sum(command.velocity) + command.turn_rate + command.heading):
            command = Command()
        velocity = command.velocity
        if link.frame == "body":
            # Rounding leaves a sideways 1e-17 on a robot that cannot move sideways.
            x, y, z = rotate(velocity, -command.heading)
            velocity = (x, round(y, 12), z)
        if link.type != "Twist":
            message.header.stamp = self._node.get_clock().now().to_msg()
            message.header.frame_id = link.frame_id
        if link.type == "VelocityWorld":
            linear, message.yaw_rate = message.vel, command.turn_rate
        else:
            twist = message if link.type == "Twist" else message.twist
            linear, twist.angular.z = twist.linear, command.turn_rate
        linear.x, linear.y, linear.z = velocity
        self.publisher.publish(message)

    def stop(self) -> None:
        """Send zero several times, as the last word must not be lost, and wait briefly for it."""
        for _ in range(3):
            self.send(Command())
            time.sleep(0.01)
        with contextlib.suppress(NotImplementedError):  # Not every middleware can wait.
            self.publisher.wait_for_all_acked(Duration(seconds=0.3))
