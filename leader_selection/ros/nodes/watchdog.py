"""Stops a robot whose agent has died or hangs. Some bases keep their last velocity for ever."""

import argparse
import math
import time
from collections.abc import Callable

from std_msgs.msg import Empty

from leader_selection.ros.nodes.group import run_group
from leader_selection.ros.nodes.robot_node import RobotNode
from leader_selection.ros.platforms.base import open_platform
from leader_selection.ros.platforms.driver import HEARTBEAT
from leader_selection.ros.transport.loop import Mailbox, best_effort
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.presets import traits

_PERIOD = 0.04
_WORTH_A_WORD = 6.0
"""Seconds of silence, on the wall's clock. An agent that ends in order has left ROS's graph by
then, while one that hangs or was killed is still in it."""


class WatchdogNode(RobotNode):
    """Listens to one agent's heartbeat."""

    def __init__(self, scenario: Scenario, index: int, root: str, *, shared: bool) -> None:
        super().__init__("watchdog", scenario.namespaces[index], root, shared=shared)
        self._patience = max(traits(scenario.robots[index]).patience, 2.0 / scenario.rate)
        self._platform = open_platform(self, scenario, index)
        self._heartbeat = Mailbox(self, Empty, HEARTBEAT, best_effort())
        self._heard_at = self._heard_on_the_wall = -math.inf
        self._alive = self._owed = False

    def step(self, now: float) -> None:
        """Stop the robot if the heartbeat is missing."""
        if self._heartbeat.take():
            self._heard_at, self._alive, self._owed = now, True, True
            self._heard_on_the_wall = time.monotonic()
        self._platform.watch(now)
        silent = not 0.0 <= now - self._heard_at <= self._patience
        if silent and (deed := self._platform.make_safe(now, abandoned=self._owed)):
            self._owed = False  # Once per silence.
            self.get_logger().info(f"the agent has gone; {deed}")
        if self._alive and time.monotonic() - self._heard_on_the_wall > _WORTH_A_WORD:
            self._alive = False
            if self.count_publishers(self._heartbeat.subscription.topic_name):
                self.get_logger().warning("the agent is silent; holding its robot still")

    def stall(self) -> None:
        """Hold the robot. A heartbeat means nothing while the clock stands still."""
        self._heartbeat.take()
        self._platform.make_safe(self.now())

    def stop(self) -> None:
        """Stop the robot, unless it is a drone on somebody else's flight."""
        self._platform.stop(ours=self._owed)


def run(scenario: Scenario, arguments: argparse.Namespace, interrupted: Callable[[], bool]) -> None:
    """Stop each robot whenever its agent's heartbeat is missing, and on the way out."""
    shared = len(arguments.indices) > 1
    nodes = [WatchdogNode(scenario, i, arguments.root, shared=shared) for i in arguments.indices]
    run_group(nodes, _PERIOD, interrupted)
