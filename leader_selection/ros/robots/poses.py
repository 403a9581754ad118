"""Poses, from the form that a robot's driver gives into the world frame."""

import math
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time

from leader_selection.agent.motion import Pose
from leader_selection.errors import RunError
from leader_selection.ros.robots.commands import message_class
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort
from leader_selection.scenario.model import PoseLink
from leader_selection.theory.vectors import Vector, add, rotate

Reading = tuple[Any, Any, Any]
"""A stamp, a position and a quaternion, as ROS gives them."""


class PoseSource:
    """The newest pose from a topic or from TF."""

    def __init__(self, node: TickingNode, link: PoseLink, start: Vector, heading: float) -> None:
        self._node = node
        self._link = link
        self._start = (start, heading)
        depth = 100 if link.type == "TF" else 1
        qos = QoSProfile(depth=depth) if link.reliable else best_effort(depth)
        kind = message_class("TFMessage" if link.type == "TF" else link.type)
        self.mailbox = Mailbox(node, kind, link.topic, qos)
        self.transforms = _Transforms(node, link) if link.type == "TF" else None

    def take(self, now: float) -> Pose | None:
        """Return the pose that has come since the last call, stamped on the clock of `now`."""
        messages = self.mailbox.take()
        if not messages:
            return None
        if self.transforms is not None:
            reading = self.transforms.read(messages)
        else:
            message = messages[-1]
            pose = message.pose if self._link.type == "PoseStamped" else message.pose.pose
            reading = (message.header.stamp, pose.position, pose.orientation)
        if reading is None:
            return None
        stamp, p, q = reading
        seconds = stamp.sec + stamp.nanosec * 1e-9
        age = self._node.ros_time() - seconds if seconds else 0.0  # Some drivers set no stamp.
        position = (p.x, p.y, p.z)
        sine, cosine = 2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
        heading = math.atan2(sine, cosine)
        if self._link.origin == "start":
            origin, turn = self._start
            position, heading = add(origin, rotate(position, turn)), heading + turn
        return Pose(now - age, position, heading)


class _Transforms:
    """Looks the robot's frame up in the transforms that came."""

    def __init__(self, node: TickingNode, link: PoseLink) -> None:
        try:
            import tf2_ros
        except ImportError:
            raise RunError("a pose from TF needs the ROS package tf2_ros_py; install it") from None
        self.problem = ""
        self._buffer = tf2_ros.Buffer()
        self._failure = tf2_ros.TransformException
        self._frames = (link.frame_id, link.child_frame_id)
        latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._static = Mailbox(node, message_class("TFMessage"), f"{link.topic}_static", latched)
        self._stamp = None

    def read(self, messages: list[Any]) -> Reading | None:
        for message in self._static.take():
            for transform in message.transforms:
                self._buffer.set_transform_static(transform, "driver")
        for message in messages:
            for transform in message.transforms:
                self._buffer.set_transform(transform, "driver")
        try:
            found = self._buffer.lookup_transform(*self._frames, Time())
        except self._failure as error:
            self.problem = f"TF says: {error} Set robots.pose.frame_id and child_frame_id"
            return None
        self.problem = ""
        if found.header.stamp == self._stamp:  # Other frames moved, but not the robot's.
            return None
        self._stamp = found.header.stamp
        return found.header.stamp, found.transform.translation, found.transform.rotation
