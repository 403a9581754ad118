"""Sightings of the other robots, from a detector's PoseArray."""

from geometry_msgs.msg import PoseArray

from leader_selection.protocol.sightings import Detections
from leader_selection.ros.platforms.commands import other_type
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort
from leader_selection.vehicle.robot import Robot


class DetectionSource:
    """The newest array. It is read best effort, which matches every publisher."""

    def __init__(self, node: TickingNode, topic: str) -> None:
        self._node = node
        self._mailbox = Mailbox(node, PoseArray, topic, best_effort())
        self.topic: str = self._mailbox.subscription.topic_name

    @property
    def offered(self) -> bool:
        """Whether anything publishes on the topic."""
        return bool(self._node.count_publishers(self.topic))

    def take(self, now: float) -> Detections | None:
        """Return the array that has come since the last call, stamped on the clock of `now`."""
        if not (messages := self._mailbox.take()):
            return None
        stamp, poses = messages[-1].header.stamp, messages[-1].poses
        seconds = stamp.sec + stamp.nanosec * 1e-9
        age = self._node.ros_time() - seconds if seconds else 0.0  # Some drivers set no stamp.
        return Detections(now - age, tuple(complex(p.position.x, p.position.y) for p in poses))

    def advice(self) -> str:
        """Return what keeps sightings from coming, with the remedy, or nothing."""
        offers = self._node.get_publishers_info_by_topic(self.topic)
        if not offers:
            return (
                f"nothing publishes {self.topic}; start the detector, or set robots.sightings.topic"
            )
        wrong = other_type(offers, "PoseArray")
        return wrong and f"{self.topic} carries {wrong}, not PoseArray; set robots.sightings.topic"


def open_detections(node: TickingNode, robot: Robot) -> DetectionSource | None:
    """Return the source, if the robot has a detector."""
    link = robot.sightings
    return DetectionSource(node, link.topic) if link and robot.sights_by("topic") else None
