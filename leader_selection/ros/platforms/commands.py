"""Velocity commands, in the form that a robot's driver takes."""

import contextlib
import math
import time
from typing import Any

from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy

from leader_selection.ros.availability import message_class
from leader_selection.ros.transport.loop import TickingNode
from leader_selection.theory.vectors import Vector, rotate
from leader_selection.vehicle.motion import Command
from leader_selection.vehicle.robot import CommandLink


def finite(command: Command) -> Command:
    """Return `command`, or zero if it is not finite."""
    total = sum(command.velocity) + command.turn_rate + command.heading
    return command if math.isfinite(total) else Command()


def framed(command: Command, frame: str) -> Vector:
    """Return the velocity of `command` in the `frame` that a driver takes, body or world."""
    if frame != "body":
        return command.velocity
    x, y, z = rotate(command.velocity, -command.heading)
    return (x, round(y, 12), z)  # Rounding leaves 1e-17 on a robot that cannot move sideways.


def other_type(endpoints: list[Any], wanted: str) -> str:
    """Return the types of `endpoints` if none has the wanted one."""
    types = sorted({endpoint.topic_type.rsplit("/", 1)[-1] for endpoint in endpoints})
    return "" if wanted in types else " and ".join(types)


class Commander:
    """Publishes commands. It is reliable, which matches a driver's subscription of either kind."""

    def __init__(self, node: TickingNode, link: CommandLink) -> None:
        self._node = node
        self._link = link
        self._kind = message_class(link.type)
        self.publisher = node.create_publisher(self._kind, link.topic, 1)

    def send(self, command: Command) -> None:
        """Publish `command`, or zero if it is not finite."""
        link, message, command = self._link, self._message(), finite(command)
        assert link.type != "FullState", "an empty full state would fly the drone to the origin"
        if link.type == "VelocityWorld":
            linear, message.yaw_rate = message.vel, command.turn_rate
        else:
            twist = message if link.type == "Twist" else message.twist
            linear, twist.angular.z = twist.linear, command.turn_rate
        linear.x, linear.y, linear.z = framed(command, link.frame)
        self.publisher.publish(message)

    def send_position(self, position: Vector, yaw: float) -> None:
        """Publish a full state that holds only a place to be."""
        message = self._message()
        place, turn = message.pose.position, message.pose.orientation
        place.x, place.y, place.z = position
        turn.z, turn.w = math.sin(yaw / 2), math.cos(yaw / 2)
        self.publisher.publish(message)

    def advice(self) -> str:
        """Return what keeps commands from arriving, with the remedy, or nothing."""
        kind, topic = self._link.type, self.publisher.topic_name
        takers = self._node.get_subscriptions_info_by_topic(topic)
        if not takers:
            return f"nothing subscribes to {topic}; start the driver, or set robots.command.topic"
        if wrong := other_type(takers, kind):
            return f"{topic} is taken as {wrong}, not {kind}; set robots.command.type"
        if all(t.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL for t in takers):
            return f"QoS mismatch: make the driver's subscription to {topic} volatile"
        return ""

    def stop(self) -> None:
        """Send zero several times, as the last word must not be lost, and wait briefly for it."""
        for _ in range(3):
            self.send(Command())
            time.sleep(0.01)
        with contextlib.suppress(NotImplementedError):  # Not every middleware can wait.
            self.publisher.wait_for_all_acked(Duration(seconds=0.3))

    def _message(self) -> Any:
        message = self._kind()
        if self._link.type != "Twist":
            message.header.stamp = self._node.get_clock().now().to_msg()
            message.header.frame_id = self._link.frame_id
        return message
