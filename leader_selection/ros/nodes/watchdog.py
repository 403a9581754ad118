"""Stops a robot whose agent has died or hangs. Some bases keep their last velocity for ever.

A Crazyflie would fall instead, so it is landed.
"""

import argparse
import math
import time
from collections.abc import Callable

from std_msgs.msg import Empty

from leader_selection.ros.nodes.group import RobotNode, run_group
from leader_selection.ros.platforms import crazyflie
from leader_selection.ros.platforms.commands import Commander
from leader_selection.ros.platforms.driver import HEARTBEAT
from leader_selection.ros.transport.loop import Mailbox, best_effort
from leader_selection.scenario.model import Scenario
from leader_selection.scenario.sections.presets import CRAZYFLIE_COMMANDS
from leader_selection.vehicle.motion import Command

_PERIOD = 0.04
_PATIENCE = 0.3
_WORTH_A_WORD = 6.0
"""Seconds of silence, on the wall's clock. An agent that ends in order has left ROS's graph by
then, while one that hangs or was killed is still in it."""


class WatchdogNode(RobotNode):
    """Listens to one agent's heartbeat."""

    def __init__(self, scenario: Scenario, index: int, root: str, *, shared: bool) -> None:
        super().__init__("watchdog", scenario.namespaces[index], root, shared=shared)
        robot = scenario.robots[index]
        flies = robot.command.type in CRAZYFLIE_COMMANDS
        self._patience = max(crazyflie.PATIENCE if flies else _PATIENCE, 2.0 / scenario.rate)
        self._commander = Commander(self, robot.command)
        self._drone = crazyflie.Crazyflie(self, robot, self._commander) if flies else None
        self._heartbeat = Mailbox(self, Empty, HEARTBEAT, best_effort())
        self._heard_at = self._heard_on_the_wall = -math.inf
        self._alive = self._owed = False

    def step(self, now: float) -> None:
        """Stop the robot if the heartbeat is missing."""
        drone = self._drone
        if self._heartbeat.take():
            self._heard_at, self._alive, self._owed = now, True, True
            self._heard_on_the_wall = time.monotonic()
        if drone:
            drone.watch(now)
        if not 0.0 <= now - self._heard_at <= self._patience:
            self._hold()
            if drone and drone.served and drone.aloft and self._owed:  # One landing per silence.
                self._owed = False
                drone.land()
                self.get_logger().info("the agent has gone; landing its drone")
        if self._alive and time.monotonic() - self._heard_on_the_wall > _WORTH_A_WORD:
            self._alive = False
            if self.count_publishers(self._heartbeat.subscription.topic_name):
                self.get_logger().warning("the agent is silent; holding its robot still")

    def stall(self) -> None:
        """Hold the robot. A heartbeat means nothing while the clock stands still."""
        self._heartbeat.take()
        self._hold()

    def stop(self) -> None:
        """Stop the robot, unless it is a drone on somebody else's flight."""
        if self._owed or not (self._drone and self._drone.served):
            (self._drone or self._commander).stop()

    def _hold(self) -> None:
        if not (self._drone and self._drone.served):
            (self._drone or self._commander).send(Command())


def run(scenario: Scenario, arguments: argparse.Namespace, interrupted: Callable[[], bool]) -> None:
    """Stop each robot whenever its agent's heartbeat is missing, and on the way out."""
    shared = len(arguments.indices) > 1
    nodes = [WatchdogNode(scenario, i, arguments.root, shared=shared) for i in arguments.indices]
    run_group(nodes, _PERIOD, interrupted)
