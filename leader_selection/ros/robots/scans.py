"""Laser scans, from a robot's driver."""

from sensor_msgs.msg import LaserScan

from leader_selection.ros.robots.commands import other_type
from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort
from leader_selection.scenario.model import ScanLink
from leader_selection.world.scan import Scan


class ScanSource:
    """The newest scan. It is read best effort, which matches every publisher."""

    def __init__(self, node: TickingNode, link: ScanLink) -> None:
        self._node = node
        self._mailbox = Mailbox(node, LaserScan, link.topic, best_effort())

    def take(self, now: float) -> Scan | None:
        """Return the scan that has come since the last call, stamped on the clock of `now`."""
        if not (messages := self._mailbox.take()):
            return None
        m, stamp = messages[-1], messages[-1].header.stamp
        seconds = stamp.sec + stamp.nanosec * 1e-9
        age = self._node.ros_time() - seconds if seconds else 0.0
        # The stamp is that of the first ray; the middle one stands better for all.
        sweep = m.time_increment * len(m.ranges)
        age -= min(sweep / 2, max(age, 0.0)) if 0.0 < sweep < 1.0 else 0.0
        return Scan(now - age, m.angle_min, m.angle_increment, m.range_min, m.range_max, m.ranges)

    def advice(self) -> str:
        """Return what keeps scans from coming, with the remedy, or nothing."""
        topic = self._mailbox.subscription.topic_name
        offers = self._node.get_publishers_info_by_topic(topic)
        if not offers:
            return f"nothing publishes {topic}; start the scanner, or set robots.scan.topic"
        wrong = other_type(offers, "LaserScan")
        return wrong and f"{topic} carries {wrong}, not LaserScan; set robots.scan.topic"
