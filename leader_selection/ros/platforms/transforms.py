"""A robot's pose from TF."""

from typing import Any

from rclpy.serialization import deserialize_message
from rclpy.time import Time

from leader_selection.ros.availability import import_tf2, message_class
from leader_selection.ros.platforms.mounts import is_rotation
from leader_selection.ros.transport.loop import STATIC_TF, Mailbox, TickingNode, best_effort
from leader_selection.scenario.advice.drivers import other_tf_advice
from leader_selection.vehicle.robot import PoseLink

Reading = tuple[Any, Any, Any]
"""A stamp, a position and a quaternion, as ROS gives them."""


class Transforms:
    """Looks the robot's frame up in the transforms that came."""

    def __init__(self, node: TickingNode, link: PoseLink) -> None:
        tf2_ros = import_tf2()
        self.problem = ""
        self._buffer = tf2_ros.Buffer()
        self._failure = tf2_ros.TransformException
        self._frames = (link.frame_id, link.child_frame_id)
        self._static = Mailbox(node, message_class("TFMessage"), f"{link.topic}_static", STATIC_TF)
        self._stamp = None
        self._link = link
        self._named = False  # Whether any transform has had the robot's frame.
        bare, space = link.child_frame_id.rpartition("/")[2], node.get_namespace().split("/")[-1]
        self._aliases = {bare, f"{space}/{bare}"} - {link.child_frame_id}
        self._alias = ""  # The robot's frame with or without the namespace, if TF has it so.

    def read(self, messages: list[Any]) -> Reading | None:
        """Return the robot's newest transform, if `messages` have brought one."""
        for message in self._static.take():
            for transform in message.transforms:
                self._buffer.set_transform_static(transform, "driver")
                self._note(transform)
        bad, own = "", None
        for transform in (transform for message in messages for transform in message.transforms):
            sound = is_rotation(transform.transform.rotation)
            self._note(transform)
            if transform.child_frame_id == self._frames[1]:
                own = None if sound else transform
            if sound:
                self._buffer.set_transform(transform, "driver")
            else:
                bad = f"the quaternion of the frame {transform.child_frame_id} is no rotation"
        if own is not None:
            return _reading(own)  # To be refused, with the reason.
        try:
            found = self._buffer.lookup_transform(*self._frames, Time())
        except self._failure as error:
            self.problem = bad or f"TF says: {error} Set robots.pose.frame_id and child_frame_id"
            if not (bad or self._named):
                known = self._alias and f". The driver has the frame {self._alias}"
                self.problem += known or other_tf_advice(self._link)
            return None
        if found.header.stamp == self._stamp:  # Other frames moved, but not the robot's.
            self.problem = bad or self.problem
            return None
        self.problem, self._stamp = "", found.header.stamp
        return _reading(found)

    def _note(self, transform: Any) -> None:
        self._named |= self._link.child_frame_id in (
            transform.child_frame_id,
            transform.header.frame_id,
        )
        if transform.child_frame_id in self._aliases:
            self._alias = transform.child_frame_id


class DirectTransform:
    """One frame's own transform on /tf. It decodes few messages, as a simulator sends thousands."""

    def __init__(self, node: TickingNode, frame: str) -> None:
        self._kind = message_class("TFMessage")
        self._frame = frame
        self._mailbox = Mailbox(node, self._kind, "/tf", best_effort(20), raw=True)
        self.subscription = self._mailbox.subscription

    def read(self) -> Reading | None:
        """Return the newest that has come since the last call."""
        for data in reversed(self._mailbox.take()):
            for transform in deserialize_message(data, self._kind).transforms:
                if transform.child_frame_id == self._frame:
                    return _reading(transform)
        return None


def _reading(stamped: Any) -> Reading:
    return stamped.header.stamp, stamped.transform.translation, stamped.transform.rotation
