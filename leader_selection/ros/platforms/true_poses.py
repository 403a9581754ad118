"""Where the other built-in robots truly are, for a simulated sensor. No agent reads it."""

import math
from collections.abc import Iterator
from typing import Any

from nav_msgs.msg import Odometry

from leader_selection.ros.transport.loop import Mailbox, TickingNode, best_effort
from leader_selection.scenario.model import Scenario
from leader_selection.sim.lidar import Placed
from leader_selection.sim.odometer import TRUTH, tells_truth
from leader_selection.theory.vectors import add, rotate

_COAST = 0.2
"""Seconds for which a robot is taken to move on after its last message."""


class Others:
    """The other built-in robots, as one of them may see them."""

    def __init__(self, node: TickingNode, scenario: Scenario, index: int) -> None:
        self._node = node
        self._mailboxes = {
            i: Mailbox(
                node, Odometry, f"{node.root}/{scenario.namespaces[i]}/{TRUTH}", best_effort()
            )
            for i in (tells_truth(scenario) if scenario.has_sightings else ())
            if i != index
        }
        self._last: dict[int, Any] = {}

    def __iter__(self) -> Iterator[Placed]:
        """Yield those that were ever heard, as they stand now."""
        for index, mailbox in self._mailboxes.items():
            self._last.update((index, message) for message in mailbox.take())
        now = self._node.ros_time() if self._last else 0.0
        for index, message in self._last.items():
            stamp, pose, twist = message.header.stamp, message.pose.pose, message.twist.twist
            age = min(max(now - stamp.sec - stamp.nanosec * 1e-9, 0.0), _COAST)
            p, v, heading = (
                pose.position,
                twist.linear,
                2 * math.atan2(pose.orientation.z, pose.orientation.w),
            )
            position = add((p.x, p.y, p.z), rotate((v.x, v.y, v.z), heading), age)
            if math.isfinite(sum(position) + twist.angular.z):
                yield index, position, heading + twist.angular.z * age
