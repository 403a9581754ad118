"""Laser scans, from a robot's driver, each with the mount of its lidar."""

import math

from sensor_msgs.msg import LaserScan

from leader_selection.errors import RunError
from leader_selection.ros.availability import message_class
from leader_selection.ros.platforms.commands import other_type
from leader_selection.ros.platforms.mounts import Placement, StaticFrames, choose_mount
from leader_selection.ros.transport.loop import STATIC_TF, Mailbox, TickingNode, best_effort
from leader_selection.vehicle.robot import Robot
from leader_selection.world.scan import Mount, Scan, SweepClock

_DISCOVERY = 1.0
"""Seconds for which the first scans wait for the transforms, which may be discovered later."""

_STEEP = math.radians(20)
"""A lidar that is tilted further sees the floor or the ceiling, and not what stands in the way."""


class ScanSource:
    """The newest scan. It is read best effort, which matches every publisher."""

    def __init__(self, node: TickingNode, robot: Robot, namespace: str) -> None:
        assert robot.scan is not None
        self._node = node
        self._link = robot.scan
        self._mailbox = Mailbox(node, LaserScan, robot.scan.topic, best_effort())
        self._clock = SweepClock()
        self._frames = StaticFrames(namespace)
        self._statics = _subscribe(node, robot.mount_topics)
        self._asked: tuple[str, str] | None = None  # The frames for which `_found` holds.
        self._found: Placement | None = None
        self._first_at: float | None = None
        self._assumed = False

    def take(self, now: float, body_frame: str) -> Scan | None:
        """Return the scan that has come since the last call, stamped on the clock of `now`.

        `body_frame` is the frame whose pose the driver gives, if it names one.
        """
        for topic, mailbox in self._statics.items():
            for message in mailbox.take():
                self._frames.add(message.transforms, shared=topic.count("/") == 1)
                self._asked = None
        if not (messages := self._mailbox.take()):
            return None
        m, stamp = messages[-1], messages[-1].header.stamp
        mount = self._mount(now, m.header.frame_id, body_frame)
        if mount is None:
            return None
        seconds = stamp.sec + stamp.nanosec * 1e-9
        age = self._node.ros_time() - seconds if seconds else 0.0  # Some drivers set no stamp.
        middle = now - self._clock.age(age, m.time_increment * len(m.ranges))
        return Scan(
            middle, m.angle_min, m.angle_increment, m.range_min, m.range_max, m.ranges, mount
        )

    def advice(self) -> str:
        """Return what keeps scans from coming, with the remedy, or nothing."""
        topic = self._mailbox.subscription.topic_name
        offers = self._node.get_publishers_info_by_topic(topic)
        if not offers:
            return f"nothing publishes {topic}; start the scanner, or set robots.scan.topic"
        wrong = other_type(offers, "LaserScan")
        return wrong and f"{topic} carries {wrong}, not LaserScan; set robots.scan.topic"

    def warning(self) -> str:
        """Return what is doubtful about the mount, with the remedy, or nothing."""
        frame = self._asked[0] if self._asked else ""
        if self._found and self._found.tilt > _STEEP:
            return (
                f"TF has its lidar's frame {frame!r} tilted by {math.degrees(self._found.tilt):.0f}"
                "°, but scans are taken as level; mount it level, or mend the transform"
            )
        # A preset that knows the lidar needs no TF. With neither, the mount is a mere guess.
        if not self._assumed or "pose" not in self._link.from_tf or any(self._link.pose):
            return ""
        lack = (
            f"no transform on {' or '.join(self._statics)} leads from {frame!r} to base_link"
            if self._statics
            else "its transform needs the ROS package tf2_msgs"
        )
        return (
            f"its lidar is taken to sit at its centre and face ahead, as {lack}; "
            "set robots.scan.pose"
        )

    def _mount(self, now: float, frame: str, body_frame: str) -> Mount | None:
        """Return the mount, or None while the transforms may still be on their way."""
        if self._asked != (frame, body_frame):
            self._asked, self._found = (frame, body_frame), self._frames.place(frame, body_frame)
        if self._first_at is None:
            self._first_at = now
        if not self._found and self._statics and 0.0 <= now - self._first_at < _DISCOVERY:
            return None
        self._assumed = not self._found
        return choose_mount(self._link, self._found.mount) if self._found else self._link.mount


def _subscribe(node: TickingNode, topics: tuple[str, ...]) -> dict[str, Mailbox]:
    """Return a mailbox under each topic's full name; none where ROS came without tf2_msgs."""
    try:
        kind = message_class("TFMessage")
    except RunError:
        return {}
    names = dict.fromkeys(map(node.resolve_topic_name, topics))
    return {name: Mailbox(node, kind, name, STATIC_TF) for name in names}
