"""A robot behind a driver, real or in Gazebo, and what to say when the link to it is at fault."""

import math
from typing import Any

from rclpy.qos import DurabilityPolicy, ReliabilityPolicy
from std_msgs.msg import Empty

from leader_selection.agent.motion import Command, Pose
from leader_selection.ros.robots.commands import Commander
from leader_selection.ros.robots.poses import PoseSource
from leader_selection.ros.transport.loop import TickingNode, best_effort
from leader_selection.scenario.model import Scenario

HEARTBEAT = "heartbeat"

_HEARTBEAT_PERIOD = 0.04


class DrivenRobot:
    """Sends commands and takes poses over the topics that the scenario names."""

    def __init__(self, node: TickingNode, scenario: Scenario, index: int) -> None:
        self._node = node
        self._robot = robot = scenario.robots[index]
        start = scenario.start
        self._poses = PoseSource(node, robot.pose, start.positions[index], start.headings[index])
        self._commander = Commander(node, robot.command)
        self._heartbeat = node.create_publisher(Empty, HEARTBEAT, best_effort())
        self._beaten_at = -math.inf

    def pose(self, now: float) -> Pose | None:
        """Return the pose that has come since the last tick, if any."""
        return self._poses.take(now)

    def drive(self, now: float, command: Command) -> None:
        """Send `command`, and tell the watchdog so."""
        self._commander.send(command)
        if not 0.0 <= now - self._beaten_at < _HEARTBEAT_PERIOD:
            self._beaten_at = now
            self._heartbeat.publish(Empty())

    def stop(self) -> None:
        """Send the last command."""
        self._commander.stop()

    def pose_advice(self) -> str:
        """Return what keeps poses from coming, with the remedy, or nothing."""
        link, topic = self._robot.pose, self._poses.mailbox.subscription.topic_name
        offers = self._node.get_publishers_info_by_topic(topic)
        if not offers:
            return f"nothing publishes {topic}; start the driver, or set robots.pose.topic"
        if wrong := _other_type(offers, "TFMessage" if link.type == "TF" else link.type):
            return f"{topic} carries {wrong}, not {link.type}; set robots.pose.type"
        policies = {offer.qos_profile.reliability for offer in offers}
        if link.reliable and policies == {ReliabilityPolicy.BEST_EFFORT}:
            return f"QoS mismatch: {topic} is best effort; set robots.pose.reliable to false"
        return self._poses.transforms.problem if self._poses.transforms else ""

    def command_advice(self) -> str:
        """Return what keeps commands from arriving, with the remedy, or nothing."""
        link, publisher = self._robot.command, self._commander.publisher
        topic = publisher.topic_name
        takers = self._node.get_subscriptions_info_by_topic(topic)
        if not takers:
            return f"nothing subscribes to {topic}; start the driver, or set robots.command.topic"
        if wrong := _other_type(takers, link.type):
            return f"{topic} is taken as {wrong}, not {link.type}; set robots.command.type"
        if all(t.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL for t in takers):
            return f"QoS mismatch: make the driver's subscription to {topic} volatile"
        return ""


def _other_type(endpoints: list[Any], wanted: str) -> str:
    """Return the types of `endpoints` if none has the wanted one."""
    types = sorted({endpoint.topic_type.rsplit("/", 1)[-1] for endpoint in endpoints})
    return "" if wanted in types else " and ".join(types)
