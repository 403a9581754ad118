"""Poses as a robot's driver gives them, and what to say when none comes that can be used."""

import math
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy

from leader_selection.errors import RunError
from leader_selection.ros.availability import message_class
from leader_selection.ros.platforms.commands import other_type
from leader_selection.ros.platforms.mounts import is_rotation
from leader_selection.ros.platforms.transforms import DirectTransform, Reading, Transforms
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort
from leader_selection.scenario.advice.drivers import amcl_advice, other_tf_advice
from leader_selection.vehicle.motion import Pose
from leader_selection.vehicle.robot import PoseLink

_ANOTHER_CLOCK = 3e8
"""Seconds of age. Ten years is no clock that is set badly, but one that counts from zero."""


class PoseSource:
    """The newest pose from a topic or from TF, in the driver's own frame."""

    def __init__(
        self,
        node: TickingNode,
        link: PoseLink,
        *,
        steers: bool = False,
        frame: str = "",
        keys: str = "robots.pose",
    ) -> None:
        """A robot that `steers` needs its heading. TF's `frame` serves until the topic speaks.

        `keys` is where the scenario sets the link.
        """
        self._keys = keys
        self.refusal = ""
        """Why the last message was no pose, with the remedy."""
        self.body_frame = link.child_frame_id * (link.type == "TF")
        """The frame whose pose this is, where the driver says so."""
        self._node = node
        self._link = link
        self._steers = steers
        depth = 100 if link.type == "TF" else 1
        qos = QoSProfile(depth=depth) if link.reliable else best_effort(depth)
        self._type = "TFMessage" if link.type == "TF" else link.type
        self._mailbox = Mailbox(node, message_class(self._type), link.topic, qos)
        self._topic: str = self._mailbox.subscription.topic_name
        self._transforms = Transforms(node, link) if link.type == "TF" else None
        self._fallback: DirectTransform | None = None
        self._fell_back = False
        self._absent = ""
        if frame:
            try:
                self._fallback = DirectTransform(node, frame)
            except RunError:
                self._absent = "TF, which might serve instead, needs the ROS package tf2_msgs"

    def take(self, now: float) -> Pose | None:
        """Return the pose that has come since the last call, stamped on the clock of `now`."""
        reading = self._read()
        if reading is None:
            return None
        stamp, p, q = reading
        seconds = stamp.sec + stamp.nanosec * 1e-9
        age = self._node.ros_time() - seconds if seconds else 0.0  # Some drivers set no stamp.
        # That tracker's word for a single marker, which shows no heading.
        bare = self._link.type == "NamedPoseArray" and math.isnan(q.w) and not self._steers
        if not (bare or is_rotation(q)):
            parts = ", ".join(f"{part + 0.0:g}" for part in (q.x, q.y, q.z, q.w))  # no −0
            self.refusal = (
                f"the pose's quaternion ({parts}) is no rotation; check "
                f"that the source of {self._topic} still tracks the robot, and gives it length 1"
            )
        elif age > _ANOTHER_CLOCK and self._node.count_publishers("/clock"):
            self.refusal = (
                "the pose is stamped in a simulator's time; set robots.driver: gazebo, "
                "which follows /clock for any simulator"
            )
        else:
            self.refusal = ""
            sine, cosine = 2 * (q.w * q.z + q.x * q.y), q.w**2 + q.x**2 - q.y**2 - q.z**2
            return Pose(now - age, (p.x, p.y, p.z), 0.0 if bare else math.atan2(sine, cosine))
        return None

    def sources(self) -> frozenset[str]:
        """Return a name for each publisher of the poses, which is new if its driver restarts."""
        if self._link.type in ("TF", "NamedPoseArray"):  # Others come and go on those topics.
            return frozenset([self._link.child_frame_id])
        offers = self._node.get_publishers_info_by_topic(self._topic)
        return frozenset(bytes(offer.endpoint_gid).hex() for offer in offers)

    def advice(self) -> str:
        """Return what keeps poses from coming, with the remedy, or nothing."""
        link, topic = self._link, self._topic
        offers = self._node.get_publishers_info_by_topic(topic)
        if self._fell_back or self.refusal:
            return ""
        if not offers:
            remedy = f"start the driver, or set {self._keys}.topic"
            if "/mavros/" in topic:
                space = topic[1:].partition("/mavros/")[0]
                remedy += f". MAVROS needs namespace:={space}/mavros, and its own tgt_system"
            if link.type == "TF":
                remedy += other_tf_advice(link)
            return "; ".join(filter(None, (f"nothing publishes {topic}", remedy, self._absent)))
        if wrong := other_type(offers, self._type):
            return f"{topic} carries {wrong}, not {link.type}; set {self._keys}.type"
        policies = {offer.qos_profile.reliability for offer in offers}
        if link.reliable and policies == {ReliabilityPolicy.BEST_EFFORT}:
            return f"QoS mismatch: {topic} is best effort; set {self._keys}.reliable to false"
        return self._transforms.problem if self._transforms else self._absent or amcl_advice(link)

    def _read(self) -> Reading | None:
        messages = self._mailbox.take()
        if not messages:
            reading = self._fallback.read() if self._fallback else None
            self._fell_back |= reading is not None
            return reading
        if self._fallback is not None:
            self._node.destroy_subscription(self._fallback.subscription)
        self._fallback, self._fell_back, self._absent = None, False, ""
        if self._transforms is not None:
            return self._transforms.read(messages)
        self.body_frame = getattr(messages[-1], "child_frame_id", "")
        pose = self._pose(messages[-1])
        return pose and (messages[-1].header.stamp, pose.position, pose.orientation)

    def _pose(self, message: Any) -> Any:
        if self._link.type != "NamedPoseArray":
            return message.pose if self._link.type == "PoseStamped" else message.pose.pose
        poses, name = {body.name: body.pose for body in message.poses}, self._link.child_frame_id
        if name not in poses:
            self._absent = (
                f"{self._topic} holds {', '.join(poses) or 'no body'}, but not {name}; "
                f"check that it is tracked, or set {self._keys}.child_frame_id"
            )
        return poses.get(name)
